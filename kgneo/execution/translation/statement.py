"""The clauses of the plain statement: anchors, a subquery for each edge, filters, and what is returned."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import prod

from kgneo.arrays import distinct, ints
from kgneo.execution.translation.values import Translator
from kgneo.language import Edge
from kgneo.language.question import is_named
from kgneo.matching import Pattern
from kgneo.matching.patterns import reverse
from kgneo.search.join import Join
from kgneo.search.problem import Problem
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import literal, plain_name


def plain_statement(problem: Problem) -> str:
    return "\n".join(_Statement(problem).lines())


class _Statement:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._question = question = problem.question
        self._prefix = "_"
        while any(
            name.startswith(self._prefix) for name in (*question.nodes, *(c.name for c in question.columns))
        ):
            self._prefix += "_"
        self._names = {
            variable: plain_name(variable) if is_named(variable) else f"{self._prefix}node{number}"
            for number, variable in enumerate(question.nodes)
        }
        self._values = Translator(problem, self._names, self._prefix)

    def lines(self) -> Iterator[str]:
        question, anchors, names = self._question, self._problem.anchors, self._names
        yield from map(self._anchor, anchors)
        bound, pending = [*anchors] or [question.target], list(question.edges)
        if not anchors:
            yield f"MATCH ({names[question.target]}) WHERE {self._typed(question.target)}"
        while pending:
            # As in kgneo's own search: checks first, and an edge from an anchor only if there is no other.
            edge = min(
                (edge for edge in pending if edge.ends & {*bound}),
                key=lambda edge: (not edge.ends <= {*bound}, bool(edge.ends & anchors.keys())),
            )
            pending.remove(edge)
            yield from self._edge(edge, bound)
            if new := edge.ends - {*bound}:
                bound += new
                yield f"WITH * WHERE {self._typed(bound[-1])}"
        tests = [f"{names[question.target]} <> {names[anchor]}" for anchor in anchors]
        if tests := [*tests, *map(self._values.condition, question.conditions)]:
            yield "WITH * WHERE " + "\n  AND ".join(tests)
        yield from self._listing() if question.is_listing else self._aggregates()
        yield from [f"SKIP {question.skip}"] * bool(question.skip)
        yield from [f"LIMIT {question.limit}"] * (question.limit is not None)

    def _anchor(self, variable: str) -> str:
        node, snapshot = self._problem.anchors[variable], self._problem.snapshot
        asked, name = self._question.nodes[variable], self._names[variable]
        stored = snapshot.entities.describe(ints([node]))[node].properties
        if any(stored.get(attribute.key) != value for attribute, value in asked.properties.items()):
            return f"MATCH ({name}) WHERE id({name}) = {node}"
        loaded = RESOURCE in snapshot.catalogue.types and snapshot.has_types(ints([node]), [RESOURCE])[0]
        labels = "".join(
            f":{plain_name(label)}" for label in dict.fromkeys([*asked.types, *[RESOURCE] * int(loaded)])
        )
        properties = ", ".join(
            f"{plain_name(at.key)}: {literal(value)}" for at, value in asked.properties.items()
        )
        return f"MATCH ({name}{labels} {{{properties}}})"

    def _typed(self, variable: str) -> str:
        problem, name = self._problem, self._names[variable]
        types = self._question.nodes[variable].types
        if not types:
            return (
                " AND ".join(
                    f"NOT {name}:{plain_name(own)}" for own in problem.snapshot.catalogue.hidden_labels
                )
                or "true"
            )
        test = name + "".join(f":{plain_name(label)}" for label in types)
        if variable in problem.inferable:
            end = next(iter(problem.anchors), self._question.target)
            nodes = distinct(Join(problem).from_end(end, [variable]).columns[variable])
            if inferred := nodes[~problem.snapshot.has_types(nodes, types)].tolist():
                test += f" OR id({name}) IN {inferred} // their type is inferred"
        return test

    def _edge(self, edge: Edge, bound: Sequence[str]) -> Iterator[str]:
        start = edge.tail if edge.tail in bound else edge.head
        end, name = edge.other(start), self._names.__getitem__
        shapes: dict[tuple[bool, ...], list[Pattern]] = {}
        for judgement in self._problem.meanings[edge].matches.accepted:
            pattern = judgement.pattern if start == edge.tail else reverse(judgement.pattern)
            shapes.setdefault(tuple(step.forward for step in pattern), []).append(pattern)
        matches = [self._paths(name(start), name(end), shapes[shape]) for shape in sorted(shapes, key=len)]
        matches = matches or [f"MATCH ({name(start)})--({name(end)}) WHERE false"]
        if end in bound:
            yield "WITH * WHERE " + "\n  OR ".join(f"EXISTS {{ {match} }}" for match in matches)
        else:
            yield f"CALL ({name(start)}) {{"
            yield "\n  UNION\n".join(f"  {match}\n  RETURN DISTINCT {name(end)}" for match in matches)
            yield "}"

    def _paths(self, start: str, end: str, patterns: Sequence[Pattern]) -> str:
        """One MATCH for patterns whose steps point the same ways."""
        choices = [sorted({step.predicate for step in steps}) for steps in zip(*patterns, strict=True)]
        nodes = [start, *(f"{self._prefix}via{number}" for number in range(1, len(choices))), end]
        edges = [f"{self._prefix}step{number}" for number in range(1, len(nodes))]
        tests = [f"{first} <> {second}" for first, second in combinations(nodes, 2)]
        every_combination = len(patterns) == prod(map(len, choices))
        if not every_combination:
            spelt = sorted([step.predicate for step in pattern] for pattern in patterns)
            tests.append(f"[{', '.join(f'type({edge})' for edge in edges)}] IN {literal(spelt)}")
        path = f"({start})"
        for step, predicates, edge, node in zip(patterns[0], choices, edges, nodes[1:], strict=True):
            inside = f"[{'' if every_combination else edge}:{'|'.join(map(plain_name, predicates))}]"
            path += f"-{inside}->({node})" if step.forward else f"<-{inside}-({node})"
        return f"MATCH {path} WHERE {' AND '.join(tests)}"

    def _aggregates(self) -> Iterator[str]:
        question, values = self._question, self._values
        keys = {key: f"{self._prefix}key{number}" for number, key in enumerate(dict.fromkeys(question.keys))}
        yield from values.unwound(question.keys)
        named = (f"{values.key(key)} AS {name}" for key, name in keys.items())
        yield f"WITH DISTINCT {', '.join([self._names[question.target], *named])}"
        items = []
        for number, column in enumerate(question.columns):
            value = values.measured(column) if column.is_aggregate else keys[column.expression]
            if value.startswith("COLLECT {"):  # Neo4j allows no aggregate inside another.
                yield f"WITH *, {value} AS {self._prefix}measure{number}"
                value = f"{self._prefix}measure{number}"
            items.append(f"{column.aggregate}({value})" if column.is_aggregate else value)
        yield self._returning(items)
        by_expression = {column.expression: plain_name(column.name) for column in question.columns}
        order = [by_expression[key] + " DESC" * descending for key, descending in question.order]
        if order := [*order, *(by_expression[key] for key in keys if key not in dict(question.order))]:
            yield f"ORDER BY {', '.join(order)}"

    def _listing(self) -> Iterator[str]:
        question, values, target = self._question, self._values, self._names[self._question.target]
        yield f"WITH DISTINCT {target}"
        order = [values.listed(key, as_key=True) + " DESC" * descending for key, descending in question.order]
        if order or question.skip or question.limit is not None:
            yield f"ORDER BY {', '.join([*order, f'id({target})'])}"
        yield self._returning([values.listed(column.expression) for column in question.columns])

    def _returning(self, items: Sequence[str]) -> str:
        columns = zip(items, self._question.columns, strict=True)
        spelt = (
            item if item == column.name else f"{item} AS {plain_name(column.name)}"
            for item, column in columns
        )
        return f"RETURN {'DISTINCT ' * self._question.distinct}{', '.join(spelt)}"
