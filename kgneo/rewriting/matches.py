"""Rewrites a MATCH: in place where its edges have only synonyms, and else as a join of its parts."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise

from kgneo.binding.bound import BoundStatement, Scope
from kgneo.language.expressions import Call, Expression, conjuncts
from kgneo.language.syntax import Entity, Group, Match, NodePattern, Path, Relationship, is_named
from kgneo.language.tokens import Span
from kgneo.rewriting.edits import Edits
from kgneo.rewriting.entities import Entities, fits_in_place, has_synonyms
from kgneo.rewriting.joins import Condition, Join, Joined, Piece
from kgneo.rewriting.links import Links
from kgneo.search.bound import BoundQuestion
from kgneo.search.facts import may_coincide
from kgneo.store.same_as import SameAs
from kgneo.store.statements import NewNames, all_of, literal, plain_name

_APART = "nodes that sameAs joins count apart in a MATCH that has an untyped, a repeated or a shortest path"
_SELECTIVE = 1e-3
"""The share of a type's nodes that an equality is taken to leave."""


@dataclass(frozen=True)
class Context:
    """Where a clause stands."""

    is_pruned: bool = True
    """Whether Neo4j plans it as part of the main query. See `Loops`."""
    counts: bool = True
    """Whether the number of its rows matters."""
    bound: frozenset[str] = frozenset()
    """Variables that are bound before it, although the statement does not say so."""
    inferred: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """By variable: nodes that may stand for it without having its types."""


