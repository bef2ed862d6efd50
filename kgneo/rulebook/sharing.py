"""Pushes rules to the database and pulls them, so that nobody overwrites rules that they have not seen."""

import getpass
from contextlib import suppress
from pathlib import Path

from kgneo.errors import InputError
from kgneo.graph import Graph
from kgneo.matching.graph_names import in_graph_names
from kgneo.matching.pushed import pushed_rules
from kgneo.rules.ruleset import RuleSet
from kgneo.store import user_folder
from kgneo.store.migrations import migrate
from kgneo.store.pushed import Stamp, checksum_of, drop_text, read_stamp, write_text

_REMEMBERED = 100
_NONE = "no rules were pushed to this database; `kgneo rules push FILE` does that"


def push(graph: Graph, rules: RuleSet, *, force: bool) -> tuple[str, ...]:
    """Return the warnings that every result is going to have under them."""
    warnings = graph._look(lambda snapshot: in_graph_names(rules, snapshot)).warnings
    migrate(graph._database)
    stamp = write_text(graph._database, rules.text, user(), seen(graph)[-1:], force=force)
    if stamp.checksum != checksum_of(rules.text):
        raise _unseen(stamp)
    note_seen(graph, rules)
    return warnings


def pushed(graph: Graph) -> RuleSet:
    if (rules := graph._look(pushed_rules)) is None:
        raise InputError(_NONE)
    return rules


def pull(graph: Graph) -> RuleSet:
    note_seen(graph, rules := pushed(graph))
    return rules


def drop(graph: Graph, *, force: bool) -> None:
    if (stamp := graph._look(read_stamp)) is None:
        raise InputError(_NONE)
    if not force and stamp.checksum not in seen(graph)[-1:]:
        raise _unseen(stamp)
    if not drop_text(graph._database, stamp):
        raise InputError("other rules were pushed just now, and they stay")


def seen(graph: Graph) -> list[str]:
    """The checksums of the rules that this user has pushed or pulled, the latest last."""
    with suppress(OSError, ValueError):
        return _record(graph).read_text("ascii").split()
    return []


def note_seen(graph: Graph, rules: RuleSet) -> None:
    user_folder.write(
        _record(graph), " ".join([*seen(graph), checksum_of(rules.text)][-_REMEMBERED:]).encode()
    )


def user() -> str:
    with suppress(OSError, KeyError):  # A container's user may have no name.
        return getpass.getuser()
    return "unknown"


def _record(graph: Graph) -> Path:
    return graph._look(lambda snapshot: user_folder.rules_file(snapshot, ("seen",)))


def _unseen(stamp: Stamp) -> InputError:
    return InputError(
        f"{stamp.by} pushed rules at {stamp.time:%Y-%m-%d %H:%M} UTC that you have not pulled; "
        "get them with `kgneo rules pull --output FILE` and merge them into yours, or use --force"
    )
