"""Infers a graph's rules into a rule file."""

import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

from kgneo.errors import InputError
from kgneo.inference.encoder import EncoderError, chosen_name, fetch_encoder
from kgneo.inference.whole import whole_rules
from kgneo.matching.graph_names import in_graph_names
from kgneo.matching.options import MatchOptions
from kgneo.matching.thresholds import tau_of
from kgneo.progress import Progress
from kgneo.rules.file import decoded, parse_rules, read_bytes
from kgneo.rules.ruleset import RuleSet
from kgneo.rules.writing import NEW_FILE, decided_part, with_rules
from kgneo.store.migrations import check_settings
from kgneo.store.snapshot import Snapshot


def infer_into(path: Path, snapshot: Snapshot, progress: Progress) -> RuleSet:
    """Write a new rule file, or renew the inferred part of one. Return what was inferred."""
    before, source = _contents(path), os.fspath(path)
    encoder = parse_rules(before, source).encoder if before else None
    _write(path, None)
    text, rules = inferred_text(snapshot, progress, decoded(before, source)[0] or NEW_FILE, source)
    if _contents(path) != before:
        raise InputError(
            f"{path} was changed while the rules were inferred, and stays as it is; run this again"
        )
    _write(path, text.replace("\n", "\r\n") if b"\r\n" in before else text)
    if encoder and encoder != rules.encoder:
        warning = f"{path} was inferred with the encoder {encoder}, and now with {rules.encoder or 'none'}"
        return replace(rules, warnings=(*rules.warnings, warning))
    return rules


def inferred_text(
    snapshot: Snapshot, progress: Progress, text: str = NEW_FILE, source: str = "the rules"
) -> tuple[str, RuleSet]:
    """A file's text with what inference adds to it, and those additions. It fetches the encoder."""
    check_settings(snapshot.settings)
    try:
        fetch_encoder(progress)
    except EncoderError as error:
        if chosen_name():
            raise
        progress.note(f"warning: names are read without an encoder: {error}")
    kept = decided_part(text)
    written = parse_rules(kept.encode(), source)
    decided = in_graph_names(written, snapshot)
    rules = whole_rules(snapshot, tau_of(MatchOptions(), None, snapshot), decided, progress)
    keys = {own.name: entry.name for own, entry in zip(decided.predicates, written.predicates, strict=True)}
    try:
        parse_rules((text := with_rules(kept, rules, keys)).encode(), "the new file")
    except InputError as error:
        raise InputError(
            f"the inferred rules do not fit into {source}, which stays as it was; give each entry a table of "
            f"its own, as in [predicates.NAME]: {error}"
        ) from error
    return text, rules


def _contents(path: Path) -> bytes:
    return read_bytes(os.fspath(path)) if os.path.lexists(path) else b""


def _write(path: Path, text: str | None) -> None:
    """A reader sees the old file or the new one. Without a text, it only tests that it could write."""
    try:
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".kgneo-") as folder:
            if text is not None:
                (new := Path(folder, "rules")).write_bytes(text.encode())
                if target.exists():
                    shutil.copymode(target, new)
                new.replace(target)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write the rule file {os.fspath(path)!r}: {reason}") from error
