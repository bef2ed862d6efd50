"""A graph's schema, and entities that were found, as a person reads them."""

from collections.abc import Iterator, Mapping

from kgneo.explore.find import Found
from kgneo.explore.schema import Schema, Type
from kgneo.presentation.layout import Look, table
from kgneo.presentation.text import counted, for_shell, named


def schema_lines(look: Look, schema: Schema) -> Iterator[str]:
    if not schema.entities:
        yield "The graph is empty. `kgneo load FILE` fills it."
        return
    yield (
        f"{counted(schema.entities, 'entity', 'entities')} of {counted(len(schema.types), 'type')}, "
        f"{counted(schema.edges, 'edge')} of {counted(len(schema.predicates), 'predicate')}"
    )
    types, predicates, attributes = (schema.labels[kind] for kind in ("type", "predicate", "attribute"))
    if schema.types:
        rows = [
            [named(t.name, types.get(t.name)), f"{t.count:,}", _attributes(t, attributes)]
            for t in schema.types
        ]
        yield ""
        yield from table(look, ["type", "entities", "attributes"], rows, {1})
    if any(kind.read < kind.count for kind in schema.types):
        yield look.styled("Attributes come from a sample of each type, so a rare one may be missing.", "dim")
    if others := set(schema.attributes).difference(*(kind.attributes for kind in schema.types)):
        yield ""
        yield look.styled(
            f"{'Other attributes' if schema.types else 'Attributes'}: {', '.join(sorted(others))}"
        )
    if schema.predicates:
        ends = (
            [", ".join(types.get(t, t) for t in end) for end in (p.tails, p.heads)] for p in schema.predicates
        )
        rows = [
            [named(p.name, predicates.get(p.name)), f"{p.count:,}", *its_ends]
            for p, its_ends in zip(schema.predicates, ends, strict=True)
        ]
        yield ""
        yield from table(look, ["predicate", "edges", "mostly from", "mostly to"], rows, {1})
    if schema.profile:
        rows = [[named(entry.name, entry.label), entry.fact, entry.reason] for entry in schema.profile]
        yield ""
        yield from table(look, ["name", "is read as", "why"], rows)
        yield look.styled(
            "`kgneo patterns set` overrules a predicate's trait, and --assume does for one question.", "dim"
        )
    if schema.example:
        yield ""
        yield look.styled(f"Try: kgneo query {for_shell(schema.example)}")


def found_lines(look: Look, found: Found) -> Iterator[str]:
    if not found.entities:
        yield "No entity has a name like that."
        return
    rows = [[hit.name, ", ".join(hit.types), f"{hit.edges:,}", hit.anchor or ""] for hit in found.entities]
    yield from table(look, ["name", "types", "edges", "as an anchor"], rows, {2})
    if found.more:
        yield look.styled(f"These are the nearest {len(rows):,}; there are more.", "dim")


def _attributes(kind: Type, labels: Mapping[str, str]) -> str:
    def share(value: float) -> str:
        return "" if value == 1 else " (<1%)" if value < 0.01 else f" ({min(value, 0.99):.0%})"

    return (
        ", ".join(named(key, labels.get(key)) + share(value) for key, value in kind.attributes.items())
        if kind.read
        else "(not read)"
    )
