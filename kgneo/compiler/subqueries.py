"""Several queries as one CALL."""

from collections.abc import Iterable


def call(imports: str, queries: Iterable[str], union: str = "") -> str:
    body = f"\n{union}\n".join(queries)
    return f"CALL ({imports}) {{\n  " + body.replace("\n", "\n  ") + "\n}"


def distinct_rows(imports: str, queries: Iterable[str], returned: str) -> str:
    """A union that imports a long list. For UNION itself, Neo4j would charge each row the list's memory."""
    return call(imports, [f"{call(imports, queries, 'UNION ALL')}\nRETURN DISTINCT {returned}"])
