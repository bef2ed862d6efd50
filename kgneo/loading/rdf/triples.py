"""From plain N-Triples lines to facts, in columns: no Python object is made for a triple."""

import json
import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyoxigraph as ox

from kgneo.arrays import Ints
from kgneo.errors import InputError
from kgneo.iris import RDF, RDFS, split_term
from kgneo.loading.columns import (
    TEXT,
    Array,
    as_ints,
    as_mask,
    changed_where,
    composed,
    each_distinct,
    matching,
    one_text,
    text,
    texts,
)
from kgneo.loading.facts import MAX_KEY_BYTES, Facts
from kgneo.loading.rdf.annotations import LEFT_OUT, Reified
from kgneo.loading.rdf.literals import is_unit, typed_values
from kgneo.loading.source import Source
from kgneo.loading.summary import shown
from kgneo.loading.values import Kind
from kgneo.store.provenance import LABEL, OTHER_LABEL, naming_property

IRI = r'<[A-Za-z][A-Za-z0-9+.-]*:[^\x00-\x20<>"{}|^`\\]*>'
LANGUAGE_TAG = "@[A-Za-z]+(?:-[A-Za-z0-9]+)*"

_NODE = rf"(?:{IRI}|_:[^ ]+)"
_LITERAL = rf'"(?:[^"\\]|\\.)*"(?:{LANGUAGE_TAG}|\^\^{IRI})?'
SOUND_LINE = rf"{_NODE} {IRI} (?:{_NODE}|{_LITERAL}|<<\( .* \)>>) \."
"""What a triple of the lenient parser has to be, whatever syntax it came in."""

_QUOTED_EDGE = re.compile(rf"<<\( ({_NODE}) <([^ ]*)> ({_NODE}) \)>>")


def split_lines(block: bytes) -> Array:
    lines = pc.split_pattern(one_text(block), "\n").values
    return lines[:-1] if block.endswith(b"\n") or not block else lines


def plain_lines(triples: Iterable[ox.Triple]) -> Array:
    return split_lines(ox.serialize(triples, format=ox.RdfFormat.N_TRIPLES) or b"")


def flaw(triple: ox.Triple) -> tuple[str, int] | None:
    """What is wrong with a triple of the lenient parser, and over how many line ends that runs."""
    if matching(line := plain_lines([triple]), SOUND_LINE).sum() == len(line) == 1:
        return None
    terms = (term.datatype if isinstance(term, ox.Literal) else term for term in triple)
    iris = (term.value for term in terms if isinstance(term, ox.NamedNode))
    if (iri := next((iri for iri in iris if not re.fullmatch(IRI, f"<{iri}>")), None)) is None:
        return f"{shown(str(triple.object))} is no valid value", 0
    return f"{shown(iri)} is no valid IRI", iri.count("\n")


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
        self.reified: list[Reified] = []

    def facts(self, lines: Array) -> Facts:
        facts = Facts()
        parts = pc.split_pattern(lines, " ", max_splits=2)
        subjects, predicates, objects = (pc.list_element(parts, place) for place in range(3))
        objects = _sliced(objects, 0, -len(" ."))
        coded = predicates.dictionary_encode()
        predicates = pa.DictionaryArray.from_arrays(coded.indices, _sliced(coded.dictionary, 1, -1))

        literal = as_mask(pc.starts_with(objects, '"'))
        quoted = as_mask(pc.starts_with(objects, "<<"))
        typing = as_mask(pc.equal(predicates.dictionary, f"{RDF}type"))[as_ints(coded.indices)] & ~quoted
        linking = ~(literal | typing | quoted)

        numbers = self._entities(facts, pa.concat_arrays([subjects, objects.filter(linking)]))
        owners, targets = numbers[: len(lines)], numbers[len(lines) :]
        facts.add_edges(owners[linking], predicates.filter(linking), targets)
        self._add_types(facts, owners[typing], objects.filter(typing))
        if quoted.any():
            reifiers = facts.keys[0].take(owners[quoted])
            self._add_quoted(reifiers, predicates.filter(quoted), objects.filter(quoted))
        literal &= ~typing
        if literal.any():
            self._add_literals(facts, owners[literal], predicates.filter(literal), objects.filter(literal))
        return facts

    def _add_quoted(self, reifiers: Array, predicates: Array, triples: Array) -> None:
        """The statements about an edge are put aside for `with_annotations`. Any others are left out."""
        rows = zip(reifiers.to_pylist(), predicates.to_pylist(), triples.to_pylist(), strict=True)
        for reifier, predicate, triple in rows:
            if predicate == f"{RDF}reifies" and (edge := _QUOTED_EDGE.fullmatch(triple)):
                ends = Facts()
                source, target = self._entities(ends, texts([edge[1], edge[3]]))
                uris = ends.keys[0].to_pylist()
                self.reified.append(Reified(reifier, uris[source], edge[2], uris[target]))
            else:
                self._source.oddities.count(LEFT_OUT, 1, shown(triple))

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

        sources = texts(map(naming_property, predicates.dictionary.to_pylist())).take(predicates.indices)
        naming = as_mask(sources.is_valid())
        tags = each_distinct(suffixes.filter(naming), _language)
        origins = pc.binary_join_element_wise(sources.filter(naming), tags, text("@"))
        facts.add_names(owners[naming], origins, forms.filter(naming))
        stated = pc.binary_join_element_wise(predicates.filter(naming).cast(TEXT), tags, text(" "))
        facts.remarks |= {(LABEL, term) for term in pc.unique(stated).to_pylist()}

        datatypes = each_distinct(suffixes, lambda suffix: suffix[3:-1] if suffix.startswith("^^") else "")
        valued = ~naming | as_mask(pc.equal(sources, OTHER_LABEL))
        for datatype in pc.unique(datatypes.filter(valued)).to_pylist():
            rows = np.flatnonzero(valued & as_mask(pc.equal(datatypes, datatype)))
            attributes = predicates.take(rows)
            for kind, values in typed_values(forms.take(rows), datatype, self._source.oddities):
                facts.add_values(owners[rows], attributes, values, kind)
                if kind is not Kind.TEXT and is_unit(datatype):
                    used = attributes.dictionary.take(pc.unique(attributes.indices.filter(values.is_valid())))
                    facts.units |= {(term, split_term(datatype)[1]) for term in used.to_pylist()}


def _sliced(column: Array, start: int, stop: int | None) -> Array:
    """Cut ASCII marks off by the byte, which is several times faster than by the character."""
    return pc.binary_slice(column.view(pa.large_binary()), start, 2**31 if stop is None else stop).view(TEXT)


def _unquoted(literal: str) -> str:
    """The escapes of plain N-Triples are those of JSON."""
    return str(json.loads(literal, strict=False))


def _language(suffix: str) -> str:
    return suffix[1:].lower().partition("--")[0] if suffix.startswith("@") else ""
