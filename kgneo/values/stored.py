"""Which kinds of value an attribute holds, by a scan. Only a statement that is printed needs to know."""

from collections.abc import Collection

from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, NewNames, Type, all_of, literal, statement
from kgneo.values.kinds import Kinds, tallied
from kgneo.values.readings import Readings, Value, each_value


def stored_kinds(snapshot: Snapshot, key: str, types: Collection[Type]) -> Kinds:
    kind = Readings(literal, NewNames("")).kinds(Value("value", Kinds.ANY, is_simple=True))
    text = statement(
        "catalogue/value_kinds", labels=all_of(types), values=Cypher(each_value("stored")), kind=Cypher(kind)
    )

    def scan() -> Kinds:
        records = snapshot.read(text, key=key)
        kinds = tallied({kind: count for kind, count, _ in records})
        return kinds | Kinds.LIST if any(is_list for _, _, is_list in records) else kinds

    return snapshot.remember((text, key), scan)
