"""Answers, and the groups that they fall into."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from kgneo.arrays import Ints, Mask, Objects, among, distinct, first_rows, ints, joined, objects
from kgneo.binding.bound import BoundStatement
from kgneo.binding.frames import Frame
from kgneo.binding.scripts import Core, Script
from kgneo.compiler.frames import frame_query
from kgneo.errors import InputError
from kgneo.store.neighbourhoods import pages
from kgneo.store.statements import statement, unsized
from kgneo.values.order import identity

MAX_GROUPS = 1_000_000


@dataclass(frozen=True)
class Answers:
    """The rows of a core, sorted by target. A target may have several in one group."""

    target: Ints
    group: Ints
    inferred: Mask
    repeated: Mask
    """Whether Cypher would have several rows in its place."""
    values: tuple[Objects, ...] = ()
    """A column for each measure."""

    @classmethod
    def of(cls, target: Ints, group: Ints, measures: int = 0) -> "Answers":
        unmarked = np.zeros(len(target), dtype=bool)
        return cls(target, group, unmarked, unmarked, (np.ones(len(target), dtype=object),) * measures)

    @classmethod
    def read(cls, records: Iterable[Sequence[Any]], groups: "Groups", measures: int) -> "Answers":
        """From the records of `answers_script`."""
        parts = [cls.of(ints(), ints(), measures)]
        for targets, inferred, repeated, keys, *values in records:
            target = ints(targets)
            group = groups.numbered([*zip(*keys, strict=True)]) if keys else np.zeros_like(target)
            columns = tuple(objects([None if value == [] else value for value in own]) for own in values)
            parts.append(cls(target, group, np.array(inferred, bool), np.array(repeated, bool), columns))
        return cls.joined(parts)

    @classmethod
    def joined(cls, parts: Sequence["Answers"]) -> "Answers":
        whole = cls(
            joined(part.target for part in parts),
            joined(part.group for part in parts),
            np.concatenate([part.inferred for part in parts]),
            np.concatenate([part.repeated for part in parts]),
            tuple(map(np.concatenate, zip(*(part.values for part in parts), strict=True))),
        )
        return whole.take(np.argsort(whole.target, kind="stable"))

    def take(self, rows: Ints | Mask) -> "Answers":
        values = tuple(column[rows] for column in self.values)
        return Answers(self.target[rows], self.group[rows], self.inferred[rows], self.repeated[rows], values)

    def distinct(self) -> "Answers":
        """One row for each answer in each of its groups."""
        return self.take(first_rows([self.target, self.group]))


def answers_script(bound: BoundStatement, core: Core) -> Script:
    """It returns a core's rows in columns. `collect` drops nulls, so a missing value is an empty list."""
    own = bound.own
    columns = [own.answer, own.inferred, own.repeated, f"CASE WHEN size({own.keys}) > 0 THEN {own.keys} END"]
    columns += (f"coalesce({own.values}[{number}], [])" for number in range(len(core.summary.measures)))
    collected = (f"collect({column}) AS {own.values}{number}" for number, column in enumerate(columns))
    return (*core.matches, *core.rows, f"\nRETURN {', '.join(collected)}")


class Groups:
    """Numbers the groups of one question as they turn up. Without keys, there is just group 0."""

    def __init__(self, width: int) -> None:
        self.keys: list[tuple[Any, ...]] = [] if width else [()]
        self._numbers: dict[Hashable, int] = {}

    def __len__(self) -> int:
        return len(self.keys)

    def numbered(self, columns: Sequence[Sequence[Any]]) -> Ints:
        """The group of each row, given a column for each key."""
        is_simple = all(set(map(type, column)) <= {int, str, type(None)} for column in columns)
        if is_simple and len(columns) == 1:
            # One key of a few values is the usual case, and needs no tuple for each row.
            numbers = {value: self._number((value,), (value,)) for value in dict.fromkeys(columns[0])}
            return np.fromiter(map(numbers.__getitem__, columns[0]), np.int64, len(columns[0]))
        return ints(
            [self._number(key if is_simple else identity(key), key) for key in zip(*columns, strict=True)]
        )

    def _number(self, own: Hashable, key: tuple[Any, ...]) -> int:
        number = self._numbers.setdefault(own, len(self.keys))
        if number == len(self.keys):
            if number == MAX_GROUPS:
                raise InputError(f"the question has over {MAX_GROUPS:,} groups; group by something coarser")
            self.keys.append(key)
        return number


def are_answers(frame: Frame, nodes: Ints) -> Mask:
    """Which of some sorted nodes match a frame as its target."""
    query = frame_query(frame, seeded=True)
    read = partial(frame.snapshot.read, statement("graph/targets", patterns=query.text), **query.parameters)
    found = (read(seeds=unsized(page), limit=len(page))[0][0] for page in pages(nodes))
    return among(nodes, distinct(joined(map(ints, found))))
