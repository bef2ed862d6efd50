"""Steps, types and values as Cypher, where sameAs edges may make one entity of several nodes."""

from collections.abc import Collection
from itertools import count

from kgneo.store.merged import best_described
from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, Type, all_of, plain_name
from kgneo.store.steps import Step


class Entities:
    """A variable always holds the node that represents its entity."""

    def __init__(self, snapshot: Snapshot, prefix: str) -> None:
        self.are_merged = bool(snapshot.same_as)
        self.steps = frozenset(Step(name, forward) for name in snapshot.same_as for forward in (True, False))
        self._same = f"-[:{'|'.join(map(plain_name, sorted(snapshot.same_as)))}*0..]-"
        self._names = (f"{prefix}twin{number}" for number in count(1))

    def step(self, start: str, arrow: str, end: str, test: str = "", *, any_path: bool = False) -> str:
        """Clauses that bind `end` to what an arrow leads to. `test` calls the arrow's first node {near}."""
        near, far = (next(self._names), next(self._names)) if self.are_merged else (start, end)
        match = f"MATCH {'ANY ' * any_path}({near}){arrow}({far})"
        match += f" WHERE {test.replace('{near}', near, 1)}" if test else ""
        return (
            f"MATCH ({start}){self._same}({near}) {match} {self.represented(far, end)}"
            if self.are_merged
            else match
        )

    def represented(self, node: str, name: str) -> str:
        """A clause that binds `name` to the node that represents the entity of `node`."""
        twins = f"MATCH ({node}){self._same}({name}) WITH DISTINCT {name}"
        return f"CALL ({node}) {{ {twins} RETURN {name} ORDER BY {best_described(Cypher(name))} LIMIT 1 }}"

    def any_node(self, name: str) -> str:
        """Clauses that bind `name` to each entity."""
        if not self.are_merged:
            return f"MATCH ({name})"
        return f"MATCH ({(node := next(self._names))}) {self.represented(node, name)} WITH DISTINCT {name}"

    def is_part(self, node: str, entity: str) -> str:
        if not self.are_merged:
            return f"{node} = {entity}"
        return (
            f"EXISTS {{ MATCH ({entity}){self._same}({(twin := next(self._names))}) WHERE {twin} = {node} }}"
        )

    def has_types(self, name: str, types: Collection[Type]) -> str:
        if not self.are_merged:
            return name + all_of(types, plain_name)
        tests = sorted(f"EXISTS {{ ({name}){self._same}({all_of([type_], plain_name)}) }}" for type_ in types)
        return f"({' AND '.join(tests)})"

    def values(self, name: str, key: str) -> str:
        """A list of the distinct values that any node of a merged entity has."""
        twin, value = next(self._names), next(self._names)
        twins = f"MATCH ({name}){self._same}({twin}) WITH DISTINCT {twin} ORDER BY id({twin})"
        merged = (
            f"COLLECT {{ {twins} UNWIND [] + {twin}.{plain_name(key)} AS {value} RETURN DISTINCT {value} }}"
        )
        is_merged = f"COUNT {{ {twins} RETURN {twin} }} > 1"
        return f"CASE WHEN {is_merged} THEN {merged} ELSE {name}.{plain_name(key)} END"
