"""From plain N-Triples lines to facts, in columns: no Python object is made for a triple."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyoxigraph as ox

from kgneo.arrays import Ints
from kgneo.errors import InputError
from kgneo.loading import names
from kgneo.loading.columns import (
    TEXT,
    Array,
    as_ints,
    as_mask,
    changed_where,
    composed,
    each_distinct,
    one_text,
    text,
    texts,
)
from kgneo.loading.facts import MAX_KEY_BYTES, RDF, RDFS, Facts
from kgneo.loading.rdf.literals import is_unit, typed_values
from kgneo.loading.source import Source
from kgneo.loading.summary import shown
from kgneo.loading.terms import split_term
from kgneo.loading.values import Kind


def split_lines(block: bytes) -> Array:
    lines = pc.split_pattern(one_text(block), "\n").values
    return lines[:-1] if block.endswith(b"\n") or not block else lines


def plain_lines(triples: Iterable[ox.Triple]) -> Array:
    return split_lines(ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES) or b"")


def explained(error: Exception) -> str:
    """A parser's complaint, on one line and without the place, which the caller knows better."""
    if isinstance(error, MemoryError):
        return "a value is longer than the limit of 16 MB"
    problem = re.sub(r"^Parser error (?:at|between) line .*?: ", "", str(error.args[0]))
    if "LoadDocumentCallback" in problem:
        return "its @context is kept elsewhere, and kgneo fetches nothing; paste the context into the file"
    return "".join(letter if letter.isprintable() else " " for letter in problem[:200]).rstrip(". ")


