"""Follows a statement's variables through its clauses and subqueries, binding each part on the way."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from kgneo.binding.bound import BoundStatement
from kgneo.binding.edges import Edges
from kgneo.binding.frames import Known, Scope
from kgneo.binding.names import Names
from kgneo.language import Node
from kgneo.language.expressions import (
    Attribute,
    Call,
    Expression,
    Lambda,
    Literal,
    Variable,
    conjuncts,
    is_aggregate,
)
from kgneo.language.syntax import (
    CallProcedure,
    CallSubquery,
    Clause,
    Entity,
    Group,
    Labels,
    LabelTest,
    Match,
    NodePattern,
    Path,
    Projection,
    Query,
    Relationship,
    Subquery,
    Unwind,
)
from kgneo.language.tokens import Token
from kgneo.store.anchors import MOST_FOUND
from kgneo.store.statements import Type, labels_of


class Binder:
    """Each method takes the scope before a part of the statement, and a clause's returns the one after it."""

    def __init__(self, bound: BoundStatement, names: Names, edges: Edges) -> None:
        self._bound, self._names, self._edges = bound, names, edges

    def query(self, query: Query, start: Scope) -> Scope:
        """Returns the variables that the query returns."""
        returned = []
        for clauses in query.parts:
            scope = start
            for clause in clauses:
                scope = self._bound.after[clause] = self._clause(clause, scope)
            is_returned = isinstance(last := clauses[-1], Projection) and last.returns
            returned.append(
                {name: known for name, known in scope.items() if is_returned and not known.is_outer}
            )
        kinds = {name: {part.get(name, Known()).kind for part in returned} for name in returned[0]}
        united = {name: Known(kind.pop()) if len(kind) == 1 else Known() for name, kind in kinds.items()}
        return returned[0] if len(returned) == 1 else united

    def _clause(self, clause: Clause, scope: Scope) -> Scope:
        if isinstance(clause, Match):
            return self._match(clause, scope)
        if isinstance(clause, Projection):
            return self._projection(clause, scope)
        if isinstance(clause, Unwind):
            self._expressions([clause.expression], scope)
            return {**scope, clause.variable: Known()}
        if isinstance(clause, CallProcedure):
            after = {**scope, **dict.fromkeys(clause.yields, Known())}
            self._expressions([*clause.arguments, clause.where], after)
            return after
        if isinstance(clause, CallSubquery):
            return {**scope, **self._subquery(clause, scope)}
        return scope

    def _subquery(self, clause: CallSubquery, scope: Scope) -> Scope:
        """Without brackets, a subquery imports variables by a first WITH, and they are then its own."""
        if clause.is_scoped:
            imports = scope if clause.imports is None else clause.imports
            return self.query(clause.query, {name: replace(scope[name], is_outer=True) for name in imports})
        own = {name: replace(known, is_outer=False) for name, known in scope.items()}
        parts = [
            self.query(replace(clause.query, parts=(part,)), own if isinstance(part[0], Projection) else {})
            for part in clause.query.parts
        ]
        return parts[0] if len(parts) == 1 else dict.fromkeys(parts[0], Known())

    def _projection(self, clause: Projection, scope: Scope) -> Scope:
        self._expressions((item.expression for item in clause.items), scope)
        after = {name: known for name, known in scope.items() if clause.keeps_all or known.is_outer}
        for item in clause.items:
            if item.variable is None or item.variable not in scope:
                after[item.name] = Known("aggregate" if _is_aggregated(item.expression, scope) else "other")
            elif item.name not in after or item.name != item.variable:
                after[item.name] = replace(scope[item.variable], is_outer=False)
        later = [*(key.expression for key in clause.order), clause.skip, clause.limit, clause.where]
        self._expressions(later, {**scope, **after})
        return after

    def _match(self, match: Match, scope: Scope) -> Scope:
        within = dict(scope)
        # Labels come first, because a node's map may stand at another of its places.
        nodes = [entity for entity in match.entities() if isinstance(entity, NodePattern)]
        written: dict[str, dict[str, Type]] = {node.variable: {} for node in nodes}
        for node in nodes:
            written[node.variable] |= self._types(node.labels)
        for test in conjuncts(match.where):
            if (
                isinstance(test, LabelTest)
                and isinstance(test.subject, Variable)
                and test.subject.variable in written
            ):
                written[test.subject.variable] |= self._types(test.labels)
        for node in nodes:
            within[node.variable] = self._node(node, within.get(node.variable), written[node.variable])
        for entity in match.entities():
            if isinstance(entity, Relationship) and entity.variable not in within:
                within[entity.variable] = (
                    Known("other") if entity.length else Known("relationship", pattern=entity)
                )
        lists = {name for path in match.paths for name in _listed_variables(path)} - scope.keys()
        paths = {path.variable: Known() for path in _paths(match.paths) if path.variable}
        outside = {**within, **dict.fromkeys(lists, Known()), **paths}
        for path in match.paths:
            self._edges.add(path, scope, within)
        for entity in match.entities():
            self._filters(entity, {**outside, **within})
        self._expressions(
            (e.where for p in _paths(match.paths) for e in p.elements if isinstance(e, Group)), within
        )
        self._expressions([match.where], outside)
        self._bound.scopes[match] = scope, outside
        return {**outside, **scope} if match.optional else outside

    def _types(self, labels: Labels | None) -> dict[str, Type]:
        """The types that a node with these labels must have."""
        if labels is None:
            return {}
        meant = [self._names.type_of(name) for name in labels.names]
        self._bound.labels.update(
            {name.span: type_ for name, (_, type_) in zip(labels.names, meant, strict=True)}
        )
        if labels.form == "any":
            return {
                " or ".join(dict(meant)): frozenset(label for _, type_ in meant for label in labels_of(type_))
            }
        return {} if labels.form == "other" else dict(meant)

    def _node(self, pattern: NodePattern, known: Known | None, written: Mapping[str, Type]) -> Known:
        if known is None or known.kind != "node":
            known = Known("node", Node(pattern.place), is_outer=bool(known and known.is_outer))
        types = known.types | frozenset(written.values())
        node = replace(known.node, types={**known.node.types, **dict.fromkeys(written, pattern.place)})
        known = replace(
            known, node=node, types=types, size=min(known.size, self._bound.snapshot.entities.count(types))
        )
        if (constants := self._names.constants(pattern)) is None:
            return known
        keys = {key.text: self._map_key(key, is_constant=True) for key, _ in pattern.properties}
        found = self._names.found(pattern, written, {keys[key]: value for key, value in constants.items()})
        self._bound.found[pattern] = found
        if len(found.nodes) != 1:
            return replace(
                known, size=min(known.size, len(found.nodes)) if len(found.nodes) < MOST_FOUND else known.size
            )
        properties = {
            Attribute(key.place, key.span, pattern.variable, key.text): Literal(
                key.place, key.span, constants[key.text]
            )
            for key, _ in pattern.properties
        }
        anchored = replace(node, properties=properties)
        return replace(known, node=anchored, anchor=found.nodes[0], degrees=found.degrees, size=1)

    def _map_key(self, key: Token, *, is_constant: bool) -> str:
        """A constant name is looked for under several keys, so the graph need not have this one."""
        is_name = key.text == "name" and is_constant
        own = key.text if is_name else self._names.resolved("attribute", key.text, key.place) or key.text
        if own != key.text:
            self._bound.keys[key.span] = own
        return own

    def _filters(self, entity: Entity, scope: Scope) -> None:
        for key, _ in () if entity in self._bound.found else entity.properties:
            own = self._map_key(key, is_constant=False)
            if isinstance(entity, Relationship):
                self._bound.properties_read.setdefault(entity, set()).add(own)
        dynamic = entity.labels.dynamic if entity.labels else ()
        if dynamic and self._names.options.match != "literal":
            self._names.warnings.append("a type or predicate that is given as $(...) is read literally")
        self._expressions([*(value for _, value in entity.properties), entity.where, *dynamic], scope)

    def _expressions(self, expressions: Iterable[Expression | None], scope: Scope) -> None:
        for expression in filter(None, expressions):
            if isinstance(expression, Subquery):
                self.query(
                    expression.query, {name: replace(known, is_outer=True) for name, known in scope.items()}
                )
            elif isinstance(expression, LabelTest):
                self._label_test(expression, scope)
            elif isinstance(expression, Attribute):
                self._attribute(expression, expression.key, scope.get(expression.variable, Known()))
            elif isinstance(expression, Call) and expression.function.startswith("."):
                self._attribute(expression, expression.function[1:], Known())
            elif isinstance(expression, Call):
                self._names.check_names(expression, scope)
            own = dict.fromkeys(expression.names, Known()) if isinstance(expression, Lambda) else {}
            self._expressions(expression.parts, {**scope, **own} if own else scope)

    def _attribute(self, expression: Expression, key: str, owner: Known) -> None:
        if isinstance(expression, Attribute) and owner.kind in ("node", "relationship"):
            own = self._names.attribute(expression, owner)
        else:
            own = self._names.possible_attribute(key)
        self._bound.owners[expression.span] = owner
        if owner.pattern:
            self._bound.properties_read.setdefault(owner.pattern, set()).add(own)
        if own != key:
            self._bound.keys[expression.span] = own

    def _label_test(self, test: LabelTest, scope: Scope) -> None:
        owner = scope.get(test.subject.variable, Known()) if isinstance(test.subject, Variable) else Known()
        predicates = self._bound.snapshot.catalogue.predicate_numbers
        names_predicates = all(name.text in predicates for name in test.labels.names)
        self._bound.owners[test.span] = owner
        if owner.kind == "relationship" or (owner.kind != "node" and names_predicates):
            self._edges.add_names(test.labels.names)
        else:
            self._types(test.labels)


def _is_aggregated(expression: Expression, scope: Scope) -> bool:
    return any(
        is_aggregate(part)
        or (isinstance(part, Subquery) and part.kind == "COUNT")
        or (isinstance(part, Variable) and scope.get(part.variable, Known()).kind == "aggregate")
        for part in expression.walk()
    )


def _paths(paths: Sequence[Path]) -> list[Path]:
    """These paths, and those in brackets inside them."""
    groups = (element for path in paths for element in path.elements if isinstance(element, Group))
    return [*paths, *(inner for group in groups for inner in _paths([group.path]))]


def _listed_variables(path: Path) -> Iterable[str]:
    """Those that stand for one entity inside a repeated part, and for a list outside it."""
    for element in path.elements:
        if isinstance(element, Group):
            inner = (entity.variable for entity in element.path.entities())
            yield from inner if element.repeats else _listed_variables(element.path)
        elif isinstance(element, Relationship) and element.repeats:
            yield element.variable
