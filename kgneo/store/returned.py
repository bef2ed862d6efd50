"""The values that a user's statement returns, as the user gets them."""

from typing import Any

import neo4j.graph
import neo4j.time

from kgneo.digits import users_own
from kgneo.store.dates import unreadable_date
from kgneo.store.entities import PLAIN


class Element(dict[str, Any]):
    """The properties of a node or a relationship. It remembers what else Neo4j told of it."""

    id: str
    labels: tuple[str, ...] = ()
    ends: tuple[str, ...] = ()
    """For a relationship, whose one label is its type: the ids of its start and its end."""


class FarDate(str):
    """The ISO text of a date or a timestamp beyond Python's years."""


def for_users(value: Any) -> Any:
    """An entity as its properties. The driver's own types stay where Python's would lose something."""
    if type(value) is list:
        return value if set(map(type, value)) <= PLAIN else [*map(for_users, value)]
    if isinstance(value, neo4j.graph.Node | neo4j.graph.Relationship):
        return _element(value)
    if isinstance(value, dict):
        return {key: for_users(item) for key, item in value.items()}
    if isinstance(value, neo4j.time.Date):
        return value.to_native()
    return FarDate(text) if (text := unreadable_date(value)) else value


def with_native_timestamps(value: Any) -> Any:
    """As `for_users`, but a node is a plain dict, and a timestamp Python's own unless that loses digits."""
    if type(value) is list:
        return [*map(with_native_timestamps, value)]
    if isinstance(value, dict | neo4j.graph.Node):
        return {key: with_native_timestamps(item) for key, item in users_own(value).items()}
    if isinstance(value, neo4j.time.DateTime) and not value.nanosecond % 1000:
        return value.to_native()
    return for_users(value)


def _element(entity: neo4j.graph.Node | neo4j.graph.Relationship) -> Element:
    element = Element({key: for_users(item) for key, item in users_own(entity).items()})
    element.id = entity.element_id
    if isinstance(entity, neo4j.graph.Node):
        element.labels = tuple(sorted(entity.labels))
    else:
        element.labels = (entity.type,)
        element.ends = tuple(node.element_id for node in entity.nodes if node is not None)
    return element
