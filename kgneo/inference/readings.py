"""A graph's names, with the encoder's readings: those that a refresh stored, and else the user's own."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from kgneo.inference.encoder import DEFAULT, NONE, Encoder, EncoderError, chosen_name, fetch_encoder, layout
from kgneo.inference.names import Names, encoded_text, words_of
from kgneo.installing import command_for
from kgneo.profile.glossary import Glossary
from kgneo.profile.names import iris_of
from kgneo.profile.ontology import Properties
from kgneo.profile.words import Words
from kgneo.progress import SILENT, Progress
from kgneo.store import kept
from kgneo.store.catalogue import RESOURCE
from kgneo.store.snapshot import Snapshot

READINGS = "readings"
"""The subject under which they are stored."""


class Read(NamedTuple):
    names: Names
    encoder: str | None
    """The one that read them, if any did."""
    warnings: tuple[str, ...] = ()


def read_names(
    snapshot: Snapshot,
    progress: Progress = SILENT,
    defined: Iterable[str] = (),
    *,
    may_download: bool = False,
    has_encoder: bool = True,
) -> Read:
    """With those that a file has `defined`. The default encoder is the one whose readings are stored."""
    words, chosen = _words(snapshot, defined), chosen_name()
    if chosen == NONE or not has_encoder:
        return Read(Names(*words, {}), None)
    stored_by, rows = _stored(snapshot)
    encoder, warnings = Encoder(chosen or stored_by or DEFAULT, may_download), list[str]()
    rows = {**rows} if encoder.name == stored_by else {}
    # The database may name a folder, and must not have this process load from it unasked.
    if (lacking := _texts(words) - rows.keys()) and encoder.is_ready(trusts_folder=bool(chosen)):
        try:
            rows |= encoder.rows(lacking, progress)
        except EncoderError as error:
            warnings.append(f"some names were read without the encoder: {error}")
    elif lacking and chosen:
        advice = "`kgneo rules infer` fetches it" if encoder.is_installed() else f"run {command_for('embed')}"
        warnings.append(f"the encoder {chosen} is not ready, so it read no name; {advice}")
    return Read(Names(*words, rows), encoder.name if rows else None, tuple(warnings))


def readings_to_store(snapshot: Snapshot, progress: Progress) -> bytes | None:
    """Those of all the graph's names. It fetches the encoder if need be. None if there is none to be had."""
    if (encoder := fetch_encoder(progress)) is None:
        return None
    rows = encoder.rows(texts := sorted(_texts(_words(snapshot))), progress)
    return (
        json.dumps([encoder.name, layout(), texts]).encode() + b"\n" + b"".join(map(rows.__getitem__, texts))
    )


def _stored(snapshot: Snapshot) -> tuple[str | None, dict[str, bytes]]:
    def read() -> tuple[str | None, dict[str, bytes]]:
        head, _, data = (
            kept.in_database(snapshot, [READINGS], snapshot.census).get(READINGS, b"").partition(b"\n")
        )
        name, its_layout, texts = json.loads(head) if head else (None, None, [])
        if its_layout != layout() or not texts:
            return None, {}
        size = len(data) // len(texts)
        return name, {text: data[place * size : (place + 1) * size] for place, text in enumerate(texts)}

    return snapshot.keep(READINGS, read)


def _words(snapshot: Snapshot, defined: Iterable[str] = ()) -> tuple[dict[str, Words], dict[str, Words]]:
    """Of the predicates, with those that are only declared, and of the types."""
    catalogue, glossary, iris = snapshot.catalogue, Glossary(snapshot), iris_of(snapshot, "predicate")
    known = {*catalogue.predicates, *Properties.of(snapshot).names, *defined}
    predicates = {name: iris.get(name, name) for name in sorted(known)}
    types = {name: name for name in catalogue.types if name != RESOURCE}
    return (
        words_of(predicates, glossary.labels("predicate"), types),
        words_of(types, glossary.labels("type"), types),
    )


def _texts(words: tuple[dict[str, Words], dict[str, Words]]) -> set[str]:
    return {encoded_text(each) for own in words for each in own.values()} - {""}
