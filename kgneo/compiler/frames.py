"""Matches a frame's edges, each on its own, from what is known of their ends."""

from dataclasses import replace

from kgneo.binding.bound import BoundStatement, Reading
from kgneo.binding.frames import Frame
from kgneo.binding.scripts import Condition
from kgneo.compiler import nodes
from kgneo.compiler.joins import Join, Joined, Piece
from kgneo.compiler.writer import Context, Writer
from kgneo.language import parse
from kgneo.store.batches import Read
from kgneo.store.statements import Cypher


def frame_query(frame: Frame, *, seeded: bool = False) -> Read:
    """Clauses that bind `target` to each node that the frame's target matches, once or more.

    If it is `seeded`, those are among the ids `$seeds`.
    """
    snapshot = frame.snapshot
    writer = Writer(
        BoundStatement(parse("FINISH"), {}, snapshot, hidden_labels=snapshot.catalogue.hidden_labels)
    )
    names = {variable: f"node{number}" for number, variable in enumerate(frame.nodes)}
    writer.variable = lambda variable: "target" if variable == frame.target else names[variable]
    seeding = writer.seeding(frame.target, "seeds") if seeded else ""
    clauses = frame_clauses(writer, frame, Context(bound=frozenset([frame.target] * seeded)))
    return Read(Cypher(seeding + clauses), writer.parameters)


def frame_clauses(writer: Writer, frame: Frame, context: Context) -> str:
    """They give at least one row for each way to bind its nodes."""
    join = Join(writer, frame.nodes, replace(context, counts=False), is_first=True)
    for variable, known in frame.nodes.items():
        node, needs = writer.variable(variable), frozenset([variable])
        match = scan = f"MATCH ({node})"
        if known.anchor is not None:
            writer.has_ids = True
            join.conditions.append(Condition(f"id({node}) = {known.anchor}", needs))
        else:
            scan = nodes.scan(writer, node, known)
            join.conditions += [Condition(nodes.type_test(writer, node, known), needs)] if known.types else []
        join.pieces.append(Piece(needs, scan, match))
    for edge, meaning in frame.meanings.items():
        join.links.append(Joined(edge.tail, edge.head, [Reading(edge.predicate, True, meaning)], None, edge))
    return join.clauses({*context.bound})
