"""Which kinds of value an attribute holds, by a scan. Only a statement that is printed needs to know."""

from collections.abc import Collection

from kgneo.store.snapshot import Snapshot
from kgneo.store.statements import Cypher, NewNames, Type, all_of, literal, statement
from kgneo.values.kinds import Kinds
from kgneo.values.readings import Readings, Value, each_value, united


def stored_kinds(snapshot: Snapshot, key: str, types: Collection[Type]) -> Kinds:
    kind = Readings(literal, NewNames("")).kinds(Value("value", Kinds.ANY, is_simple=True))
    text = statement(
        "catalogue/value_kinds", labels=all_of(types), values=Cypher(each_value("stored")), kind=Cypher(kind)
    )

    def scan() -> Kinds:
        records = snapshot.read(text, key=key)
        return united(Kinds(kind) | (Kinds.LIST if is_list else Kinds.NONE) for kind, is_list in records)

    return snapshot.remember((text, key), scan)
