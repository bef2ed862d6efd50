"""The clauses of the plain statement: anchors, a subquery for each edge, filters, and what is returned."""

from collections.abc import Iterator, Sequence

from kgneo.arrays import distinct, ints
from kgneo.execution.translation.entities import Entities
from kgneo.execution.translation.paths import Paths
from kgneo.execution.translation.values import Translator
from kgneo.language import Edge
from kgneo.language.question import is_named
from kgneo.search.join import Join
from kgneo.search.problem import Problem
from kgneo.store.catalogue import RESOURCE
from kgneo.store.statements import all_of, literal, plain_name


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
        self._entities = Entities(problem.snapshot, self._prefix)
        self._paths = Paths(problem.snapshot, self._entities, self._prefix)
        self._values = Translator(problem, self._entities, self._names, self._prefix)

    def lines(self) -> Iterator[str]:
        question, anchors, names = self._question, self._problem.anchors, self._names
        yield from map(self._anchor, anchors)
        bound, pending = [*anchors] or [question.target], list(question.edges)
        if not anchors:
            yield f"{self._entities.any_node(names[question.target])} WHERE {self._typed(question.target)}"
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
        is_loose = any(stored.get(attribute.key) != value for attribute, value in asked.properties.items())
        if is_loose or self._entities.are_merged:
            return f"MATCH ({name}) WHERE id({name}) = {node}"
        loaded = RESOURCE in snapshot.catalogue.types and snapshot.has_types(ints([node]), [RESOURCE])[0]
        labels = all_of({*self._problem.types[variable], *[RESOURCE] * int(loaded)}, plain_name)
        properties = ", ".join(
            f"{plain_name(at.key)}: {literal(value)}" for at, value in asked.properties.items()
        )
        return f"MATCH ({name}{labels} {{{properties}}})"

    def _typed(self, variable: str) -> str:
        problem, name = self._problem, self._names[variable]
        types = problem.types[variable]
        if not types:
            return (
                " AND ".join(
                    f"NOT {name}:{plain_name(own)}" for own in problem.snapshot.catalogue.hidden_labels
                )
                or "true"
            )
        test = self._entities.has_types(name, types)
        if variable in problem.inferable:
            end = next(iter(problem.anchors), self._question.target)
            nodes = distinct(Join(problem).from_end(end, [variable]).columns[variable])
            if inferred := nodes[~problem.snapshot.has_types(nodes, types)].tolist():
                test += f" OR id({name}) IN {inferred} // their type is inferred"
        return test

    def _edge(self, edge: Edge, bound: Sequence[str]) -> Iterator[str]:
        start = edge.tail if edge.tail in bound else edge.head
        end, name = edge.other(start), self._names.__getitem__
        meaning = self._problem.meanings[edge]
        matches = self._paths.alternatives(
            meaning, start == edge.tail, name(start), name(end), binds=end not in bound
        )
        if end in bound:
            yield "WITH * WHERE " + "\n  OR ".join(
                f"EXISTS {{ {match} RETURN 1 AS one }}" for match in matches
            )
        else:
            yield f"CALL ({name(start)}) {{"
            yield "\n  UNION\n".join(f"  {match}\n  RETURN DISTINCT {name(end)}" for match in matches)
            yield "}"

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
