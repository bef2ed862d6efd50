"""Splits a MATCH into the parts that Neo4j matches as they stand, and the relationships between them."""

from collections.abc import Mapping, Sequence
from itertools import combinations

from kgneo.language.expressions import Call, Expression
from kgneo.language.syntax import Entity, Match, NodePattern, Path, Relationship
from kgneo.rewriting.entities import Entities, either_of
from kgneo.rewriting.fragments import Fragment, connected, fragments
from kgneo.rewriting.joins import Join, Joined, Piece
from kgneo.rewriting.links import Links
from kgneo.rewriting.writer import Condition, Context, Writer
from kgneo.search.facts import may_coincide
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import all_of, literal, plain_name

_SELECTIVE = 1e-3
"""The share of a type's nodes that an equality is taken to leave."""


class Split:
    """`cut` are the relationships that subqueries match. If it `merges`, sameAs makes entities of nodes."""

    def __init__(
        self, writer: Writer, match: Match, context: Context, cut: Sequence[Relationship], *, merges: bool
    ) -> None:
        self._writer, self._match, self._context, self._merges = writer, match, context, merges
        self._bound, self._links = writer.bound, Links(writer.bound.snapshot, writer.name)
        before, self._known = writer.bound.scopes[match]
        self._given = {*before, *context.bound}
        self._ends = {
            edge: _ends(path, edge) for path in match.paths for edge in cut if edge in path.elements
        }
        self._fragments = [fragment for path in match.paths for fragment in fragments(path, cut)]
        self._join = Join(self._links, writer.variable, self._known, context)

    def clauses(self, tests: Sequence[Expression]) -> str:
        """`tests` are the parts of its WHERE."""
        writer, join, groups = self._writer, self._join, connected(self._fragments)
        listed = [
            path
            for path in self._match.paths
            if writer.is_read(path.variable) and self._ends.keys() & {*path.elements}
        ]
        named = self._tell_facts_apart(groups)
        named |= {
            edge for edge in self._ends if writer.is_read(edge.variable) or edge.properties or edge.where
        }
        named |= {edge for path in listed for edge in self._ends if edge in path.elements}
        join.conditions += Entities(writer, self._match, self._ends, named).edit(is_split=True)
        for test in tests:
            reads = writer.reads(test.span, self._match)
            join.conditions.append(Condition(f"({writer.edits.text(test.span)})", reads))
            if isinstance(test, Call) and test.function in ("=", "in", "starts") and len(reads) == 1:
                join.sizes[min(reads)] *= _SELECTIVE
        parts = {f: writer.name("part") for f in self._fragments if f.path in listed and f.node is None}
        join.pieces += (self._piece(group, parts) for group in groups)
        for edge in self._ends:
            self._add_link(edge, is_read=edge in named)
        join.paths |= {str(path.variable): self._listed(path, parts) for path in listed}
        return join.clauses(self._given)

    def _piece(self, group: Sequence[Fragment], parts: Mapping[Fragment, str]) -> Piece:
        nodes = [fragment.node for fragment in group if fragment.node]
        if len(nodes) == len(group) and (self._merges or nodes[0].variable in self._context.inferred):
            return self._tested_apart(nodes)
        texts = ((f"{parts[f]} = " if f in parts else "") + self._writer.edits.text(f.span) for f in group)
        clause = f"MATCH {', '.join(dict.fromkeys(texts))}"
        return Piece(frozenset(variable for f in group for variable in f.variables), clause, clause)

    def _tested_apart(self, nodes: Sequence[NodePattern]) -> Piece:
        """A node that need not have its labels itself, because its twins may, or they are inferred."""
        variable, same_as, conditions = nodes[0].variable, self._writer.same_as, self._join.conditions
        name, needs, types = (
            self._writer.variable(variable),
            frozenset([variable]),
            self._known[variable].types,
        )
        inferred = self._context.inferred.get(variable)
        if types:
            others = f" OR id({name}) IN {literal(inferred)}" if inferred else ""
            conditions.append(Condition(f"({same_as.has_types(name, types)}{others})", needs))
        for labels in (node.labels for node in nodes if node.labels and node.labels.form == "other"):
            conditions.append(
                Condition(same_as.any_twin(name, f":{self._writer.edits.text(labels.span)}"), needs)
            )
        match = f"MATCH ({name})"
        if inferred or any(node in self._bound.found for node in nodes):
            return Piece(needs, match, match)
        twin, hidden = self._writer.name("twin"), either_of(self._bound.hidden_labels)
        first = all_of([*types][:1], plain_name) or (f":!({hidden})" if hidden else "")
        imports, first = self._by_uri(nodes) or ("", first)
        found = f"MATCH ({twin}{first}) {same_as.represented(twin, name)} RETURN DISTINCT {name}"
        return Piece(needs, f"CALL ({imports}) {{ {found} }} {match}", match)

    def _by_uri(self, nodes: Sequence[NodePattern]) -> tuple[str, str] | None:
        """Where the rows before give a loaded entity's uri: their variables, and an indexed pattern."""
        for key, value in (entry for node in nodes for entry in node.properties):
            is_given = key.text == "uri" and not self._writer.reads(value.span, self._match)
            if is_given and RESOURCE in self._known[nodes[0].variable].types:
                imports = sorted(self._given.intersection(self._bound.statement.words(value.span)))
                return ", ".join(
                    map(plain_name, imports)
                ), f":{RESOURCE} {{uri: {self._writer.edits.text(value.span)}}}"
        return None

    def _add_link(self, edge: Relationship, *, is_read: bool) -> None:
        """The client finds the far ends of an anchored edge sooner, and keeps Neo4j from trying each."""
        writer, join, ends, readings = self._writer, self._join, self._ends[edge], self._bound.readings[edge]
        link = Joined(*ends, readings, edge.variable if is_read else None, rightward=not edge.leftward)
        free = [end for end in ends if self._known[end].anchor is None]
        if (
            not writer.may_search
            or len(readings) > 1
            or len(free) != 1
            or (is_read and free[0] not in self._given)
        ):
            join.links.append(link)
            return
        (bound,) = (each for each in self._bound.edges if each.relationship is edge)
        known, parameter = {end: self._known[end] for end in ends}, writer.name("ends")
        writer.searches[parameter] = self._bound.question_on(known, {bound.edge: bound.meaning}, free[0])
        join.conditions.insert(
            0, Condition(f"id({writer.variable(free[0])}) IN ${parameter}.list", frozenset(free))
        )
        join.sizes[free[0]] = min(join.sizes[free[0]], 2)
        if is_read:
            join.links.append(link)
        elif self._context.counts and not self._merges:
            copies = f"coalesce(${parameter}.copies[toString(id({writer.variable(free[0])}))], 1)"
            join.repeats.append(f"UNWIND range(1, {copies}) AS {writer.name('copy')}")

    def _tell_facts_apart(self, groups: Sequence[Sequence[Fragment]]) -> set[Entity]:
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
            if len(ends) < 2 or may_coincide(ends[0], ends[1], anchors):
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


def _ends(path: Path, edge: Relationship) -> tuple[str, str]:
    """The variables on its left and on its right."""
    left, _, right = path.elements[path.elements.index(edge) - 1 :][:3]
    assert isinstance(left, NodePattern)
    assert isinstance(right, NodePattern)
    return left.variable, right.variable