class Matches:
    """`searches` collects the edges whose ends the client is to find, by parameter. None forbids that."""

    def __init__(
        self, bound: BoundStatement, edits: Edits, name: NewNames, searches: dict[str, BoundQuestion] | None
    ) -> None:
        self.entities = Entities(bound, edits, name)
        self.warnings: list[str] = []
        self.splits_all = False
        self._bound, self._edits, self._name, self._searches = bound, edits, name, searches
        self._links, self._same_as = Links(bound.snapshot, name), SameAs(bound.snapshot.same_as, name)

    def is_joined(self, match: Match, element: object) -> bool:
        """Whether a relationship needs a subquery of its own."""
        if not isinstance(element, Relationship) or element not in self._bound.fixed:
            return False
        return self.splits_all or self._merges(match) or not fits_in_place(self._bound.readings[element])

    def rewritten(self, match: Match, context: Context) -> str | None:
        """Clauses to stand in its place, or None if it can stay. Its expressions have been edited."""
        for entity in match.entities():
            if entity.labels and entity not in self._bound.readings:
                self.entities.edit_labels(entity.labels)
        if self._same_as.merges and not self._merges(match):
            self.warnings.append(_APART)
        if self._merges(match) or any(self.is_joined(match, e) for e in match.entities()):
            return self._as_join(match, context, conjuncts(match.where))
        extra = [test.text for path in match.paths for test in self._edit(path, match, set(), is_split=False)]
        paths = Span(match.paths[0].span.start, match.paths[-1].span.end)
        if not extra and not self._edits.is_changed(paths):
            return None
        tests = [*([f"({self._edits.text(match.where.span)})"] if match.where else []), *extra]
        where = f" WHERE {' AND '.join(tests)}" if tests else ""
        return f"{'OPTIONAL ' if match.optional else ''}MATCH {self._edits.text(paths)}{where}"

    def patterns(self, match: Match, context: Context) -> str:
        """The same without its WHERE. It is always split, so that every node has a name."""
        for entity in match.entities():
            if entity.labels and entity not in self._bound.readings:
                self.entities.edit_labels(entity.labels)
        self.splits_all = bool(context.inferred)
        return self._as_join(match, context, ())

    def edit_predicates(self, match: Match) -> None:
        """For a shortest path as a value, which can hold neither a new variable nor a condition."""
        for edge in match.entities():
            if isinstance(edge, Relationship) and edge in self._bound.readings:
                self._edits.replace(edge.span, self.entities.relationship(edge, is_named=False, once=False))

    def _merges(self, match: Match) -> bool:
        is_simple = all(
            isinstance(e, NodePattern) or e in self._bound.fixed for p in match.paths for e in p.elements
        )
        return self._same_as.merges and is_simple

    def _edit(self, path: Path, match: Match, named: set[Entity], *, is_split: bool) -> Iterator[Condition]:
        """Edit a path's entities, and yield the conditions that cannot stand inside them.

        If the MATCH `is_split`, no entity keeps a test, because that may read a variable that is bound later.
        """
        is_split &= path.selects == "every"
        for number, element in enumerate(path.elements):
            if isinstance(element, Group):
                yield from self._edit(element.path, match, named, is_split=False)
            elif isinstance(element, NodePattern):
                beside = path.elements[max(number - 1, 0) : number + 2]
                yield from self._edit_node(element, beside, match, is_split=is_split)
            else:
                yield from self._edit_relationship(element, path, match, element in named, is_split=is_split)

    def _edit_node(
        self, node: NodePattern, beside: Sequence[object], match: Match, *, is_split: bool
    ) -> Iterator[Condition]:
        before, within = self._bound.scopes[match]
        # Bookkeeping nodes have no edge of the user's predicates.
        may_be_hidden = (
            node.variable not in before
            and not within[node.variable].types
            and not any(
                edge in self._bound.readings and not edge.repeats
                for edge in beside
                if isinstance(edge, Relationship)
            )
        )
        yield from self._own_conditions(node, match) if is_split else ()
        if (
            is_split
            or node in self._bound.found
            or node.properties
            or (may_be_hidden and self._bound.hidden_labels)
        ):
            text = self.entities.node(
                node, is_named=is_split, may_be_hidden=may_be_hidden, with_tests=not is_split
            )
            self._edits.replace(node.span, text)

    def _edit_relationship(
        self, edge: Relationship, path: Path, match: Match, is_named: bool, *, is_split: bool
    ) -> Iterator[Condition]:
        readings, once = self._bound.readings.get(edge, ()), path.selects != "one"
        is_split &= not edge.repeats
        yield from self._own_conditions(edge, match) if is_split else ()
        if self.is_joined(match, edge):
            return
        if edge.length and once and has_synonyms(readings):
            each, is_named = self._name("edge"), True
            test = f"all({each} IN {self.entities.variable(edge.variable)} WHERE {self.entities.stands(each, readings)})"
            yield Condition(test, frozenset([edge.variable]))
        written = {name.text for name in edge.labels.names} if edge.labels else set()
        is_renamed = any(reading.predicate not in written for reading in readings) or bool(
            edge.labels and edge.labels.colons
        )
        if is_named or is_renamed or edge.properties or edge.where or has_synonyms(readings):
            is_named |= is_split and bool(edge.properties or edge.where)
            text = self.entities.relationship(edge, is_named=is_named, once=once, with_tests=not is_split)
            self._edits.replace(edge.span, text)

    def _own_conditions(self, entity: Entity, match: Match) -> Iterator[Condition]:
        needs = frozenset([entity.variable]) | self._reads(entity.span, match)
        return (Condition(text, needs) for text in self.entities.conditions(entity, with_map=True))

    def _reads(self, span: Span, match: Match) -> frozenset[str]:
        """The variables of this MATCH that a span may read. A random test waits for all of them."""
        before, within = self._bound.scopes[match]
        words = {*self._bound.statement.words(span)}
        new = frozenset(within.keys() - before.keys())
        return frozenset(filter(is_named, new)) if "rand" in map(str.lower, words) else new & words

    def _as_join(self, match: Match, context: Context, tests: Sequence[Expression]) -> str:
        before, within = self._bound.scopes[match]
        joined = {
            edge: self._joined(path, number)
            for path in match.paths
            for number, edge in enumerate(path.elements)
            if self.is_joined(match, edge) and isinstance(edge, Relationship)
        }
        fragments = [fragment for path in match.paths for fragment in _fragments(path, joined)]
        pieces = _pieces(fragments)
        conditions, named = self._different_facts(match, joined, pieces)
        named |= {edge for edge in joined if is_named(edge.variable) or edge.properties or edge.where}
        listed = [path for path in match.paths if path.variable and joined.keys() & {*path.elements}]
        named |= {edge for path in listed for edge in joined if edge in path.elements}
        for path in match.paths:
            conditions += self._edit(path, match, named, is_split=True)
        sizes = {variable: known.size for variable, known in within.items()}
        for test in tests:
            conditions.append(
                Condition(f"({self._edits.text(test.span)})", reads := self._reads(test.span, match))
            )
            if isinstance(test, Call) and test.function in ("=", "in", "starts") and len(reads) == 1:
                sizes[min(reads)] *= _SELECTIVE
        join = Join(
            self._links, self.entities.variable, within, sizes, conditions, context.counts, context.is_pruned
        )
        names = {
            fragment: self._name("part")
            for path in listed
            for fragment in fragments
            if fragment.path is path and len(fragment.elements) > 1
        }
        for piece in pieces:
            join.pieces.append(self._piece(piece, names, match, context, join))
        for edge, link in joined.items():
            self._add_link(join, edge, link, edge in named, before.keys() | context.bound)
        for path in listed:
            join.paths[str(path.variable)] = self._listed(
                path, [f for f in fragments if f.path is path], names
            )
        return self._enclosed(match, join.clauses({*before, *context.bound}))

    def _joined(self, path: Path, number: int) -> Joined:
        left, edge, right = path.elements[number - 1 : number + 2]
        assert isinstance(left, NodePattern)
        assert isinstance(edge, Relationship)
        assert isinstance(right, NodePattern)
        return Joined(left.variable, right.variable, self._bound.readings[edge], None, not edge.leftward)

    def _piece(
        self,
        fragments: Sequence["_Fragment"],
        names: Mapping["_Fragment", str],
        match: Match,
        context: Context,
        join: Join,
    ) -> Piece:
        variables = frozenset(variable for fragment in fragments for variable in fragment.variables)
        nodes = [
            f.elements[0]
            for f in fragments
            if len(f.elements) == 1 and isinstance(f.elements[0], NodePattern)
        ]
        if len(nodes) == len(fragments) and (self._merges(match) or nodes[0].variable in context.inferred):
            return self._detached(nodes, match, context, join)
        texts = (
            f"{names[f]} = {self._edits.text(f.span)}" if f in names else self._edits.text(f.span)
            for f in fragments
        )
        clause = f"MATCH {', '.join(dict.fromkeys(texts))}"
        return Piece(variables, clause, clause)

    def _detached(self, nodes: Sequence[NodePattern], match: Match, context: Context, join: Join) -> Piece:
        """A node whose labels are tested apart, because its twins may have them, or it may have none."""
        variable, known = nodes[0].variable, self._bound.scopes[match][1][nodes[0].variable]
        name, needs = self.entities.variable(variable), frozenset([variable])
        inferred = (
            f" OR id({name}) IN {literal(context.inferred[variable])}" if variable in context.inferred else ""
        )
        if known.types:
            join.conditions.append(
                Condition(f"({self._same_as.has_types(name, known.types)}{inferred})", needs)
            )
        for node in nodes:
            if node.labels and node.labels.form == "other":
                join.conditions.append(
                    Condition(self._same_as.any_twin(name, f":{self._edits.text(node.labels.span)}"), needs)
                )
        if inferred or any(node in self._bound.found for node in nodes):
            return Piece(needs, f"MATCH ({name})", f"MATCH ({name})")
        part, hidden = self._name("twin"), "|".join(map(plain_name, self._bound.hidden_labels))
        labels = all_of([*known.types][:1], plain_name) or (f":!({hidden})" if hidden else "")
        scan = f"CALL () {{ MATCH ({part}{labels}) {self._same_as.represented(part, name)} RETURN DISTINCT {name} }}"
        return Piece(needs, f"{scan} MATCH ({name})", f"MATCH ({name})")

    def _add_link(
        self, join: Join, edge: Relationship, link: Joined, is_named: bool, given: "set[str] | frozenset[str]"
    ) -> None:
        """The client's search finds the far ends of an anchored edge sooner, and keeps Neo4j from trying each."""
        ends = (link.left, link.right)
        free = [end for end in ends if join.known[end].anchor is None]
        if (
            self._searches is None
            or len(link.readings) > 1
            or len(free) != 1
            or (is_named and free[0] not in given)
        ):
            join.links.append(link._replace(variable=edge.variable if is_named else None))
            return
        (bound_edge,) = (each for each in self._bound.edges if each.relationship is edge)
        self._searches[parameter := self._name("ends")] = self._bound.question_on(
            {end: join.known[end] for end in ends}, {bound_edge.edge: bound_edge.meaning}, free[0]
        )
        join.conditions.insert(
            0, Condition(f"id({self.entities.variable(free[0])}) IN ${parameter}", frozenset(free))
        )
        join.sizes[free[0]] = min(join.sizes[free[0]], 2)
        if is_named:
            join.links.append(link._replace(variable=edge.variable))
        elif join.counts and not self._same_as.merges:
            tail, head = map(self.entities.variable, (bound_edge.edge.tail, bound_edge.edge.head))
            join.repeats.append(self._links.repeats(link.readings[0], tail, head))

    def _different_facts(
        self, match: Match, joined: Mapping[Relationship, Joined], pieces: Sequence[Sequence["_Fragment"]]
    ) -> tuple[list[Condition], set[Entity]]:
        """What Neo4j no longer sees to once a MATCH is split: that no two edges stand for the same fact."""
        within = self._bound.scopes[match][1]
        anchors = {variable: known.anchor for variable, known in within.items() if known.anchor is not None}
        homes: dict[Relationship, object] = {edge: edge for edge in joined}
        for number, piece in enumerate(pieces):
            homes |= {edge: number for f in piece if f.path.selects == "every" for edge in f.relationships}
        conditions, named = [], set[Entity]()
        for pair in combinations(homes, 2):
            own, others = (
                self._links.standing(self._bound.readings[e]) if e in self._bound.readings else None
                for e in pair
            )
            links = [joined[edge] for edge in pair if edge in joined]
            ends = [(link.left, link.right) for link in links]
            if homes[pair[0]] == homes[pair[1]] or (own and others and own.isdisjoint(others)):
                continue
            if len(ends) < 2 or may_coincide(ends[0], ends[1], anchors):
                named |= {*pair}
                needs = frozenset(
                    [pair[0].variable, pair[1].variable, *(end for both in ends for end in both)]
                )
                conditions.append(Condition(self._differ(pair, ends, within), needs))
        return conditions, named

    def _differ(self, pair: Sequence[Relationship], ends: Sequence[tuple[str, str]], within: Scope) -> str:
        """One stored edge is one fact between the same two nodes. `ends` are those of the joined edges."""
        spelt, each = self.entities.variable, self._name("edge")
        own, others = (
            spelt(e.variable) if within[e.variable].kind == "other" else f"[{spelt(e.variable)}]"
            for e in pair
        )
        tests = [f"{each} IN {others}"]
        if ends:
            theirs = map(spelt, ends[1]) if len(ends) > 1 else (f"startNode({each})", f"endNode({each})")
            tests += (f"{node} IN [{', '.join(map(spelt, ends[0]))}]" for node in theirs)
        return f"none({each} IN {own} WHERE {' AND '.join(tests)})"

    def _listed(self, path: Path, fragments: Sequence["_Fragment"], names: Mapping["_Fragment", str]) -> str:
        """A path that is not stored is a list of its nodes, with the standing edges between them."""
        parts, at = [], self._name("at")
        edges = [edge for edge in path.elements if not any(edge in f.elements for f in fragments)]
        for fragment, edge in zip(fragments, [*edges, None], strict=True):
            if part := names.get(fragment):
                item = f"CASE {at} % 2 WHEN 0 THEN nodes({part})[{at} / 2] ELSE relationships({part})[{at} / 2] END"
                parts.append(f"[{at} IN range(0, 2 * length({part})) | {item}]")
            else:
                parts.append(f"[{self.entities.variable(min(fragment.variables))}]")
            parts += [f"[{self.entities.variable(edge.variable)}]"] if isinstance(edge, Relationship) else []
        return " + ".join(parts)

    def _enclosed(self, match: Match, clauses: str) -> str:
        before, within = self._bound.scopes[match]
        if match.optional:
            imports = sorted(before.keys() & {*self._bound.statement.words(match.span)})
            new = [*map(plain_name, filter(is_named, sorted(within.keys() - before.keys())))]
            body = f"{clauses}\nRETURN {', '.join(new) or self._placeholder()}"
            clauses = f"OPTIONAL CALL ({', '.join(map(plain_name, imports))}) {{\n{body}\n}}"
        # `*` must not bring out the variables that were added here.
        own = [plain_name(name) for name, known in within.items() if is_named(name) and not known.is_outer]
        return (
            f"{clauses}\nWITH {', '.join(own) or self._placeholder()}"
            if self._bound.statement.has_star
            else clauses
        )

    def _placeholder(self) -> str:
        return f"1 AS {self._name('one')}"


