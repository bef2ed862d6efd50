"""Law 1 as Cypher: in each group, a stored edge keeps the end that it reaches in the fewest steps.

Each row of a climbing edge has a reach: a list of its fact, its steps, and the ids of its two ends. So the
least reach of a fact is its nearest end, and of equally near ones the first by id.
"""

from collections.abc import Collection, Sequence

from kgneo.store.statements import NewNames


def nearest(
    name: NewNames,
    reaches: Sequence[str],
    kept: Collection[str],
    keys: Sequence[str],
    *,
    flag: str = "",
    is_ordered: bool = False,
) -> str:
    """Clauses that drop the rows with a farther end, or else mark the others in a `flag`.

    Only the variables in `kept` remain. `keys` are the groups' expressions. Where several edges climb, each
    chooses among the rows that those before it have left, so that no group loses all its rows.
    """
    kept, clauses = [*kept], []
    if is_ordered:
        clauses.append(_numbered(name, [*kept, *reaches], place := name("at")))
        kept.append(place)
    if flag:
        clauses.append(f"WITH *, true AS {flag}")
    for number, reach in enumerate(reaches):
        rows, row, least = name("rows"), name("row"), name("least")
        carried = [*kept, *reaches[number + 1 :]]
        groups = ", ".join(f"{key} AS {name('key')}" for key in (*keys, f"{reach}[0]"))
        candidate = f"CASE WHEN {flag} THEN {reach} END" if flag else reach
        packed = _packed([*carried, reach, *filter(None, [flag])])
        clauses.append(f"WITH {groups}, min({candidate}) AS {least}, collect({packed}) AS {rows}")
        is_nearest = f"({row}.{reach} IS NULL OR {row}.{reach} = {least})"
        items = [f"{row}.{variable} AS {variable}" for variable in carried]
        if flag:
            clauses.append(f"UNWIND {rows} AS {row}")
            items.append(f"{row}.{flag} AND {is_nearest} AS {flag}")
        else:
            clauses.append(f"UNWIND [{row} IN {rows} WHERE {is_nearest}] AS {row}")
        clauses.append(f"WITH {', '.join(items) or row}")
    if is_ordered:
        clauses.append(f"WITH {', '.join([*kept[:-1], *filter(None, [flag])] or kept)} ORDER BY {kept[-1]}")
    return "\n".join(clauses)


def _numbered(name: NewNames, variables: Sequence[str], place: str) -> str:
    """Clauses that give each row its place, by which an earlier ORDER BY can be put back."""
    rows = name("rows")
    items = ", ".join(f"{rows}[{place}].{variable} AS {variable}" for variable in variables)
    return (
        f"WITH collect({_packed(variables)}) AS {rows} UNWIND range(0, size({rows}) - 1) AS {place}\n"
        f"WITH {items}, {place}"
    )


def _packed(variables: Sequence[str]) -> str:
    return "{" + ", ".join(f"{variable}: {variable}" for variable in variables) + "}"
