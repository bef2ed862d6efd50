"""The state of a graph and its embedding, for an operator or a monitor. It only reads."""

from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from kgneo.store.database import Database
from kgneo.store.loads import UnfinishedLoad, unfinished_loads
from kgneo.store.migrations import check_version
from kgneo.store.pushed import Pushed, read_pushed
from kgneo.store.refreshes import History, read_history
from kgneo.store.similarities import WEIGHT_PREFIX
from kgneo.store.sizes import Sizes, read_sizes
from kgneo.store.versions import Version, current_version
from kgneo.store.weights import Tracked, tracked_predicates


@dataclass(frozen=True)
class Status:
    sizes: Sizes
    version: Version | None
    tracked: list[Tracked]
    history: History
    loads: list[UnfinishedLoad]
    rules: Pushed | None

    def age(self, moment: datetime) -> float:
        """Seconds since `moment`, by the server's clock."""
        return max((self.history.now - moment).total_seconds(), 0.0)

    def state(self, tracked: Tracked) -> str:
        if tracked.leaving:
            return "untracking"
        return "current" if self.version and tracked.version == self.version.number else "unfinished"

    def to_dict(self) -> dict[str, Any]:
        version, history, failure, rules = self.version, self.history, self.history.failure, self.rules
        return {
            **asdict(self.sizes),
            "model": version and version.model,
            "version": version and version.number,
            "created": version and version.created.isoformat(),
            "age_seconds": version and self.age(version.created),
            "tau": version and version.tau,
            "training": version and version.training,
            "tracked": [
                {
                    "predicate": one.predicate,
                    "property": WEIGHT_PREFIX + one.predicate,
                    "state": self.state(one),
                }
                for one in self.tracked
            ],
            "refreshing": history.running,
            "last_success": history.succeeded and history.succeeded.isoformat(),
            "last_failure": failure and {"time": failure.time.isoformat(), "message": failure.message},
            "unfinished_loads": [
                {"files": list(load.files), "started": load.started.isoformat()} for load in self.loads
            ],
            "rules": rules
            and {
                "checksum": rules.stamp.checksum,
                "by": rules.stamp.by,
                "pushed": rules.stamp.time.isoformat(),
                "drift": rules.drift,
                "unchecked": rules.unchecked,
            },
        }


def read_status(database: Database) -> Status:
    check_version(database)
    return Status(
        read_sizes(database),
        current_version(database),
        tracked_predicates(database),
        read_history(database),
        unfinished_loads(database),
        read_pushed(database),
    )