@dataclass(frozen=True, eq=False)
class _Fragment:
    """A stretch of a path that Neo4j can match as it stands."""

    path: Path
    elements: tuple[NodePattern | Relationship | Group, ...]

    @property
    def span(self) -> Span:
        is_whole = len(self.elements) == len(self.path.elements)
        return self.path.span if is_whole else Span(self.elements[0].span.start, self.elements[-1].span.end)

    @property
    def variables(self) -> set[str]:
        own = {self.path.variable} if self.path.variable and self.span == self.path.span else set()
        return own | {entity.variable for entity in Path(self.span, None, self.elements).entities()}

    @property
    def relationships(self) -> list[Relationship]:
        return [e for e in Path(self.span, None, self.elements).entities() if isinstance(e, Relationship)]


def _fragments(path: Path, joined: Mapping[Relationship, Joined]) -> Iterator[_Fragment]:
    cuts = [
        -1,
        *(number for number, element in enumerate(path.elements) if element in joined),
        len(path.elements),
    ]
    return (_Fragment(path, path.elements[start + 1 : end]) for start, end in pairwise(cuts))


def _pieces(fragments: Sequence[_Fragment]) -> list[list[_Fragment]]:
    """Fragments that share a variable stay in one MATCH, whose order Neo4j chooses."""
    pieces: list[list[_Fragment]] = []
    for fragment in fragments:
        touching = [piece for piece in pieces if any(fragment.variables & other.variables for other in piece)]
        pieces = [piece for piece in pieces if piece not in touching]
        pieces.append([*(other for piece in touching for other in piece), fragment])
    return pieces
