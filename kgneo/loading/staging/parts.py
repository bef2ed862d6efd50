"""The statements of all files, with the graph's numbers for their entities and its names for their terms."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from kgneo.arrays import Ints, joined
from kgneo.loading.columns import TEXT, Array, as_ints, texts
from kgneo.loading.facts import Statements
from kgneo.loading.terms import Vocabulary, check_count


@dataclass(frozen=True)
class Part:
    """Statements, with the number in the graph of each entity of their `Facts`."""

    statements: Statements
    numbers: Ints
    replaces: bool

    @property
    def subjects(self) -> Ints:
        return self.numbers[self.statements.subjects]


def distinct_terms(parts: Sequence[Part]) -> tuple[Array, Ints]:
    """The distinct terms of all the parts, and each row's place among them."""
    dictionaries = [part.statements.terms.dictionary.cast(TEXT) for part in parts]
    coded = pa.concat_arrays([texts([]), *dictionaries]).dictionary_encode()
    places = np.split(as_ints(coded.indices), np.cumsum([len(each) for each in dictionaries], dtype=int))
    rows = (its[part.statements.terms.indices.to_numpy()] for part, its in zip(parts, places, strict=False))
    return coded.dictionary, joined(rows)


def named_terms(parts: Sequence[Part], role: str, vocabulary: Vocabulary) -> tuple[list[str], Ints]:
    """The names in the graph of the parts' terms, most used first, and each row's place among them."""
    terms, codes = distinct_terms(parts)
    counts = np.bincount(codes, minlength=len(terms))
    used = np.flatnonzero(counts)
    check_count(role, len(used))
    uses = dict(zip(terms.take(used).to_pylist(), counts[used].tolist(), strict=True))
    name_of = vocabulary.names(role, uses)
    ordered = dict.fromkeys(name_of[term] for term in sorted(uses, key=lambda term: (-uses[term], term)))
    place_of = {name: place for place, name in enumerate(ordered)}
    places = np.zeros(len(terms), dtype=np.int64)
    places[used] = [place_of[name_of[term]] for term in uses]
    return list(ordered), places[codes]


def rows_by_code(codes: Ints, count: int) -> list[Ints]:
    # MAX_TERMS fits 16 bits, which NumPy sorts in linear time.
    order = np.argsort(codes.astype(np.uint16), kind="stable")
    return np.split(order, np.cumsum(np.bincount(codes, minlength=count)))[:count]
