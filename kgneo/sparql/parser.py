"""From rdflib's parse tree to kgneo's own, with the standard's rules on where a variable may be bound."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime
from functools import lru_cache, reduce
from typing import Any
from urllib.parse import urljoin

import rdflib
from rdflib.plugins.sparql.parserutils import CompValue

from kgneo.errors import QuestionError
from kgneo.iris import XSD
from kgneo.profile.vocabulary import common_prefixes
from kgneo.sparql.grammar import TOO_DEEP, parse_tree
from kgneo.sparql.syntax import (
    Bind,
    Call,
    Constant,
    Element,
    Exists,
    Expression,
    Group,
    Iri,
    LeftJoin,
    Literal,
    Minus,
    Path,
    Place,
    Select,
    Triple,
    Union,
    Values,
    Variable,
    in_scope,
    mentioned,
)

_JOINERS = {"ConditionalOrExpression": "||", "ConditionalAndExpression": "&&"}
_UNARY = {"UnaryNot": "!", "UnaryMinus": "negate", "UnaryPlus": "number"}
_DATATYPES = {bool: "boolean", int: "integer", float: "double", datetime: "dateTime", date: "date"}


def parse(text: str, parameters: Mapping[str, Any]) -> Select:
    """A parameter gives its value to the variable that is written with $. An IRI stands in angle brackets."""
    try:
        query = _parsed(text)
    except RecursionError:
        raise QuestionError(TOO_DEEP) from None
    given = [
        Values((Variable(name),), ((_constant(name, value),),))
        for name, value in parameters.items()
        if re.search(rf"\${re.escape(name)}\b", text)
    ]
    return replace(query, where=replace(query.where, elements=(*given, *query.where.elements)))


def _constant(name: str, value: Any) -> Constant:
    if isinstance(value, str):
        return Iri(value[1:-1]) if re.fullmatch(r"<\S+>", value) else Literal(value)
    if type(value) not in _DATATYPES:
        raise QuestionError(f"${name} cannot be this {type(value).__name__} in SPARQL", advice="use VALUES")
    spelt = value.isoformat() if isinstance(value, date) else str(value).lower()
    return Literal(spelt, XSD + _DATATYPES[type(value)])


@lru_cache(maxsize=256)
def _parsed(text: str) -> Select:
    (prologue, query), titles = parse_tree(text)
    reader = _Reader(prologue, titles)
    if query.name == "AskQuery":
        column = Bind(Variable("ask"), Exists(Group((reader.select(query),))))
        return Select((column,), Group(), is_ask=True)
    if not (found := reader.select(query)).columns:
        raise QuestionError("SELECT * has no variable to show", advice="use ASK")
    return found


class _Reader:
    def __init__(self, prologue: Iterable[CompValue], titles: Mapping[str, str]) -> None:
        self._titles, self._base = titles, ""
        self._prefixes: dict[str, str] = {}
        self._blanks: dict[str, Variable] = {}
        self._label_services: list[CompValue] = []
        for line in prologue:
            if line.name == "Base":
                self._base = self._absolute(line.iri)
            else:
                self._prefixes[line.prefix or ""] = self._absolute(line.iri)

    def select(self, tree: CompValue) -> Select:
        outer, self._label_services = self._label_services, []
        where = self._group(tree.where)
        if tree.valuesClause is not None:
            where = Group((self._values(tree.valuesClause), where))
        keys = tuple(self._key(key, number) for number, key in enumerate(_conditions(tree.groupby)))
        columns = tuple(
            Bind(self._variable(column.var or column.evar), self._expression(column.var or column.expr))
            for column in tree.projection or ()
        )
        having = tuple(map(self._expression, _conditions(tree.having)))
        order = tuple((self._expression(key.expr), key.order == "DESC") for key in _conditions(tree.orderby))
        for service in self._label_services:
            where = Group((where, *self._labels(service, where, mentioned((columns, keys, having, order)))))
        self._label_services = outer
        cut = tree.limitoffset or {}
        offset, limit = (int(cut[word]) if word in cut else None for word in ("offset", "limit"))
        query = Select(columns, where, bool(tree.modifier), keys, having, order, offset or 0, limit)
        return _checked(query, is_star=not columns and tree.name != "AskQuery")

    def _key(self, tree: Any, number: int) -> Bind:
        is_bracketed = isinstance(tree, CompValue) and tree.name == "GroupAs"
        expression = self._expression(tree.expr if is_bracketed else tree)
        if is_bracketed and tree.var:
            return Bind(self._variable(tree.var), expression)
        return Bind(expression if isinstance(expression, Variable) else Variable(f" key{number}"), expression)

    def _labels(self, service: CompValue, where: Group, used: list[Variable]) -> Iterator[Bind]:
        """Wikidata's service binds ?xLabel for ?x, or else the variables that its own triples name."""
        triples = [part for part in self._group(service.graph).elements if isinstance(part, Triple)]
        lists = (triple.object.text for triple in triples if isinstance(triple.object, Literal))
        languages = tuple(map(Literal, re.findall(r"(?<![\w\[])[a-z][a-zA-Z-]*", ",".join(lists))[:1]))
        bound, asked = in_scope(where), [triple for triple in triples if isinstance(triple.object, Variable)]
        for triple in asked:
            if not isinstance(triple.predicate, Iri) or not triple.predicate.text.endswith("label"):
                raise QuestionError("SERVICE wikibase:label gives only rdfs:label here")
            assert isinstance(triple.object, Variable)
            yield Bind(triple.object, Call("label", (triple.subject, *languages)))
        for variable in () if asked else (variable for variable in used if variable not in bound):
            found = re.fullmatch("(.+?)(Label|AltLabel|Description)", variable.name)
            if found and Variable(found[1]) in bound:
                if found[2] != "Label":
                    raise QuestionError(f"SERVICE wikibase:label cannot give ?{variable.name}, only labels")
                yield Bind(variable, Call("label", (Variable(found[1]), *languages)))

    def _group(self, tree: CompValue) -> Group:
        if tree.name == "SubSelect":
            return Group((self.select(tree),))
        elements, filters = list[Element](), []
        for part in tree.part or ():
            match part.name:
                case "TriplesBlock":
                    terms = [term for block in part.triples for term in block]
                    elements += map(self._triple, terms[::3], terms[1::3], terms[2::3])
                case "Filter":
                    filters.append(self._expression(part.expr))
                case "OptionalGraphPattern":
                    elements.append(LeftJoin(self._group(part.graph)))
                case "MinusGraphPattern":
                    elements.append(Minus(self._group(part.graph)))
                case "GroupOrUnionGraphPattern":
                    groups = tuple(map(self._group, part.graph))
                    elements.append(Union(groups) if len(groups) > 1 else _unwrapped(groups[0]))
                case "Bind":
                    _check_new(self._variable(part.var), in_scope(Group(tuple(elements))))
                    elements.append(Bind(self._variable(part.var), self._expression(part.expr)))
                case "InlineData":
                    elements.append(self._values(part))
                case _:  # The grammar has refused GRAPH, and any other SERVICE.
                    self._label_services.append(part)
        return Group(tuple(elements), tuple(filters))

    def _values(self, tree: CompValue) -> Values:
        variables = tuple(map(self._variable, tree.var or ()))
        rows = [[row] if isinstance(row, str | CompValue) else [*row] for row in tree.value or ()]
        if any(len(row) != len(variables) for row in rows):
            raise QuestionError("each row of VALUES needs a value or UNDEF for each of its variables")
        cells = (tuple(None if type(cell) is str else self._constant(cell) for cell in row) for row in rows)
        return Values(variables, tuple(cells))

    def _triple(self, subject: Any, predicate: Any, object_: Any) -> Triple:
        verb = self._variable(predicate) if isinstance(predicate, rdflib.Variable) else self._path(predicate)
        return Triple(self._place(subject), verb, self._place(object_))

    def _path(self, tree: Any) -> Iri | Path:
        match tree.name if isinstance(tree, CompValue) else "pname":
            case "pname":
                return self._iri(tree)
            case "PathAlternative" | "PathSequence":
                parts = tuple(map(self._path, tree.part))
                return Path("/" if tree.name == "PathSequence" else "|", parts) if parts[1:] else parts[0]
            case "PathElt":
                return Path(tree.mod, (self._path(tree.part),)) if tree.mod else self._path(tree.part)
            case "PathEltOrInverse":
                return Path("^", (self._path(tree.part),))
            case "PathNegatedPropertySet":
                return Path("!", tuple(map(self._path, tree.part or ())))
        raise QuestionError("cannot answer ^ inside a negated path", advice="write !(a|^b) as !a|^!b")

    def _expression(self, tree: Any) -> Expression:
        if not isinstance(tree, CompValue) or tree.name in ("pname", "literal"):
            return self._place(tree)
        name, function = tree.name, tree.name.partition("_")[2].lower()
        if name.endswith("Expression"):
            return self._operation(tree)
        if name in _UNARY:
            return Call(_UNARY[name], (self._expression(tree.expr),))
        if function.endswith("exists"):
            exists = Exists(self._group(tree.graph))
            return Call("!", (exists,)) if function == "notexists" else exists
        if name.startswith("Aggregate"):
            arguments = () if type(tree.vars) is str else (self._expression(tree.vars),)
            if function == "groupconcat":
                separator = Literal(" " if tree.separator is None else str(tree.separator))
                return Call("group_concat", (*arguments, separator), bool(tree.distinct))
            return Call(function, arguments, bool(tree.distinct))
        if name == "Function":
            spelt = self._known_iri(tree.iri)
            return Call(spelt.replace(XSD, "xsd:"), self._expressions(tree.expr or ()))
        is_list = function in ("concat", "coalesce")
        return Call(function, self._expressions(tree.arg if is_list else tree.values()))

    def _expressions(self, trees: Any) -> tuple[Expression, ...]:
        """rdflib gives rdf:nil for an empty list."""
        return () if isinstance(trees, rdflib.URIRef) else tuple(map(self._expression, trees))

    def _operation(self, tree: CompValue) -> Expression:
        first = self._expression(tree.expr)
        if tree.other is None:
            return first
        if tree.name in _JOINERS:
            return Call(_JOINERS[tree.name], (first, *self._expressions(tree.other)))
        if tree.name != "RelationalExpression":
            pairs = zip(tree.op, self._expressions(tree.other), strict=True)
            return reduce(lambda left, pair: Call(pair[0], (left, pair[1])), pairs, first)
        if tree.op.endswith("IN"):
            listed = Call("in", (first, *self._expressions(tree.other)))
            return listed if tree.op == "IN" else Call("!", (listed,))
        compared = Call("=" if tree.op == "!=" else tree.op, (first, self._expression(tree.other)))
        return Call("!", (compared,)) if tree.op == "!=" else compared

    def _place(self, tree: Any) -> Place:
        if isinstance(tree, rdflib.BNode):
            return self._blanks.setdefault(str(tree), Variable(f" blank{len(self._blanks)}"))
        return self._variable(tree) if isinstance(tree, rdflib.Variable) else self._constant(tree)

    def _variable(self, tree: rdflib.Variable) -> Variable:
        return Variable(self._titles.get(str(tree), str(tree)))

    def _constant(self, tree: Any) -> Constant:
        if isinstance(tree, rdflib.Literal):
            return Literal(str(tree), str(tree.datatype or ""))
        if isinstance(tree, CompValue) and tree.name == "literal":
            datatype = "" if tree.datatype is None else self._known_iri(tree.datatype)
            return Literal(str(tree.string), datatype, (tree.lang or "").lower())
        return self._iri(tree)

    def _iri(self, tree: Any) -> Iri:
        if not isinstance(tree, CompValue):
            return Iri(self._absolute(tree))
        prefix, local = tree.prefix or "", re.sub(r"\\(.)", r"\1", tree.localname or "")
        return Iri(self._prefixes[prefix] + local) if prefix in self._prefixes else Iri(local, prefix)

    def _known_iri(self, tree: Any) -> str:
        """For a datatype or a function, which do not depend on the graph's prefixes."""
        iri = self._iri(tree)
        return (
            iri.text if iri.prefix is None else common_prefixes().get(iri.prefix, f"{iri.prefix}:") + iri.text
        )

    def _absolute(self, iri: str) -> str:
        """urljoin drops an empty fragment, with which many namespaces end."""
        if not self._base or re.match(r"[a-zA-Z][\w+.-]*:", iri):
            return str(iri)
        return urljoin(self._base, str(iri)).removesuffix("#") + "#" * iri.endswith("#")


def _conditions(clause: CompValue | None) -> list[Any]:
    return [] if clause is None else clause.condition


def _unwrapped(group: Group) -> Element:
    is_subquery = len(group.elements) == 1 and isinstance(group.elements[0], Select) and not group.filters
    return group.elements[0] if is_subquery else group


def _checked(query: Select, *, is_star: bool) -> Select:
    """rdflib's parser checks no scopes."""
    bound = in_scope(query.where)
    if is_star and query.aggregates:
        raise QuestionError("SELECT * cannot be grouped", advice="name the keys and the aggregates")
    if is_star:
        return replace(query, columns=tuple(Bind(each, each) for each in bound if each.is_named))
    for part in (query.keys, query.columns):
        own = [key.variable for key in query.keys] if query.aggregates and part is query.columns else bound
        for number, item in enumerate(part):
            earlier = [other.variable for other in part[:number]]
            _check_new(item.variable, earlier if item.expression == item.variable else [*earlier, *own])
    return query


def _check_new(variable: Variable, bound: list[Variable]) -> None:
    if variable in bound:
        raise QuestionError(f"?{variable.name} is bound already", advice="choose another name")
