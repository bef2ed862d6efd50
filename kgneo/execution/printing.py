"""A statement that gives a question's exact result on Neo4j alone."""

from collections.abc import Mapping
from typing import Any

from kgneo.binding import Source, bind, in_cypher
from kgneo.binding.bound import BoundStatement
from kgneo.binding.statement import bind_patterns
from kgneo.errors import InputError
from kgneo.options import Options
from kgneo.rewriting.plain import spelt_out
from kgneo.rewriting.statement import rewritten
from kgneo.store.snapshot import Snapshot
from kgneo.values.kinds import Kinds
from kgneo.values.stored import stored_kinds


def standalone(source: Source, parameters: Mapping[str, Any], snapshot: Snapshot, options: Options) -> str:
    if options.top or options.why:
        raise InputError("a plain statement has no scores, so it cannot rank; leave out top and why")
    if options.predict:
        raise InputError("a plain statement has no model, so it cannot predict; leave that out")
    statement, parameters = in_cypher(source, parameters, snapshot, options)
    bound = bind(statement, parameters, snapshot, options, forgiving=not options.strict)
    if not isinstance(bound, BoundStatement):
        return spelt_out(bound, bind_patterns(statement, parameters, snapshot, options))
    tidy = rewritten(bound, searches=False, inlines=True)
    owners = ((bound.owners[at.span], bound.keys.get(at.span, at.key)) for at in tidy.numeric_attributes)
    kinds = (stored_kinds(snapshot, key, owner.types) for owner, key in owners if owner.kind == "node")
    if options.strict or not any(kind & (Kinds.TEXT | Kinds.LIST) for kind in kinds):
        return tidy.text
    return rewritten(bound, searches=False, lenient=True, inlines=True).text
