"""The witness query: one statement for the edges of all the accepted paths between some nodes."""

from kgneo.binding.bound import BoundStatement, Reading
from kgneo.binding.frames import Frame
from kgneo.compiler import nodes
from kgneo.compiler.links import Links
from kgneo.compiler.routes import Leg, Loop, by_direction
from kgneo.compiler.subqueries import distinct_rows
from kgneo.compiler.ways import Ways
from kgneo.compiler.writer import Writer
from kgneo.language import Edge
from kgneo.store.batches import Read
from kgneo.store.statements import Cypher
from kgneo.store.steps import Step

_NO_EDGE = "MATCH ()-[edge]->() WHERE false RETURN edge"


def witness_query(bound: BoundStatement, frame: Frame, edge: Edge, start: str) -> Read:
    """It takes the ids `$starts` at one end of an edge and `$ends` at the other.

    It returns each predicate with the tails and the heads of its edges. Routes that begin alike share
    their nodes, and no path is listed, so the work grows with the edges and not with the paths.
    """
    writer = Writer(bound)
    links, follow, name = Links(writer), Ways(writer).part, writer.name
    types = [nodes.own_types(writer, frame.nodes[end]) for end in (start, edge.other(start))]
    ways = links.ways(Reading(edge.predicate, True, frame.meanings[edge]), start == edge.tail, *types)
    reached: dict[tuple[Leg | Loop, ...], str] = {(): name("nodes")}
    lines = [f"MATCH (start) WHERE id(start) IN $starts.list WITH collect(start) AS {reached[()]}"]
    # By a list of nodes and whether they come last: the steps whose edges are wanted from them.
    wanted: dict[tuple[str, bool], set[Step]] = {}
    for way in ways:
        parts = tuple(
            Leg(part.steps) if isinstance(part, Leg) else _without_states(part) for part in way.parts
        )
        for number, part in enumerate(parts):
            before, is_last = reached[parts[:number]], isinstance(part, Leg) and number + 1 == len(parts)
            if not is_last and parts[: number + 1] not in reached:
                reached[parts[: number + 1]] = after = name("nodes")
                clauses = f"UNWIND {before} AS here {follow(part, 'here', 'there')} WITH DISTINCT there"
                lines.append(f"CALL ({before}) {{ {clauses} RETURN collect(there) AS {after} }}")
            source = before if isinstance(part, Leg) else reached[parts[: number + 1]]
            wanted.setdefault((source, is_last), set()).update(part.steps)
    queries = []
    for (source, is_last), steps in wanted.items():
        for side in by_direction(Leg(frozenset(steps))):
            step = writer.same_as.step("here", writer.arrows(side.steps, "edge"), "there")
            ending = " WITH * WHERE id(there) IN $ends.list" if is_last else ""
            queries.append(f"UNWIND {source} AS here {step}{ending} RETURN edge")
    lines.append(distinct_rows(", ".join(reached.values()), queries or [_NO_EDGE], "edge"))
    lines.append("RETURN type(edge), collect(id(startNode(edge))), collect(id(endNode(edge)))")
    return Read(Cypher("\n".join(lines)), writer.parameters)


def _without_states(loop: Loop) -> Loop:
    """It reaches at least what the loop passes on its way."""
    return Loop(tuple((0, step, 0) for step in sorted(loop.steps)))
