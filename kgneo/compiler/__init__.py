"""Compiles a bound statement into one that Neo4j runs word for word. Every exact answer comes from here."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from kgneo.binding.bound import BoundStatement
from kgneo.binding.scripts import Script
from kgneo.compiler.statement import Rewriter
from kgneo.compiler.writer import Pairs, Writer
from kgneo.language import Edge
from kgneo.language.tokens import tokenize
from kgneo.store.statements import Cypher, literal

__all__ = ["Compiled", "Pairs", "compiled", "printed"]


@dataclass(frozen=True)
class Compiled:
    text: Cypher
    parameters: Mapping[str, Any]
    warnings: tuple[str, ...]
    start: str
    """The end of the question at which it starts, where the compiler has chosen that."""
    reads_values: bool
    """Whether it would be written otherwise if Neo4j failed on a value."""
    has_ids: bool
    """Whether it names nodes by ids that earlier statements gave."""


def compiled(
    bound: BoundStatement,
    script: Script | None = None,
    *,
    seeds: str | None = None,
    pairs: Mapping[Edge, Pairs] | None = None,
) -> Compiled:
    """The statement's exact answer, or else another script of it.

    The variable `seeds` is confined to the ids in the parameter `bound.own.seeds`. An edge among `pairs`
    joins just those nodes, which the client has found.
    """
    writer = Writer(bound, names_anchors_by_id=script is not None, pairs=pairs or {})
    text = Rewriter(writer).script(bound.script if script is None else script, seeds)
    return Compiled(
        Cypher(text),
        {**bound.parameters, **writer.parameters},
        tuple(dict.fromkeys(writer.warnings)),
        next(iter(writer.starts), ""),
        writer.reads_values,
        writer.has_ids or seeds is not None,
    )


def printed(bound: BoundStatement) -> str:
    """The exact answer's statement with its parameters filled in, and without what only warnings need."""
    text = Rewriter(writer := Writer(bound, for_warnings=False)).script(bound.script)
    parameters = {**bound.parameters, **writer.parameters}
    for token in reversed(tokenize(text)):
        if token.kind == "parameter" and token.text in parameters:
            value = literal(parameters[token.text])
            is_simple = value[0] in "'[" or (value[0].isdigit() and text[token.span.end :][:1] != ".")
            text = text[: token.span.start] + (value if is_simple else f"({value})") + text[token.span.end :]
    return text
