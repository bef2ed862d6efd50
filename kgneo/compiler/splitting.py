"""Splits a MATCH into the parts that Neo4j matches as they stand, and the relationships between them."""

from collections.abc import Collection, Mapping, Sequence
from itertools import combinations

from kgneo.binding.climbs import Climb
from kgneo.binding.scripts import Condition
from kgneo.compiler import nodes as node_tests
from kgneo.compiler.entities import Entities
from kgneo.compiler.fragments import Fragment, connected, fragments
from kgneo.compiler.joins import Join, Joined, Piece
from kgneo.compiler.links import Links
from kgneo.compiler.writer import Context, Writer
from kgneo.language.syntax import Entity, Match, NodePattern, Path, Relationship
from kgneo.language.tokens import Span
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import plain_name


class Split:
    """`cut` are the relationships that subqueries match. If it `merges`, sameAs makes entities of nodes."""

    def __init__(
        self, writer: Writer, match: Match, context: Context, cut: Sequence[Relationship], *, merges: bool
    ) -> None:
        self._writer, self._match, self._merges = writer, match, merges
        self._bound, self._links = writer.bound, Links(writer)
        before, self._known = writer.bound.scopes[match]
        self._given, self._seeds = {*before, *context.bound}, context.bound
        self._ends = {
            edge: _ends(path, edge) for path in match.paths for edge in cut if edge in path.elements
        }
        self._fragments = [fragment for path in match.paths for fragment in fragments(path, cut)]
        self._join = Join(writer, self._known, context, is_first=not before)

    def clauses(self, conditions: Sequence[Condition], written: Sequence[Span]) -> str:
        """`conditions` are the parts of its WHERE, and `written` the MATCH clauses that it stands for."""
        writer, join, groups = self._writer, self._join, connected(self._fragments)
        listed = [
            path
            for path in self._match.paths
            if writer.is_read(path.variable) and self._ends.keys() & {*path.elements}
        ]
        named = self._tell_facts_apart(groups, written)
        named |= {
            edge for edge in self._ends if writer.is_read(edge.variable) or edge.properties or edge.where
        }
        named |= {edge for path in listed for edge in self._ends if edge in path.elements}
        join.conditions += Entities(writer, self._match, self._ends, named).edit(is_split=True)
        join.conditions += conditions
        parts = {f: writer.name("part") for f in self._fragments if f.path in listed and f.node is None}
        join.pieces += (self._piece(group, parts) for group in groups)
        asked = {each.relationship: each.edge for each in self._bound.edges}
        for edge, ends in self._ends.items():
            variable = edge.variable if edge in named else None
            climb, reads = self._bound.climbs.get(edge, Climb(())), edge in self._bound.properties_read
            join.links.append(Joined(*ends, self._bound.readings[edge], variable, asked[edge], climb, reads))
        join.kept |= self._kept(named)
        join.paths |= {str(path.variable): self._listed(path, parts) for path in listed}
        return join.clauses(self._given)

    def _kept(self, named: Collection[Entity]) -> set[str]:
        """The variables that a later clause may read. A subquery's imports need no WITH to hand them on."""
        before, core = self._bound.scopes[self._match][0], self._bound.core
        own = (
            entity for entity in self._match.entities() if isinstance(entity, NodePattern) or entity in named
        )
        kept = {
            *filter(self._writer.is_read, self._known),
            *(entity.variable for entity in own),
            *self._seeds,
        }
        kept |= {variable for condition in self._join.conditions for variable in condition.needs}
        kept |= {core.frame.target} if core else set()
        imports = (
            before.keys() if self._match.optional else {v for v, known in before.items() if known.is_outer}
        )
        return kept - imports

    def _piece(self, group: Sequence[Fragment], parts: Mapping[Fragment, str]) -> Piece:
        nodes = [fragment.node for fragment in group if fragment.node]
        if len(nodes) == len(group) and (
            self._merges or node_tests.is_inferred(self._writer, self._known[nodes[0].variable])
        ):
            return self._tested_apart(nodes)
        texts = [(f"{parts[f]} = " if f in parts else "") + self._writer.edits.text(f.span) for f in group]
        # A node that is only named adds nothing to the others, which have it too.
        bare = {f"({self._writer.variable(node.variable)})" for node in nodes}
        clause = f"MATCH {', '.join(dict.fromkeys([text for text in texts if text not in bare] or texts))}"
        return Piece(frozenset(variable for f in group for variable in f.variables), clause, clause)

    def _tested_apart(self, nodes: Sequence[NodePattern]) -> Piece:
        """A node that need not have its labels itself, because its twins may, or they are inferred."""
        writer, variable, conditions = self._writer, nodes[0].variable, self._join.conditions
        name, needs, known = writer.variable(variable), frozenset([variable]), self._known[variable]
        if known.types:
            conditions.append(Condition(node_tests.type_test(writer, name, known), needs))
        elif hidden := node_tests.users_own(writer):
            conditions.append(Condition(name + hidden, needs))
        for labels in (node.labels for node in nodes if node.labels and node.labels.form == "other"):
            test = writer.same_as.any_twin(name, f":{writer.edits.text(labels.span)}")
            conditions.append(Condition(test, needs))
        match = f"MATCH ({name})"
        if any(node in self._bound.found for node in nodes):
            return Piece(needs, match, match)
        if by_uri := self._by_uri(nodes):
            return Piece(needs, node_tests.represented(writer, name, *by_uri), match)
        return Piece(needs, node_tests.scan(writer, name, known), match)

    def _by_uri(self, nodes: Sequence[NodePattern]) -> tuple[str, str] | None:
        """Where the rows before give a loaded entity's uri: an indexed pattern, and their variables."""
        for key, value in (entry for node in nodes for entry in node.properties):
            is_given = key.text == "uri" and not self._writer.reads(value.span, self._match)
            if is_given and RESOURCE in self._known[nodes[0].variable].types:
                imports = sorted(self._given.intersection(self._bound.statement.words(value.span)))
                pattern = f":{RESOURCE} {{uri: {self._writer.edits.text(value.span)}}}"
                return pattern, ", ".join(map(plain_name, imports))
        return None

    def _tell_facts_apart(self, groups: Sequence[Sequence[Fragment]], written: Sequence[Span]) -> set[Entity]:
        """Neo4j keeps two edges apart only within one MATCH. Returns the edges that this compares."""
        anchors = {
            variable: known.anchor for variable, known in self._known.items() if known.anchor is not None
        }
        homes: dict[Relationship, object] = {edge: edge for edge in self._ends}
        for number, group in enumerate(groups):
            entities = (entity for f in group if f.path.selects == "every" for entity in f.entities)
            homes |= {edge: number for edge in entities if isinstance(edge, Relationship)}
        compared = set[Entity]()
        for pair in combinations(homes, 2):
            own, others = (self._links.standing(self._bound.readings.get(edge, ())) for edge in pair)
            ends = [self._ends[edge] for edge in pair if edge in self._ends]
            if homes[pair[0]] == homes[pair[1]] or (own and others and own.isdisjoint(others)):
                continue
            if not any(all(span.start <= edge.span.start < span.end for edge in pair) for span in written):
                continue
            if len(ends) < 2 or _may_coincide(ends[0], ends[1], anchors):
                compared |= {*pair}
                needs = frozenset(
                    [*(edge.variable for edge in pair), *(end for both in ends for end in both)]
                )
                self._join.conditions.append(Condition(self._differ(pair, ends), needs))
        return compared

    def _differ(self, pair: Sequence[Relationship], ends: Sequence[tuple[str, str]]) -> str:
        """One stored edge is one fact only between the same two nodes. `ends` are those of the cut edges."""
        spelt, each = self._writer.variable, self._writer.name("edge")
        is_list = (self._known[edge.variable].kind == "other" for edge in pair)
        own, others = (
            spelt(edge.variable) if next(is_list) else f"[{spelt(edge.variable)}]" for edge in pair
        )
        tests = [f"{each} IN {others}"]
        if ends:
            theirs = map(spelt, ends[1]) if len(ends) > 1 else (f"startNode({each})", f"endNode({each})")
            tests += (f"{node} IN [{', '.join(map(spelt, ends[0]))}]" for node in theirs)
        return f"none({each} IN {own} WHERE {' AND '.join(tests)})"

    def _listed(self, path: Path, parts: Mapping[Fragment, str]) -> str:
        """A path that is not stored is a list of its nodes, with the standing edges between them."""
        spelt, at, lists = self._writer.variable, self._writer.name("at"), []
        edges = iter([edge for edge in self._ends if edge in path.elements])
        for fragment in (fragment for fragment in self._fragments if fragment.path is path):
            if fragment.node:
                lists.append(f"[{spelt(fragment.node.variable)}]")
            else:
                part = parts[fragment]
                node, step = (f"{function}({part})[{at} / 2]" for function in ("nodes", "relationships"))
                item = f"CASE {at} % 2 WHEN 0 THEN {node} ELSE {step} END"
                lists.append(f"[{at} IN range(0, 2 * length({part})) | {item}]")
            if edge := next(edges, None):
                lists.append(f"[{spelt(edge.variable)}]")
        return " + ".join(lists)


def _may_coincide(own: tuple[str, str], others: tuple[str, str], anchors: Mapping[str, int]) -> bool:
    """Whether two edges, given by their ends, can join the same nodes. Different anchors rule that out."""
    for theirs in (others, others[::-1]):
        first, second = {own[0], theirs[0]}, {own[1], theirs[1]}
        classes = [first | second] if first & second else [first, second]
        if all(len({anchors[variable] for variable in same & anchors.keys()}) <= 1 for same in classes):
            return True
    return False


def _ends(path: Path, edge: Relationship) -> tuple[str, str]:
    """The variables on its left and on its right."""
    left, _, right = path.elements[path.elements.index(edge) - 1 :][:3]
    assert isinstance(left, NodePattern)
    assert isinstance(right, NodePattern)
    return left.variable, right.variable
