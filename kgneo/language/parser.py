"""Reads a statement's clauses, and refuses those that write, administer or fetch.

The parser takes more than Neo4j does: it needs only the structure, and Neo4j checks the rest.
"""

import logging
from functools import lru_cache

from kgneo.errors import NotReadOnlyError, QuestionError
from kgneo.language.expressions import Call, Variable
from kgneo.language.patterns import PatternParser
from kgneo.language.syntax import (
    CallProcedure,
    CallSubquery,
    Clause,
    Finish,
    Item,
    Match,
    Projection,
    Query,
    SortKey,
    Statement,
    Unwind,
)
from kgneo.language.tokens import Token

log = logging.getLogger(__name__)

_WRITES = ("CREATE", "MERGE", "SET", "DELETE", "DETACH", "NODETACH", "REMOVE", "DROP", "FOREACH", "INSERT")
_ADMINISTERS = ("SHOW", "TERMINATE", "ALTER", "RENAME", "GRANT", "DENY", "REVOKE", "START", "STOP", "ENABLE")
_REFUSALS = {
    **dict.fromkeys(_WRITES, "a question never writes"),
    **dict.fromkeys((*_ADMINISTERS, "DEALLOCATE", "REALLOCATE", "DRYRUN"), "a question never administers"),
    "LOAD": "a question reads no file or URL, so it has no LOAD CSV; `kgneo load` fills the graph",
}
_CUTS = ("ORDER", "SKIP", "OFFSET", "LIMIT")


@lru_cache(maxsize=256)
def parse(text: str) -> Statement:
    statement = _Parser(text).statement()
    log.debug("parsed %d tokens", len(statement.tokens) - 1)
    return statement


class _Parser(PatternParser):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._procedures: list[Token] = []
        self._databases: list[Token] = []
        self._has_star = False

    def statement(self) -> Statement:
        first = self.token
        if self.accept("CYPHER"):
            self.at += self.token.kind == "number"
            while self.sees("=", ahead=1) and self.sees_name(2):
                self.at += 3
        options = self.since(first) if self.at else first.span._replace(end=first.span.start)
        query = self.query()
        if self.accept(";") and self.token.kind != "end":
            raise self.refusal("ask one question at a time")
        if self.token.kind != "end":
            raise self.unexpected()
        return Statement(
            self.text,
            tuple(self.tokens),
            query,
            options,
            tuple(self.predicates),
            tuple(self.parameters),
            tuple(self.functions),
            tuple(self._procedures),
            tuple(self._databases),
            self._has_star,
        )

    def query(self) -> Query:
        first, parts = self.token, [self._clauses()]
        is_distinct = False
        while self.accept("UNION"):
            is_distinct = self.accept_any("ALL", "DISTINCT") != "ALL"
            parts.append(self._clauses())
        return Query(self.since(first), tuple(parts), is_distinct)

    def _clauses(self) -> tuple[Clause, ...]:
        clauses: list[Clause] = []
        while not clauses or not (self.token.kind == "end" or self.token.key in (";", "}", "UNION")):
            if self.accept("USE"):
                self.accept("GRAPH")
                self._databases.append(self.dotted_name())
            elif self.token.key in ("EXPLAIN", "PROFILE"):
                raise self.refusal("`kgneo explain --cypher` prints the statement that Neo4j runs")
            elif self.token.key in _REFUSALS:
                raise self.refusal(_REFUSALS[self.token.key], NotReadOnlyError)
            elif clauses and isinstance(clauses[-1], Projection) and clauses[-1].returns:
                raise self.unexpected("ORDER", "LIMIT", "DESC", "AS", '","')
            else:
                clauses.append(self._clause())
        return tuple(clauses)

    def _clause(self) -> Clause:
        first, optional = self.token, self.accept("OPTIONAL")
        if self.accept("MATCH"):
            paths, hinted = self.paths(), self._hints()
            where = self.where()
            return Match(self.since(first), paths, where, optional, hinted)
        if self.accept("CALL"):
            return self._procedure(first) if self.sees_name() else self._subquery(first, optional)
        if optional:
            raise self.unexpected("MATCH", "CALL")
        if self.token.key in ("WITH", "RETURN", *_CUTS):
            return self._projection_clause()
        if self.accept("UNWIND"):
            items = self.expression()
            self.expect("AS")
            variable = self.name().text
            return Unwind(self.since(first), items, variable)
        if self.accept("FINISH"):
            return Finish(first.span)
        raise self.unexpected("MATCH", "WHERE", "WITH", "RETURN")

    def _hints(self) -> bool:
        start = self.at
        while self.accept("USING"):
            if self.accept("JOIN", "ON"):
                self._names()
                continue
            while not self.accept(":"):
                self.name()
            self.name()
            self.at += self.past() if self.sees("(") else 0
        return self.at > start

    def _names(self) -> tuple[str, ...]:
        names = [self.name().text]
        while self.accept(","):
            names.append(self.name().text)
        return tuple(names)

    def _subquery(self, first: Token, optional: bool) -> CallSubquery:
        imports, is_scoped = None, self.accept("(")
        if is_scoped:
            imports = None if self.accept("*") else () if self.sees(")") else self._names()
            self.expect(")")
        self.expect("{")
        with self.in_subquery():
            query = self.query()
        self.expect("}")
        if self.sees("IN"):
            raise QuestionError(
                "a question runs in one read transaction", self.token.place, "leave out IN TRANSACTIONS"
            )
        return CallSubquery(self.since(first), query, imports, is_scoped, optional)

    def _procedure(self, first: Token) -> CallProcedure:
        self._procedures.append(self.dotted_name())
        arguments, yields = self.expressions(")") if self.accept("(") else [], list[str]()
        if self.accept("YIELD") and not self.accept("*"):
            while not yields or self.accept(","):
                name = self.name()
                yields.append((self.name() if self.accept("AS") else name).text)
        where = self.where()
        return CallProcedure(self.since(first), tuple(arguments), tuple(yields), where)

    def _projection_clause(self) -> Projection:
        first, keyword = self.token, self.accept_any("WITH", "RETURN")
        distinct, keeps_all, items = False, True, []
        if keyword:
            distinct = self.peek(1).key not in (",", ".", "AS") and self.accept("DISTINCT")
            keeps_all = self.accept("*")
            self._has_star |= keeps_all
            items = [] if keeps_all else [self._item()]
            while self.accept(","):
                items.append(self._item())
        order: list[SortKey] = []
        if self.accept("ORDER"):
            self.expect("BY")
            while not order or self.accept(","):
                key, direction = self.expression(), self.accept_any("ASC", "ASCENDING", "DESC", "DESCENDING")
                order.append(SortKey(key, direction.startswith("DESC")))
        skip = self.expression() if self.accept_any("SKIP", "OFFSET") else None
        limit = self.expression() if self.accept("LIMIT") else None
        where = self.where() if keyword == "WITH" else None
        return Projection(
            self.since(first),
            keyword == "RETURN",
            distinct,
            keeps_all,
            tuple(items),
            tuple(order),
            skip,
            limit,
            where,
        )

    def _item(self) -> Item:
        first, expression = self.token, self.expression()
        span = self.since(first)
        if self.accept("AS"):
            return Item(span, expression, self.name().text, is_aliased=True)
        is_variable = isinstance(expression, Variable) and span == first.span
        # Cypher names a map projection such as `p{.name}` after its variable.
        is_variable |= (
            isinstance(expression, Call)
            and expression.function.startswith("projection ")
            and span == expression.span
        )
        return Item(
            span, expression, first.text if is_variable else self.text[slice(*span)], is_aliased=False
        )
