"""The rules that were pushed to the database. They act as a rule file for everyone who gives none."""

from kgneo.errors import ServerError
from kgneo.rules.file import parse_rules
from kgneo.rules.ruleset import RuleSet
from kgneo.store.migrations import check_settings
from kgneo.store.pushed import read_stamp, read_text
from kgneo.store.snapshot import Snapshot

SOURCE = "the pushed rules"


def pushed_rules(snapshot: Snapshot) -> RuleSet | None:
    def read() -> RuleSet:
        check_settings(snapshot.settings)
        if (text := read_text(snapshot.database)) is None:
            raise ServerError("the pushed rules cannot be read; push them again, or let this login read them")
        return parse_rules(text.encode(), SOURCE)

    stamp = read_stamp(snapshot)
    return snapshot.keep(stamp, read) if stamp else None
