"""Cypher for a graph in which sameAs edges make one entity of several nodes."""

from collections.abc import Callable, Collection, Sequence

from kgneo.store.merged import best_described
from kgneo.store.statements import Cypher, Type, all_of, first_present, plain_name


class SameAs:
    """A variable always holds the node that represents its entity. `name` gives a new variable's name."""

    def __init__(self, predicates: Collection[str], name: Callable[[str], str]) -> None:
        self.merges = bool(predicates)
        self._edge = f"-[:{'|'.join(map(plain_name, sorted(predicates)))}]-"
        self._name = name

    def step(self, start: str, arrow: str, end: str) -> str:
        """Clauses that bind `end` to what an arrow leads to."""
        if not self.merges:
            return f"MATCH ({start}){arrow}({end})"
        near, far = self._name("twin"), self._name("twin")
        return f"{self._twins(start, near)} MATCH ({near}){arrow}({far}) {self.represented(far, end)}"

    def represented(self, node: str, name: str) -> str:
        """A clause that binds `name` to the node that represents the entity of `node`."""
        twin = self._name("twin")
        order = best_described(Cypher(twin))
        best = f"COLLECT {{ {self._twins(node, twin)} RETURN {twin} ORDER BY {order} }}[0]"
        return f"WITH *, {self._if_merged(node, best, node)} AS {name}"

    def has_types(self, node: str, types: Collection[Type]) -> str:
        tests = (self.any_twin(node, all_of([type_], plain_name)) for type_ in types)
        return f"({' AND '.join(sorted(tests))})" if self.merges else node + all_of(types, plain_name)

    def any_twin(self, node: str, test: str) -> str:
        """Whether any node of the entity passes a label test such as `:Car`."""
        if not self.merges:
            return node + test
        twin = self._name("twin")
        return self._if_merged(
            node, f"EXISTS {{ {self._twins(node, twin)} WHERE {twin}{test} }}", node + test
        )

    def degree(self, node: str, arrow: str) -> str:
        """How many edges an arrow matches from the nodes of the entity."""
        if not self.merges:
            return f"COUNT {{ ({node}){arrow}() }}"
        twin = self._name("twin")
        return f"COUNT {{ {self._twins(node, twin)} MATCH ({twin}){arrow}() }}"

    def value(self, node: str, keys: Sequence[str]) -> str:
        """An attribute of the entity, by its names: a list where its nodes have several distinct values."""
        own = first_present(node, keys)
        if not self.merges:
            return own
        twin, value, values = self._name("twin"), self._name("value"), self._name("values")
        each = f"WITH {twin} ORDER BY id({twin}) UNWIND [] + {first_present(twin, keys)} AS {value}"
        found = f"COLLECT {{ {self._twins(node, twin)} {each} RETURN DISTINCT {value} }}"
        one = f"[{values} IN [{found}] | CASE WHEN size({values}) > 1 THEN {values} ELSE {values}[0] END][0]"
        return self._if_merged(node, one, own)

    def _twins(self, node: str, twin: str) -> str:
        """A shortest path is found breadth first, where `*0..` would list every trail among the twins."""
        return f"MATCH ANY SHORTEST ({node}){self._edge}{{0,}}({twin})"

    def _if_merged(self, node: str, then: str, otherwise: str) -> str:
        return f"CASE WHEN EXISTS {{ ({node}){self._edge}() }} THEN {then} ELSE {otherwise} END"
