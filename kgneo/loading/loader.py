"""One load from end to end: read, stage, choose a writer, write."""

import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa
from filelock import FileLock

from kgneo.errors import InputError, KgneoError, ServerError
from kgneo.loading import bolt, importer
from kgneo.loading.options import LoadOptions
from kgneo.loading.reading import Input, read_files
from kgneo.loading.staged import StagedGraph
from kgneo.loading.staging import stage
from kgneo.loading.summary import LoadSummary, Oddities
from kgneo.loading.terms import Vocabulary
from kgneo.matching.stored import SECONDS as EVIDENCE_SECONDS
from kgneo.matching.stored import store_evidence
from kgneo.progress import SILENT, Progress
from kgneo.server import LocalServer
from kgneo.store import loads, writing
from kgneo.store.census import SMALL_GRAPH
from kgneo.store.database import Database
from kgneo.store.lease import Lease, LeaseError
from kgneo.store.migrations import check_version, migrate
from kgneo.store.schema import holds_user_data

# Below this many entities and edges, Bolt is done before the importer and the server have started.
IMPORTER_FROM = 400_000

_PATIENCE_SECONDS = 24 * 3600


def load(
    paths: Iterable[str | Path],
    database: Database,
    *,
    local: LocalServer | None = None,
    progress: Progress = SILENT,
    **options: Any,
) -> LoadSummary:
    """Add files to the graph. The options are the fields of `LoadOptions`.

    With `local`, the server that `database` is on, a large input into an empty graph goes through the
    offline importer, which restarts the server. Loads take turns. One that is killed has only added,
    shows in `unfinished_loads`, and is finished by loading its files again.
    """
    started = time.monotonic()
    chosen = LoadOptions(**options)
    oddities = Oddities()
    check_version(database)
    if chosen.writer == "importer" and (local is None or holds_user_data(database)):
        raise InputError(
            "--writer importer needs the local server, with an empty graph; leave the option out"
        )
    read = read_files([Path(path) for path in paths], chosen, oddities, progress)

    with _turn(database, progress):
        empty = not holds_user_data(database)
        vocabulary = Vocabulary({} if empty else loads.known_terms(database), oddities)
        with progress.task("Arranging"):
            graph = stage(read.facts, vocabulary, chosen.language, oddities)
            read.facts.clear()
        if empty:
            loads.forget_finished(database)
        _warn_of_blank_nodes(read, database, oddities)
        loads.begin_load(database, read.files)
        importing = local if empty and _suits_importer(graph, chosen) else None
        if not importing:
            migrate(database)
            loads.add_terms(database, vocabulary.added)
            new_entities, new_edges = bolt.write_over_bolt(graph, database, chosen.language, progress)
            loads.finish_load(database, read.files)
    # The lease is in the database, which an import replaces. The importer has a check of its own.
    if importing:
        _import(graph, vocabulary, read, database, importing, progress)
        new_entities, new_edges = len(graph.uris), graph.edge_count

    _leave_ready(database, progress, time.monotonic() - started)
    return LoadSummary(
        files=len(read.files),
        entities=len(graph.uris),
        edges=graph.edge_count,
        values=sum(len(column.entities) for column in graph.attributes),
        types=len(graph.types.values.unique()),
        predicates=len(graph.edges),
        attributes=len({column.key for column in graph.attributes}),
        new_entities=new_entities,
        new_edges=new_edges,
        skipped=oddities.skipped,
        writer="importer" if importing else "bolt",
        seconds=time.monotonic() - started,
        warnings=oddities.warnings(),
    )


def _leave_ready(database: Database, progress: Progress, seconds: float) -> None:
    """Store evidence for at most as long as the load took. A small graph's is gathered in a moment."""
    try:
        if database.state().edges > SMALL_GRAPH:
            store_evidence(database, progress, min(seconds, EVIDENCE_SECONDS), scans=False)
    except KgneoError as error:
        progress.note(f"warning: no evidence was stored, so questions will gather their own: {error}")


@contextmanager
def _turn(database: Database, progress: Progress) -> Iterator[None]:
    with ExitStack() as stack:
        try:
            stack.enter_context(Lease(database, "load"))
        except LeaseError:
            progress.note("Waiting for another load to finish.")
            stack.enter_context(Lease(database, "load", wait=_PATIENCE_SECONDS))
        yield


def _suits_importer(graph: StagedGraph, options: LoadOptions) -> bool:
    large = len(graph.uris) + graph.edge_count >= (1 if options.writer == "importer" else IMPORTER_FROM)
    return options.writer != "bolt" and large and importer.can_import(graph)


def _warn_of_blank_nodes(read: Input, database: Database, oddities: Oddities) -> None:
    known = [file for file in loads.known_files(database) if file.blank_nodes]
    digests, names = {file.digest for file in known}, {file.name for file in known}
    for file in read.files.values():
        if file.blank_nodes and file.name in names and file.digest not in digests:
            oddities.note(
                f"{file.name} has changed since it was loaded, so its blank nodes are now there twice; "
                "to count them once, load it into an empty graph"
            )


def _import(
    graph: StagedGraph,
    vocabulary: Vocabulary,
    read: Input,
    database: Database,
    local: LocalServer,
    progress: Progress,
) -> None:
    """The files are marked unfinished in the old database and in the new, so a kill shows at any moment."""
    with _scratch(local.home / "loading") as folder:
        files = importer.write_files(graph, loads.unfinished_import_rows(database), folder, progress)
        pa.default_memory_pool().release_unused()  # The importer needs the memory more.
        local.bulk_import(files.arguments, progress)
    address = local.start(progress)
    # Indexing a large graph takes longer than any one transaction should.
    with (
        Database.open(address.uri, address.auth, address.database, timeout=_PATIENCE_SECONDS) as imported,
        _turn(imported, progress),
    ):
        loads.add_terms(imported, vocabulary.added)
        with progress.task("Building indexes"):
            writing.index_entities(imported)
        bolt.write_properties(graph.uris, files.left_over, imported, progress)
        with progress.task("Building indexes"):
            writing.await_name_index(imported)
            migrate(imported)
        loads.finish_load(imported, read.files)


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    """An empty folder of a fixed name, so that the next load clears away what a killed one left."""
    with FileLock(folder.with_suffix(".lock")):
        try:
            # The importer's command line has no way to quote these in a path.
            if {",", "="} & set(str(folder)):
                folder = Path(tempfile.mkdtemp(prefix="kgneo-"))
            else:
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
            yield folder
        except OSError as error:
            reason = error.strerror or error
            raise ServerError(f"cannot write the import's files in {folder}: {reason}") from error
        finally:
            shutil.rmtree(folder, ignore_errors=True)
