"""Orders the parts of a split MATCH. Neo4j cannot reorder subqueries, so the choice is made here."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from kgneo.binding.bound import Reading, Scope
from kgneo.rewriting.links import Link, Links
from kgneo.rewriting.writer import Condition, Context
from kgneo.store.statements import all_of, plain_name


class Piece(NamedTuple):
    """Patterns that Neo4j matches as they stand."""

    variables: frozenset[str]
    scan: str
    """Clauses that end in a MATCH, for when none of its variables is bound."""
    match: str


class Joined(NamedTuple):
    """A relationship that a subquery matches, between two variables."""

    left: str
    right: str
    readings: Sequence[Reading]
    variable: str | None
    """Its own variable, if anything reads that."""
    rightward: bool


class Join:
    """It starts at the anchors, or else at the fewest nodes, and applies each condition as soon as it can."""

    def __init__(self, writer: Links, spelt: Callable[[str], str], known: Scope, context: Context) -> None:
        self._writer, self._spelt, self._known, self._context = writer, spelt, known, context
        self.sizes = {variable: facts.size for variable, facts in known.items()}
        self.conditions: list[Condition] = []
        self.pieces: list[Piece] = []
        self.links: list[Joined] = []
        self.repeats: list[str] = []
        """Clauses that multiply rows, and so come last."""
        self.paths: dict[str, str] = {}
        """Path variables with their values."""

    def clauses(self, bound: set[str]) -> str:
        return "\n".join(self._clauses({*bound}))

    def _clauses(self, bound: set[str]) -> Iterator[str]:
        # A WITH that opens a subquery would be taken for its imports, but then no variable is bound yet.
        yield from self._filter(bound) if any(c.needs and c.needs <= bound for c in self.conditions) else ()
        while self.pieces or self.links:
            if piece := self._next_piece(bound):
                self.pieces.remove(piece)
                clause = piece.match if piece.variables & bound else piece.scan
                bound |= piece.variables
                yield clause + self._where(bound)
                continue
            link = min(
                (link for link in self.links if {link.left, link.right} & bound),
                key=lambda link: self._rank(link, bound),
            )
            self.links.remove(link)
            yield self._followed(link, bound)
            bound |= {link.left, link.right, *filter(None, [link.variable])}
            yield from self._filter(bound)
        yield from self.repeats
        for variable, value in self.paths.items():
            yield f"WITH *, {value} AS {self._spelt(variable)}"
        yield from self._filter({*bound, *self._known})

    def _next_piece(self, bound: set[str]) -> Piece | None:
        """One that is tied to what is bound, else an anchor. Failing a link to follow, the smallest."""
        tied = (piece for piece in self.pieces if piece.variables & bound)
        anchors = (p for p in self.pieces if len(p.variables) == 1 and self._is_anchor(min(p.variables)))
        if piece := next(tied, None) or next(anchors, None):
            return piece
        if any({link.left, link.right} & bound for link in self.links):
            return None
        return min(
            self.pieces, key=lambda piece: min(self.sizes.get(v, float("inf")) for v in piece.variables)
        )

    def _rank(self, link: Joined, bound: set[str]) -> tuple[bool, bool]:
        """Checks come first. An edge from an anchor shares no variable with the rows, and comes last."""
        return not {link.left, link.right} <= bound, self._is_anchor(link.left) or self._is_anchor(link.right)

    def _followed(self, link: Joined, bound: set[str]) -> str:
        """Of two bound nodes it starts at the one of the larger type, whose nodes have fewer edges each."""
        ends = (link.left, link.right) if link.rightward else (link.right, link.left)
        start = max((end for end in ends if end in bound), key=lambda end: self._known[end].size)
        end = link.right if start == link.left else link.left
        is_tested_apart = any(
            piece.variables == {end} and piece.match == f"MATCH ({self._spelt(end)})" for piece in self.pieces
        )
        return self._writer.clauses(
            Link(
                link.readings,
                self._spelt(start),
                self._spelt(end),
                rightward=start == link.left,
                binds=end not in bound,
                edge=link.variable and self._spelt(link.variable),
                counts=self._context.counts,
                end_labels="" if is_tested_apart else all_of(self._known[end].types, plain_name),
                is_pruned=self._context.is_pruned,
            )
        )

    def _is_anchor(self, variable: str) -> bool:
        return variable in self._known and self._known[variable].anchor is not None

    def _where(self, bound: set[str]) -> str:
        ready = [condition.text for condition in self.conditions if condition.needs <= bound]
        self.conditions = [condition for condition in self.conditions if not condition.needs <= bound]
        return f" WHERE {' AND '.join(ready)}" if ready else ""

    def _filter(self, bound: set[str]) -> Iterator[str]:
        if where := self._where(bound):
            yield f"WITH *{where}"
