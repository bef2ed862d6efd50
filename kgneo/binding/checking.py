"""Has Neo4j check a statement before any of it runs, and refuses one that writes or fetches.

The parser has refused every clause that does. A read transaction is the last of three guards.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from kgneo.errors import NotReadOnlyError, QuestionError, ServerError, suggest
from kgneo.language import Statement
from kgneo.language.tokens import Token
from kgneo.store.faults import fault_of
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, statement

# A plugin can mark a procedure as read-only although it opens a URL or runs Cypher of its own.
_PURE_APOC = {"agg", "algo", "any", "bitwise", "coll", "convert", "create", "data", "date", "diff", "hashing"}
_PURE_APOC |= {"json", "label", "map", "math", "meta", "neighbors", "node", "nodes", "number", "path", "rel"}
_PURE_APOC |= {"help", "scoring", "search", "stats", "temporal", "text", "util", "version"}
_FETCHING = re.compile(r"^(gen)?ai\.|load|import|export|fetch|preview|^n10s\.rdf\.|http|url|file|cypher")
_POSITION = re.compile(r"\s*\(line (\d+), column (\d+) \(offset: \d+\)\).*", re.DOTALL)


def checked_columns(text: Statement, parameters: Mapping[str, Any], snapshot: Snapshot) -> tuple[str, ...]:
    """The names of the statement's columns."""

    def check() -> tuple[str, ...]:
        for name in (*text.procedures, *(function for function in text.functions if "." in function.text)):
            _check_fetching(name)
        for name in text.procedures:
            _check_procedure(name, snapshot)
        for name in text.databases:
            if name.text.lower() != snapshot.read(statement("database/name"))[0][0].lower():
                raise QuestionError(
                    f'cannot USE "{name.text}"', name.place, "choose the database with --database"
                )
        try:
            _, summary, columns = snapshot.database.explain(Cypher(text.text), dict(parameters))
        except ServerError as error:
            if ".Statement." not in fault_of(error)[0]:
                raise
            raise _in_the_text(fault_of(error)[1], text, snapshot) from None
        if summary.query_type != "r" or any(
            name.startswith("LoadCSV") for name in _operators(summary.plan or {})
        ):
            raise NotReadOnlyError("a question never writes, and reads no file or URL")
        return tuple(columns)

    kinds = tuple((name, type(value)) for name, value in parameters.items())
    return snapshot.keep(("checked", text.text, kinds), check)


def _check_fetching(name: Token) -> None:
    plugin, family, *_ = [*name.text.lower().split("."), ""]
    is_pure = family in _PURE_APOC if plugin == "apoc" else not _FETCHING.search(name.text.lower())
    if not is_pure:
        raise NotReadOnlyError(f"cannot call {name.text}", name.place, "it may write, or read a file or URL")


def _check_procedure(name: Token, snapshot: Snapshot) -> None:
    read_only = {record[0]: record[1] for record in snapshot.read(statement("database/procedures"))}
    if name.text not in read_only:
        raise QuestionError(f'no procedure "{name.text}"', name.place, suggest(name.text, read_only))
    if not read_only[name.text]:
        raise NotReadOnlyError(
            f"cannot call {name.text}", name.place, "a question never writes or administers"
        )


def _operators(plan: Mapping[str, Any]) -> Iterator[str]:
    pending = [plan]
    while pending:
        yield (step := pending.pop()).get("operatorType", "")
        pending += step.get("children", ())


def _in_the_text(message: str, text: Statement, snapshot: Snapshot) -> QuestionError:
    """Neo4j's complaint at its place in the user's text, with a suggestion for a misspelt name."""
    position = _POSITION.search(message)
    place = (max(int(position[1]) - 1, 1), int(position[2])) if position else None
    problem = " ".join(_POSITION.sub("", message).split()).rstrip(".")
    if unknown := re.match(r"Unknown function '(.*)'", problem):
        known = [record[0] for record in snapshot.read(statement("database/functions"))]
        return QuestionError(f'no function "{unknown[1]}"', place, suggest(unknown[1], known))
    if unknown := re.match(r"Variable `(.*)` not defined", problem):
        written = (name for before, name in pairwise(text.tokens) if before.key not in (":", "."))
        known = [name.text for name in written if name.kind in ("word", "quoted") and name.text != unknown[1]]
        return QuestionError(f'no variable "{unknown[1]}" here', place, suggest(unknown[1], set(known)))
    return QuestionError(problem[:1].lower() + problem[1:], place)
