"""What to tell someone whose text is not a question."""

import re

from lark import UnexpectedInput, UnexpectedToken

from kgneo.errors import QuestionError, suggest

_EXAMPLE = "MATCH (car:Car)-[:madeIn]->({name: 'Sweden'}) RETURN count(car)"
_WRITES = {"CREATE", "MERGE", "SET", "DELETE", "DETACH", "REMOVE", "DROP", "FOREACH", "LOAD", "INSERT"}
_UNSUPPORTED = {"WITH", "UNWIND", "CALL", "UNION", "OPTIONAL", "CASE", "EXISTS", "XOR", "USE", "SHOW"}
_SPELLINGS = {
    "LPAR": '"("',
    "RPAR": '")"',
    "LSQB": '"["',
    "RSQB": '"]"',
    "RBRACE": '"}"',
    "COLON": '":"',
    "COMMA": '","',
    "MINUS": '"-"',
    "NAME": "a name",
    "NUMBER": "a value",
    **{
        f"_{word}": word
        for word in ("MATCH", "WHERE", "RETURN", "ORDER", "BY", "LIMIT", "AS", "NULL", "WITH")
    },
}
_KEYWORDS = ("MATCH", "WHERE", "RETURN", "ORDER", "LIMIT", "DESC")


def refusal(text: str, error: UnexpectedInput) -> QuestionError:
    expected = set(getattr(error, "accepts", None) or getattr(error, "allowed", None) or ())
    wanted = [_SPELLINGS[name] for name in _SPELLINGS if name in expected]
    expecting = f"expected {' or '.join(wanted[:6])}" if wanted else ""
    if not text.strip():
        return QuestionError("the question is empty", advice=f"write one like {_EXAMPLE}")
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        lines = text.rstrip().split("\n")
        return QuestionError("the question ends too soon", (len(lines), len(lines[-1]) + 1), expecting)
    before, rest = text[: error.pos_in_stream], text[error.pos_in_stream :]
    found = re.split(r"(?<=\w)\b", rest, maxsplit=1)[0][:40] if rest[:1].isalnum() else rest[:1]
    place = (error.line, error.column)
    return QuestionError(f'cannot read "{found}"', place, _advice(found, before, rest, expected) or expecting)


def _advice(found: str, before: str, rest: str, expected: set[str]) -> str:
    word, in_relationship = found.upper(), bool(re.search(r"-\s*\[[^\]]*$", before))
    previous = re.findall(r"\w+", before[-40:].upper())[-1:]
    if word in _WRITES:
        return "a question never writes"
    if unsupported := _UNSUPPORTED & {word, *previous}:
        return (
            f"questions have no {min(unsupported)}: they are MATCH, WHERE, RETURN, ORDER BY, SKIP and LIMIT"
        )
    if word == "GROUP":
        return "what RETURN lists beside an aggregate is the group"
    if in_relationship and found == "*":
        return (
            "every edge already matches longer paths; --include 'p+' makes p repeat, and --hops bounds them"
        )
    if in_relationship and found == "|":
        return "name one predicate, and add others with --include"
    if (in_relationship and found == "]") or (found in "->" and before.rstrip().endswith("-")):
        return "every edge needs a predicate, as in -[:madeIn]->"
    if rest.startswith("!="):
        return "Cypher writes <>"
    if found in "‘’“”":
        return "use straight quotes"
    if found in "'\"`" and found not in rest[1:]:
        return "the quote is never closed"
    return suggest(word, [key for key in _KEYWORDS if key != word and {key, f"_{key}"} & expected])
