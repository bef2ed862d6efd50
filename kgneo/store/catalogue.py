"""The names in a graph: its types, predicates and attributes, without kgneo's own."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

from kgneo.errors import QuestionError, suggest
from kgneo.store.batches import Read
from kgneo.store.database import Database
from kgneo.store.kinds import Kind
from kgneo.store.statements import statement
from kgneo.store.steps import Step

RESOURCE = "Resource"
"""The label of every loaded entity. It says nothing about what the entity is."""

_NEOSEMANTICS_LABELS = {"_GraphConfig", "_NsPrefDef", "_MapDef", "_MapNs"}


@dataclass(frozen=True)
class Catalogue:
    types: tuple[str, ...]
    predicates: tuple[str, ...]
    attributes: tuple[str, ...]
    hidden_labels: tuple[str, ...]
    """Labels of bookkeeping nodes, which are never answers, anchors or steps."""
    nodes: int = field(compare=False)

    is_shared = True

    @classmethod
    def read(cls, database: Database) -> "Catalogue":
        return cls.of(*all_names().run(database)[0])

    @classmethod
    def of(cls, labels: list[str], types: list[str], keys: list[str], nodes: int) -> "Catalogue":
        hidden = set(filter(is_hidden, labels))
        return cls(
            types=tuple(sorted(set(labels) - hidden)),
            predicates=tuple(sorted(name for name in types if not name.startswith("KGNEO_"))),
            attributes=tuple(sorted(key for key in keys if not key.startswith("kgneo_"))),
            hidden_labels=tuple(sorted(hidden)),
            nodes=nodes,
        )

    @cached_property
    def predicate_numbers(self) -> dict[str, int]:
        return {predicate: number for number, predicate in enumerate(self.predicates)}

    @cached_property
    def steps(self) -> frozenset[Step]:
        return frozenset(self._by_code)

    @cached_property
    def _by_code(self) -> list[Step]:
        return [Step(name, forward) for name in self.predicates for forward in (True, False)]

    @property
    def step_count(self) -> int:
        return 2 * len(self.predicates)

    def code(self, step: Step) -> int:
        """A step as an integer for arrays. See `steps.py`."""
        return 2 * self.predicate_numbers[step.predicate] + (not step.forward)

    def step(self, code: int) -> Step:
        return self._by_code[code]

    def resolve(self, kind: Kind, name: str, place: tuple[int, int] | None = None) -> str:
        """The graph's name for `name`, among those that it uses."""
        if not (found := self.candidates(kind, name)):
            raise self.unknown(kind, name, place)
        return self.the_one(kind, name, found, place)

    def candidates(self, kind: Kind, name: str, in_use: Callable[[str], bool] = bool) -> list[str]:
        """The names that `name` may mean: itself, `prefix:name`, or neosemantics' `prefix__name`.

        A spreadsheet's header may be PRICE, so an attribute may differ in case too. Neo4j remembers a
        key after its last value is gone, so where there is a choice, `in_use` narrows it.
        """
        known = self.names[kind]
        cased = (other for other in known if kind == "attribute" and other.casefold() == name.casefold())
        found = [*dict.fromkeys([*{name}.intersection(known), *with_local_name(name, known), *cased])]
        return [*filter(in_use, found)] if len(found) > 1 and kind == "attribute" else found

    @staticmethod
    def the_one(kind: Kind, name: str, found: list[str], place: tuple[int, int] | None) -> str:
        if len(found) > 1 and name not in found:
            raise QuestionError(f'several {kind}s are called "{name}"', place, f"write {' or '.join(found)}")
        return found[0]

    def unknown(
        self, kind: Kind, name: str, place: tuple[int, int] | None, aliases: Iterable[str] = ()
    ) -> QuestionError:
        """The error for a name that the graph lacks. `aliases` are suggested beside the graph's own names."""
        others = {spelling for other in self.names[kind] for spelling in (other, other.split("__")[-1])}
        advice = suggest(name, {*others, *aliases} - {name}) or "`kgneo schema` lists what there is"
        if not self.types and not self.predicates:
            advice = "the graph is empty: `kgneo load FILE` fills it"
        return QuestionError(f'no {kind} "{name}"', place, advice)

    @property
    def names(self) -> dict[Kind, tuple[str, ...]]:
        return {"type": self.types, "predicate": self.predicates, "attribute": self.attributes}


def all_names() -> Read:
    """Its one row has every label, relationship type and property key, and the number of nodes."""
    return Read(statement("catalogue/names"))


def is_hidden(label: str) -> bool:
    return label.startswith("Kgneo") or label in _NEOSEMANTICS_LABELS


def with_local_name(name: str, known: Iterable[str]) -> list[str]:
    endings = (f"__{name}", f":{name}")
    return [other for other in known if other.endswith(endings)]
