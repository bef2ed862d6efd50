"""How an entity gets its `name`: the best of its labels, or else the last part of its IRI.

A later load needs the origin of a name to tell whether its own label is better.
"""

from collections.abc import Mapping
from typing import Any

import pyarrow.compute as pc

from kgneo.iris import percent_decoded
from kgneo.loading.columns import Array, as_mask, changed_where, composed, each_distinct, matching, only
from kgneo.store.provenance import ALIASES, FROM_IRI, ORIGIN, OTHER_LABEL, USUAL_ORIGIN

# Wikidata gives a label that is the same in all languages only under this tag.
_ANY_LANGUAGE = "mul"

_PROPERTIES = ("label", "prefLabel", "name", OTHER_LABEL)


def rank(origin: str, language: str) -> tuple[bool, int, int, str]:
    """Lower is better: the wanted language, a regional form of it, no language, English, any other."""
    source, _, tag = origin.partition("@")
    language, base = language.lower(), tag.partition("-")[0]
    liked = [
        tag == language,
        base == language.partition("-")[0],
        tag in ("", _ANY_LANGUAGE),
        base == "en",
        True,
    ]
    return source == OTHER_LABEL, liked.index(True), _PROPERTIES.index(source), tag


def names_from_iris(uris: Array) -> Array:
    """The percent-decoded last part of each IRI. Any other id is its own name; a blank node has none."""

    def last_parts(ids: Array) -> Array:
        iris = matching(ids, r"[a-z][a-z0-9+.-]*:[^ ]*[^ /#:][/#:]*")
        return only(changed_where(ids, iris, _last_parts), ~as_mask(pc.starts_with(ids, "_:")))

    return changed_where(uris, as_mask(pc.match_substring(uris, ":")), last_parts)


def _last_parts(iris: Array) -> Array:
    parts = pc.ascii_rtrim(iris, "/#:")
    without_path = ~as_mask(pc.match_substring(parts, "/"))
    parts = changed_where(parts, without_path, lambda urns: _after_last(urns, ":"))
    parts = _after_last(_after_last(parts, "/"), "#")
    encoded = as_mask(pc.match_substring(parts, "%"))
    return composed(changed_where(parts, encoded, lambda some: each_distinct(some, percent_decoded)))


def _after_last(column: Array, mark: str) -> Array:
    pieces = pc.split_pattern(column, mark, max_splits=1, reverse=True)
    return pieces.values.take(pc.subtract(pieces.offsets[1:], 1))


def implied_origin(name: str | None, name_from_iri: str | None) -> str:
    return FROM_IRI if name == name_from_iri else USUAL_ORIGIN


def merged_name(
    stored: Mapping[str, Any], loaded: Mapping[str, Any], name_from_iri: str | None, language: str
) -> dict[str, Any]:
    """The name, origin and aliases of an entity that is in the graph and is loaded again."""
    labels, aliases = [], set()
    for side in (stored, loaded):
        name = side.get("name")
        origin = side.get(ORIGIN) or implied_origin(name, name_from_iri)
        if name is not None and origin != FROM_IRI:
            labels.append((rank(origin, language), name, origin))
            aliases.add(name)
        aliases.update(side.get(ALIASES) or ())
    _, name, origin = min(labels, default=(None, name_from_iri, FROM_IRI))
    return {
        "name": name,
        ORIGIN: None if origin == implied_origin(name, name_from_iri) else origin,
        ALIASES: sorted(aliases - {name}) or None,
    }
