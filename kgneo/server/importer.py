"""Neo4j's offline importer, made safe against a crash.

The importer builds a database in import.partial/, beside the running server. Renaming that folder to
import.done/ commits the import. Every start first moves what is in import.done/ into place, in steps
that can be repeated.
"""

import json
import shutil
from collections.abc import Sequence
from typing import TYPE_CHECKING

from kgneo.errors import InputError, ServerError
from kgneo.progress import Progress
from kgneo.server import java, processes, settings
from kgneo.server.address import Address
from kgneo.server.home import Home, write_private
from kgneo.server.releases import Release

if TYPE_CHECKING:
    from kgneo.store.database import Database


class Import:
    """The steps of an import into one home. The caller holds the home's lock."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._partial = home.root / "import.partial"
        self._done = home.root / "import.done"
        self._log = home.logs / "import.log"
        self._schema: dict[str, str] = {}

    def require_empty(self, address: Address) -> None:
        """Refuse a database with users' nodes, and note the indexes and constraints of one without."""
        from kgneo.store import schema

        with _open(address) as database:
            if schema.holds_user_data(database):
                raise InputError("the offline importer needs an empty database; load again to add over Bolt")
            self._schema = schema.definitions(database)

    def log_state(self) -> dict[str, tuple[int, int]]:
        """Changes with every write, but not with a read or a stop. Neo4j may fix a log's size in advance."""
        files = (self._home.data / "transactions" / "neo4j").glob("neostore.transaction.db.*")
        return {file.name: (file.stat().st_size, file.stat().st_mtime_ns) for file in files}

    def build(self, release: Release, arguments: Sequence[str], progress: Progress) -> None:
        self.discard()
        write_private(self._partial / "conf" / "neo4j.conf", "db.tx_log.preallocate=false\n")
        command = [*java.java_command(release, progress), f"-Xmx{max(settings.heap_megabytes(), 512)}m"]
        command += [processes.mark(self._home.root, "importer"), "org.neo4j.cli.AdminTool"]
        command += ["database", "import", "full", f"--report-file={self._log.with_suffix('.report')}"]
        with progress.task("Importing"):
            process = java.spawn([*command, *arguments], self._partial, self._log)
            try:
                failed = process.wait()
            finally:
                process.kill()
                process.wait()
        if failed or not (self._partial / "data" / "databases" / "neo4j").is_dir():
            raise ServerError(f"Neo4j's importer failed: {java.complaint(self._log)}; see {self._log}")

    def commit(self) -> None:
        write_private(self._partial / "schema.json", json.dumps(self._schema))
        self._partial.rename(self._done)

    def discard(self) -> None:
        if importer := processes.find(processes.mark(self._home.root, "importer")):
            processes.end(importer, patience=0)
        shutil.rmtree(self._partial, ignore_errors=True)

    def install(self) -> None:
        """Move a committed import into place. The server is stopped."""
        for part in ("databases", "transactions"):
            new, old = self._done / "data" / part / "neo4j", self._home.data / part / "neo4j"
            if new.exists():
                shutil.rmtree(old, ignore_errors=True)
                old.parent.mkdir(exist_ok=True)
                new.rename(old)

    def restore_schema(self, address: Address, progress: Progress) -> None:
        """Give an installed import the indexes and constraints of the database that it replaced."""
        if (saved := self._done / "schema.json").exists():
            from kgneo.store import schema

            with _open(address) as database, progress.task("Building indexes"):
                for problem in schema.restore(database, json.loads(saved.read_bytes())):
                    progress.note(problem)
        shutil.rmtree(self._done, ignore_errors=True)


def _open(address: Address) -> "Database":
    from kgneo.store.database import Database

    # An index on a large import takes longer than any question may.
    return Database.open(address.uri, address.auth, address.database, timeout=24 * 3600)
