"""The paper's Algorithm 1, SSB: an exact search of the whole n-bounded subgraph, on the client.

It shares no code with the compiler's paths, so each is a check of the other.
"""

from kgneo.arrays import Ints, among, distinct, ints
from kgneo.binding.frames import Frame
from kgneo.language import Edge
from kgneo.search.paths import PathSearch, distinct_pairs
from kgneo.search.subgraph import Subgraph
from kgneo.search.walks import WalkSearch


def ssb_pairs(frame: Frame) -> dict[Edge, tuple[Ints, Ints]]:
    """The tails and heads that each edge joins, as far as the edges before it lead to them."""
    reached = {variable: ints([node]) for variable, node in frame.anchors.items()}
    pending, found = [*frame.edges], {}
    while pending:
        if not any(edge.ends & reached.keys() for edge in pending):
            root = min(sorted({end for edge in pending for end in edge.ends}), key=frame.population_size)
            reached[root] = frame.population(root)
        start, edge = min(
            ((end, edge) for edge in pending for end in (edge.tail, edge.head) if end in reached),
            key=lambda choice: len(reached[choice[0]]),
        )
        pending.remove(edge)
        end = edge.other(start)
        firsts, lasts = _searched(frame, edge, start, reached[start])
        ends = distinct(lasts)
        reached[end] = ends[among(ends, reached[end]) if end in reached else frame.in_population(end, ends)]
        kept = among(lasts, reached[end])
        found[edge] = (firsts[kept], lasts[kept]) if start == edge.tail else (lasts[kept], firsts[kept])
    return found


def _searched(frame: Frame, edge: Edge, start: str, starts: Ints) -> tuple[Ints, Ints]:
    automaton = frame.automaton(edge, start)
    subgraph = Subgraph.around(frame.snapshot, starts, automaton, frame.meanings[edge].hops)
    found = [
        (WalkSearch if part.cyclic else PathSearch)(subgraph.expand, part).pairs(starts)
        for part in automaton.parts or (automaton,)
    ]
    return distinct_pairs([firsts for firsts, _ in found], [lasts for _, lasts in found])
