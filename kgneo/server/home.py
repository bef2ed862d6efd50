"""The folder that holds one local server: its data, settings, password and logs."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

import platformdirs

from kgneo.errors import ServerError


def default_home() -> Path:
    return Path(os.environ.get("KGNEO_HOME") or platformdirs.user_data_path("kgneo"))


def write_private(path: Path, text: str) -> None:
    """Replace a file in one step, by one that only its owner can read."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{path.name}.partial")
    partial.unlink(missing_ok=True)
    with open(partial, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(text)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)


@dataclass(frozen=True)
class State:
    """What a home remembers between starts."""

    release: str
    port: int
    pid: int | None = None
    """Set once the server is ready for statements. The process may have ended since."""


class Home:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.data = root / "data"
        self.logs = root / "logs"
        self.console = self.logs / "console.log"
        self.lock = root / "lock"
        self.password_file = root / "password"
        self.own_settings = root / "neo4j.conf"
        self._state_file = root / "server.json"

    def create(self) -> None:
        self.root.mkdir(mode=0o700, parents=True, exist_ok=True)
        for folder in (self.data, self.logs):
            folder.mkdir(mode=0o700, exist_ok=True)

    def state(self) -> State | None:
        try:
            saved = json.loads(self._state_file.read_bytes())
            return State(str(saved["release"]), int(saved["port"]), saved["pid"] and int(saved["pid"]))
        except FileNotFoundError:
            return None
        except (ValueError, TypeError, KeyError) as error:
            raise ServerError(
                f"{self._state_file} is damaged; delete it, and start with the same Neo4j release as before"
            ) from error

    def remember(self, state: State) -> None:
        write_private(self._state_file, json.dumps(asdict(state)))

    def password(self) -> str:
        try:
            return self.password_file.read_text("utf-8").strip()
        except FileNotFoundError as error:
            raise ServerError(
                f"{self.password_file} is missing; for a new password, run `kgneo server stop`, "
                f"delete {self.data / 'databases' / 'system'}, and start again"
            ) from error
