"""Reads path patterns, in MATCH and inside expressions."""

from abc import abstractmethod
from dataclasses import replace
from typing import Any, Literal

from kgneo.errors import QuestionError
from kgneo.language.expressions import Expression
from kgneo.language.operands import OperandParser
from kgneo.language.syntax import (
    Clause,
    Group,
    Item,
    Match,
    NodePattern,
    Path,
    Projection,
    Query,
    Relationship,
    Subquery,
)
from kgneo.language.tokens import Span, Token

MAX_RELATIONSHIPS = 16
"""In one MATCH, where each must differ from every other."""

_SHORTEST = ("SHORTESTPATH", "ALLSHORTESTPATHS")
_SELECTORS = ("ANY", "ALL", "SHORTEST")


class PatternParser(OperandParser):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.predicates: list[Token] = []

    @abstractmethod
    def query(self) -> Query:
        """Clauses, up to a closing brace or the end."""

    def paths(self) -> tuple[Path, ...]:
        paths = [self._path()]
        while self.accept(","):
            paths.append(self._path())
        edges = [entity for path in paths for entity in path.entities() if isinstance(entity, Relationship)]
        if len(edges) > MAX_RELATIONSHIPS:
            raise QuestionError(
                f"the MATCH has {len(edges)} edges; the limit is {MAX_RELATIONSHIPS}", edges[-1].place
            )
        return tuple(paths)

    def subquery(self) -> Expression | None:
        first, start = self.token, self.at
        kind: Literal["EXISTS", "COUNT", "COLLECT", "comprehension", "shortest"]
        if (
            first.key in ("EXISTS", "COUNT", "COLLECT")
            and self.sees("{", ahead=1)
            and not self.sees(".", ahead=2)
        ):
            kind = "EXISTS" if first.key == "EXISTS" else "COUNT" if first.key == "COUNT" else "COLLECT"
            query = self._braced()
        elif first.key in _SHORTEST and self.sees("(", "(", ahead=1):
            kind, query = "shortest", self._bare(self._path())
        elif self._past_path(0):
            kind, query = "EXISTS", self._bare(self._simple_path())
        elif self.sees("EXISTS", "(") and (end := self._past_path(2)) and self.sees(")", ahead=end):
            self.at += 2
            kind, query = "EXISTS", self._bare(self._simple_path())
            self.expect(")")
        elif self.sees("[") and self._sees_comprehension():
            kind, query = "comprehension", self._comprehension()
        else:
            return None
        return Subquery(first.place, self.since(first), kind, query, self.spelling(start))

    def _braced(self) -> Query:
        self.at += 2
        first = self.token
        with self.in_subquery():
            if self.sees("(") or self.sees("=", ahead=1) or first.key in (*_SELECTORS, *_SHORTEST):
                paths, where = self.paths(), self.where()
                query = Query(self.since(first), ((Match(self.since(first), paths, where),),))
            else:
                query = self.query()
        self.expect("}")
        return query

    @staticmethod
    def _bare(path: Path) -> Query:
        return Query(path.span, ((Match(path.span, (path,), None),),))

    def _sees_comprehension(self) -> bool:
        end = self._past_path(3 if self.sees("=", ahead=2) else 1)
        return bool(end) and self.peek(end).key in ("WHERE", "|")

    def _comprehension(self) -> Query:
        """`[pattern WHERE condition | value]`, as a MATCH and a RETURN whose span is the value's."""
        opener, _, first = self.at, self.take(), self.token
        with self.in_subquery():
            path, where = self._path(), self.condition_before_bar(opener)
            match = Match(self.since(first), (path,), where)
            self.expect("|")
            start, value = self.token, self.expression()
        item = Item(self.since(start), value, "", is_aliased=True)
        clauses: tuple[Clause, ...] = (
            match,
            Projection(item.span, True, False, False, (item,), (), None, None, None),
        )
        query = Query(self.since(first), (clauses,))
        self.expect("]")
        return query

    def _past_path(self, ahead: int) -> int:
        """How far ahead a path ends that starts `ahead` and has a relationship. 0 if none starts there.

        A bracket opens a node only if an arrow and another node follow it.
        """
        inside = ahead + 1 + (self.sees_name(ahead + 1) and not self.sees("WHERE", ahead=ahead + 1))
        if not self.sees("(", ahead=ahead) or self.peek(inside).key not in (")", ":", "{", "IS", "WHERE"):
            return 0
        end, at = 0, self.past(ahead)
        while self.sees("-", ahead=(at := at + self.sees("<", ahead=at))):
            at = self.past(at + 1) if self.sees("[", ahead=at + 1) else at + 1
            node = at + 1 + self.sees(">", ahead=at + 1)
            if not (self.sees("-", ahead=at) and self.sees("(", ahead=node)):
                break
            end = at = self.past(node)
        return end

    def _simple_path(self) -> Path:
        """A path inside an expression, where a minus after it is arithmetic."""
        first, end = self.token, self.at + self._past_path(0)
        elements: list[NodePattern | Relationship] = [self._node()]
        while self.at < end:
            elements += (self._relationship(), self._node())
        return Path(self.since(first), None, tuple(elements))

    def _path(self) -> Path:
        first, variable = self.token, None
        if self.sees_name() and self.sees("=", ahead=1):
            variable = self.take().text
            self.take()
        selects = self._selector()
        if shortest := self.accept_any(*_SHORTEST):
            self.expect("(")
            elements = self._elements()
            self.expect(")")
            selects = "one" if shortest == _SHORTEST[0] else "some"
            return Path(self.since(first), variable, elements, selects, is_function=True)
        elements = self._elements()
        return Path(self.since(first), variable, elements, selects)

    def _selector(self) -> Literal["every", "one", "some"]:
        words = []
        while (
            self.token.key in (*_SELECTORS, "PATH", "PATHS", "GROUP", "GROUPS") or self.token.kind == "number"
        ):
            words.append(self.take().text.upper())
        chosen = {*words} - {"PATH", "PATHS"}
        return "every" if chosen <= {"ALL"} else "one" if chosen <= {"ANY", "SHORTEST", "1"} else "some"

    def _elements(self) -> tuple[NodePattern | Relationship | Group, ...]:
        elements: list[NodePattern | Relationship | Group] = []
        while not elements or self.sees("("):
            opens_path = self.sees("(", ahead=1) or self.sees("=", ahead=2) or self.peek(1).key in _SHORTEST
            elements.append(self._group() if self.sees("(") and opens_path else self._node())
            while isinstance(elements[-1], NodePattern) and self.token.key in ("-", "<"):
                elements += (self._relationship(), self._node())
        return tuple(elements)

    def _group(self) -> Group:
        first = self.take()
        with self.nested():
            path, where = self._path(), self.where()
        self.expect(")")
        repeats = self._quantifier() is not None
        return Group(self.since(first), path, where, repeats)

    def _node(self) -> NodePattern:
        first = self.token
        self.expect("(")
        fields = self._head(first) | self._filters()
        self.expect(")")
        return NodePattern(self.since(first), **fields)

    def _relationship(self) -> Relationship:
        first, leftward, length = self.token, self.accept("<"), None
        self.expect("-")
        if self.accept("["):
            fields, star = self._head(first), self.token
            if self.accept("*"):
                while self.token.kind == "number" or self.sees(".."):
                    self.take()
                length = self.since(star)
            fields |= self._filters()
            self.expect("]")
        else:
            fields = {
                "place": first.place,
                "variable": _unnamed(first),
                "labels": None,
                "properties": (),
                "where": None,
            }
        self.expect("-")
        rightward, quantifier = self.accept(">"), self._quantifier()
        found = Relationship(
            self.since(first),
            leftward=leftward,
            rightward=rightward,
            length=length,
            quantifier=quantifier,
            **fields,
        )
        self.predicates += found.labels.names if found.labels else ()
        return replace(found, leftward=False, rightward=False) if leftward and rightward else found

    def _head(self, first: Token) -> dict[str, Any]:
        """A node's or a relationship's variable and labels."""
        is_keyword = self.token.key in ("WHERE", "IS") and self.peek(1).key not in (")", "]", ":", "{")
        variable = self.take().text if self.sees_name() and not is_keyword else _unnamed(first)
        labels = self.labels() if self.accept_any(":", "IS") else None
        return {"place": first.place, "variable": variable, "labels": labels}

    def _filters(self) -> dict[str, Any]:
        with self.nested():
            return {"properties": self.entries() if self.sees("{") else (), "where": self.where()}

    def _quantifier(self) -> Span | None:
        first = self.token
        if first.key not in ("+", "*", "{"):
            return None
        self.at += self.past()
        return self.since(first)


def _unnamed(first: Token) -> str:
    return f"\0{first.span.start}"
