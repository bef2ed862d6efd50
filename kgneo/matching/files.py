"""Infers a graph's rules into the text of a rule file, and tells how a file has fallen behind."""

from dataclasses import replace

from kgneo.errors import InputError
from kgneo.inference.encoder import EncoderError, chosen_name, fetch_encoder
from kgneo.inference.readings import Read, read_names
from kgneo.inference.whole import whole_rules
from kgneo.matching.graph_names import in_graph_names
from kgneo.matching.options import MatchOptions
from kgneo.matching.thresholds import tau_of
from kgneo.progress import Progress
from kgneo.rules.differences import Difference, differences
from kgneo.rules.file import MAX_BYTES, parse_rules
from kgneo.rules.ruleset import Entry, RuleSet
from kgneo.rules.writing import NEW_FILE, decided_part, with_rules
from kgneo.store.migrations import check_settings
from kgneo.store.snapshot import Snapshot

MOST_DOUBTS = 10_000
"""A graph that was extracted from text has thousands of rare predicates, each a little like many others."""


def renewed(old: RuleSet, snapshot: Snapshot, progress: Progress) -> RuleSet:
    """A file with its inferred part written anew, and the warnings of that. It fetches the encoder."""
    new = _renewed(old, _read(old, snapshot, progress, has_encoder=True), snapshot, progress)
    if old.encoder and old.encoder != new.encoder:
        change = (
            f"{old.source} was inferred with the encoder {old.encoder}, and now with {new.encoder or 'none'}"
        )
        return replace(new, warnings=(*new.warnings, change))
    return new


def drift(rules: RuleSet, snapshot: Snapshot, progress: Progress) -> list[Difference]:
    """What inference would now add to a file or drop from it. A doubt that goes moves nothing."""
    read = _read(rules, snapshot, progress, has_encoder=bool(rules.encoder))
    if read.encoder != rules.encoder or read.warnings:
        raise InputError(
            f"{rules.source} can be checked only with the encoder that it was inferred with; "
            f"install the extra `embed`, and set KGNEO_ENCODER={rules.encoder}"
        )
    old, new = (in_graph_names(each, snapshot) for each in (rules, _renewed(rules, read, snapshot, progress)))
    return [each for each in differences(old, new) if each.added or not each.is_doubt]


def _read(rules: RuleSet, snapshot: Snapshot, progress: Progress, *, has_encoder: bool) -> Read:
    check_settings(snapshot.settings)
    try:
        if has_encoder:
            fetch_encoder(progress)
    except EncoderError as error:
        if chosen_name():
            raise
        progress.note(f"warning: names are read without an encoder: {error}")
    defined = (entry.name for entry in in_graph_names(_decided(rules), snapshot).predicates)
    return read_names(snapshot, progress, defined, may_download=True, has_encoder=has_encoder)


def _decided(rules: RuleSet) -> RuleSet:
    return parse_rules(decided_part(rules.text or NEW_FILE).encode(), rules.source)


def _renewed(old: RuleSet, read: Read, snapshot: Snapshot, progress: Progress) -> RuleSet:
    decided = in_graph_names(written := _decided(old), snapshot)
    rules = whole_rules(snapshot, read, tau_of(MatchOptions(), None, snapshot), decided, progress)
    rules = _with_fewer_doubts(rules)
    keys = {own.name: entry.name for own, entry in zip(decided.predicates, written.predicates, strict=True)}
    try:
        new = parse_rules(with_rules(written.text, rules, keys).encode(), "the new file")
    except InputError as error:
        raise InputError(
            f"the inferred rules do not fit into {old.source}, which stays as it was; give each entry a "
            f"table of its own, as in [predicates.NAME]: {error}"
        ) from error
    if len(new.text.encode()) > MAX_BYTES:
        raise InputError(
            f"the inferred rules take more than the {MAX_BYTES:,} bytes that a rule file may have"
        )
    return replace(new, source=old.source, warnings=rules.warnings)


def _with_fewer_doubts(rules: RuleSet) -> RuleSet:
    """Those are kept that are expected to bring most pairs."""
    doubts = [(entry.name, item) for entry in rules.predicates for item in entry.doubts]
    if len(doubts) <= MOST_DOUBTS:
        return rules
    doubts.sort(key=lambda each: -(each[1].probability or 0) * (each[1].support.brings or 0))
    kept = {*doubts[:MOST_DOUBTS]}
    entries = (
        replace(entry, doubts=tuple(item for item in entry.doubts if (entry.name, item) in kept))
        for entry in rules.predicates
    )
    warning = f"the file has the {MOST_DOUBTS:,} weightiest of {len(doubts):,} doubts, and lacks the rest"
    own = tuple(entry for entry in entries if entry != Entry(entry.name))
    return replace(rules, predicates=own, warnings=(*rules.warnings, warning))