class TripleReader:
    """Turns one file's lines into facts. Each is `subject predicate object .` with single spaces."""

    def __init__(self, source: Source, by_line: bool) -> None:
        self._source = source
        self._by_line = by_line
        self._blank_numbers: dict[str, int] = {}
        self._units: dict[str, set[str]] = defaultdict(set)

    def facts(self, lines: Array) -> Facts:
        facts = Facts()
        parts = pc.split_pattern(lines, " ", max_splits=2)
        subjects, predicates, objects = (pc.list_element(parts, place) for place in range(3))
        objects = _sliced(objects, 0, -len(" ."))
        coded = predicates.dictionary_encode()
        predicates = pa.DictionaryArray.from_arrays(coded.indices, _sliced(coded.dictionary, 1, -1))

        literal = as_mask(pc.starts_with(objects, '"'))
        quoted = as_mask(pc.starts_with(objects, "<<"))
        if quoted.any():
            example = shown(objects.filter(quoted)[0].as_py())
            self._source.oddities.count("statements about statements, left out", int(quoted.sum()), example)
        typing = as_mask(pc.equal(predicates.dictionary, f"{RDF}type"))[as_ints(coded.indices)] & ~quoted
        linking = ~(literal | typing | quoted)

        numbers = self._entities(facts, pa.concat_arrays([subjects, objects.filter(linking)]))
        owners, targets = numbers[: len(lines)], numbers[len(lines) :]
        facts.add_edges(owners[linking], predicates.filter(linking), targets)
        self._add_types(facts, owners[typing], objects.filter(typing))
        literal &= ~typing
        if literal.any():
            self._add_literals(facts, owners[literal], predicates.filter(literal), objects.filter(literal))
        return facts

    def _entities(self, facts: Facts, nodes: Array) -> Ints:
        coded = nodes.dictionary_encode()
        blank = as_mask(pc.starts_with(coded.dictionary, "_:"))
        uris = _sliced(changed_where(coded.dictionary, blank, self._blank_nodes), 1, -1)
        if (too_long := as_mask(pc.greater(pc.binary_length(uris), MAX_KEY_BYTES))).any():
            raise InputError(
                f"{self._source.name}: the IRI {shown(uris.filter(too_long)[0].as_py())} is longer than "
                f"the limit of {MAX_KEY_BYTES:,} bytes; shorten it"
            )
        return facts.add_entities(uris)[as_ints(coded.indices)]

    def _blank_nodes(self, labels: Array) -> Array:
        """A blank node belongs to its file's content. In a document, where the parser makes up labels at
        random, it is known by its place in the order of appearance.
        """
        self._source.has_blank_nodes = True
        if self._by_line:
            suffixes = _sliced(labels, len("_:"), None)
        else:
            known = self._blank_numbers
            suffixes = texts(str(known.setdefault(label, len(known))) for label in labels.to_pylist())
        start = text(f"<_:{self._source.digest(self._by_line)[:16]}-")
        return pc.binary_join_element_wise(start, suffixes, text(">"), text(""))

    def _add_types(self, facts: Facts, owners: Ints, objects: Array) -> None:
        def named(node: str) -> str | None:
            if node.startswith('"'):
                return _unquoted(node[: node.rindex('"') + 1]).strip() or None
            return None if node.startswith("_:") or node == f"<{RDFS}Resource>" else node[1:-1]

        if (anonymous := int(as_mask(pc.starts_with(objects, "_:")).sum())) > 0:
            self._source.oddities.count(
                "types that are blank nodes, left out", anonymous, f"in {self._source.name}"
            )
        types = each_distinct(objects, named)
        facts.add_types(owners[as_mask(types.is_valid())], types.drop_null())

    def _add_literals(
        self, facts: Facts, owners: Ints, predicates: pa.DictionaryArray, objects: Array
    ) -> None:
        parts = pc.split_pattern(objects, '"', max_splits=1, reverse=True)
        forms, suffixes = _sliced(pc.list_element(parts, 0), 1, None), pc.list_element(parts, 1)
        escaped = as_mask(pc.match_substring(forms, "\\"))
        forms = changed_where(
            forms, escaped, lambda some: each_distinct(some, lambda form: _unquoted(f'"{form}"'))
        )

        forms = composed(forms)

        sources = texts(map(names.naming_property, predicates.dictionary.to_pylist())).take(
            predicates.indices
        )
        naming = as_mask(sources.is_valid())
        tags = each_distinct(suffixes.filter(naming), _language)
        origins = pc.binary_join_element_wise(sources.filter(naming), tags, text("@"))
        facts.add_names(owners[naming], origins, forms.filter(naming))

        datatypes = each_distinct(suffixes, lambda suffix: suffix[3:-1] if suffix.startswith("^^") else "")
        valued = ~naming | as_mask(pc.equal(sources, names.OTHER_LABEL))
        for datatype in pc.unique(datatypes.filter(valued)).to_pylist():
            rows = np.flatnonzero(valued & as_mask(pc.equal(datatypes, datatype)))
            attributes = predicates.take(rows)
            for kind, values in typed_values(forms.take(rows), datatype, self._source.oddities):
                facts.add_values(owners[rows], attributes, values, kind)
                if kind is not Kind.TEXT and is_unit(datatype):
                    self._check_units(attributes.filter(values.is_valid()), datatype)

    def _check_units(self, attributes: pa.DictionaryArray, datatype: str) -> None:
        for attribute in attributes.dictionary.take(pc.unique(attributes.indices)).to_pylist():
            units = self._units[attribute]
            if len(units) == 1 and datatype not in units:
                both = " and ".join(sorted(shown(split_term(unit)[1]) for unit in (*units, datatype)))
                example = f"{shown(split_term(attribute)[1])} in {both}"
                self._source.oddities.count(
                    "attributes in several units, which are not converted", 1, example
                )
            units.add(datatype)


def _sliced(column: Array, start: int, stop: int | None) -> Array:
    """Cut ASCII marks off by the byte, which is several times faster than by the character."""
    return pc.binary_slice(column.view(pa.large_binary()), start, 2**31 if stop is None else stop).view(TEXT)


def _unquoted(literal: str) -> str:
    """The escapes of plain N-Triples are those of JSON."""
    return str(json.loads(literal, strict=False))


def _language(suffix: str) -> str:
    return suffix[1:].lower().partition("--")[0] if suffix.startswith("@") else ""
