"""A Neo4j that kgneo runs itself, as a process that outlives the command that started it."""

import os
import shlex
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

from kgneo.errors import InputError, ServerError
from kgneo.progress import SILENT, Progress
from kgneo.server import processes
from kgneo.server.address import Address
from kgneo.server.home import Home, State, default_home
from kgneo.server.locking import exclusive
from kgneo.server.releases import DEFAULT, Release, release_named
from kgneo.server.settings import HOST, USER

DATABASE = "neo4j"


@dataclass(frozen=True, eq=False)
class ServerAddress(Address):
    local: "LocalServer | None" = None
    """The server, if kgneo runs it."""


@dataclass(frozen=True)
class Status:
    """`release` and `uri` are None for a home that has never been started."""

    home: Path
    release: str | None
    uri: str | None
    pid: int | None

    @property
    def running(self) -> bool:
        return self.pid is not None


class LocalServer:
    """The server of one home: `home`, else KGNEO_HOME, else the user's data folder.

    A new home runs `release`, else KGNEO_NEO4J, else the default, and keeps that release for good.
    """

    def __init__(self, home: Path | None = None, release: str | None = None) -> None:
        self.home = Path(home or default_home()).expanduser().resolve()
        self._files = Home(self.home)
        self._mark = processes.mark(self.home, "server")
        self._wanted = release_named(release) if release else None

    def start(self, progress: Progress = SILENT) -> ServerAddress:
        """Start the server unless it runs. Any number of processes may call this at once."""
        self._release()
        if state := self._ready():
            return self._address(state)
        with self._locked(progress):
            if state := self._ready():
                return self._address(state)
            address = self._start(progress)
        own = (
            ""
            if self.home == Path(default_home()).resolve()
            else f"KGNEO_HOME={shlex.quote(str(self.home))} "
        )
        progress.note(f"Started a local Neo4j at {address.uri}. It runs until `{own}kgneo server stop`.")
        return address

    def stop(self, progress: Progress = SILENT) -> bool:
        """Stop the server and keep its data. Return whether it was running."""
        if not self._files.lock.exists() and not self._files.data.exists():
            return False
        with self._locked(progress):
            return self._stop()

    def status(self) -> Status:
        state = self._files.state()
        ready = self._ready()
        pid = ready.pid if ready else processes.find(self._mark)
        return Status(self.home, state.release if state else None, _uri(state) if state else None, pid)

    def bulk_import(self, arguments: list[str], progress: Progress = SILENT) -> None:
        """Fill the empty database by `neo4j-admin database import full`, which is given `arguments`.

        The server restarts with the same port, password, indexes and constraints; kgneo's own nodes are
        dropped. A database that holds any other node is refused. Whenever this is killed, the next start
        finds either the empty database or the whole import.
        """
        from kgneo.server.importer import Import

        staged = Import(self._files)
        with self._locked(progress):
            state = self._ready()
            address = self._address(state) if state else self._start(progress)
            try:
                staged.require_empty(address)
                staged.build(self._release(), arguments, progress)
                for _ in range(3):
                    written = staged.log_state()
                    staged.require_empty(address)
                    self._end_server()
                    # A write may have come between the check and the stop. Then look again.
                    untouched = staged.log_state() == written
                    if untouched:
                        staged.commit()
                    address = self._start(progress)
                    if untouched:
                        return
                raise ServerError("another program keeps writing to the local Neo4j; stop it and load again")
            finally:
                staged.discard()

    def _locked(self, progress: Progress) -> AbstractContextManager[None]:
        self._files.create()
        return exclusive(self._files.lock, progress, "another kgneo is starting or filling the local Neo4j")

    def _release(self) -> Release:
        state = self._files.state()
        if not state:
            return self._wanted or release_named(os.environ.get("KGNEO_NEO4J") or DEFAULT.version)
        if self._wanted and self._wanted.version != state.release:
            raise InputError(
                f"{self.home} holds the data of Neo4j {state.release}; "
                f"set KGNEO_HOME to another folder to run {self._wanted.version}"
            )
        return release_named(state.release)

    def _ready(self) -> State | None:
        state = self._files.state()
        return state if state and state.pid and processes.carries(state.pid, self._mark) else None

    def _address(self, state: State) -> ServerAddress:
        return ServerAddress(_uri(state), (USER, self._files.password()), DATABASE, self)

    def _start(self, progress: Progress) -> ServerAddress:
        from kgneo.server.importer import Import
        from kgneo.server.launch import launch

        self._stop()  # Whatever a killed kgneo left half started.
        staged = Import(self._files)
        staged.install()
        state = launch(self._files, self._release(), progress)
        address = self._address(state)
        staged.restore_schema(address, progress)
        self._files.remember(state)
        return address

    def _stop(self) -> bool:
        if importer := processes.find(processes.mark(self.home, "importer")):
            processes.end(importer, patience=0)
        return self._end_server()

    def _end_server(self) -> bool:
        if state := self._ready():
            # From here on, other commands wait for the lock instead of meeting a closing port.
            with suppress(OSError):  # A full disk must not keep the server from stopping.
                self._files.remember(replace(state, pid=None))
        if pid := state.pid if state else processes.find(self._mark):
            processes.end(pid)
        return pid is not None


def _uri(state: State) -> str:
    return f"bolt://{HOST}:{state.port}"
