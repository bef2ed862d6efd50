"""What the database remembers of loads: the files, and the name that each IRI goes by."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from kgneo.store.catalogue import Catalogue
from kgneo.store.database import Database
from kgneo.store.settings import Settings, read_settings
from kgneo.store.statements import statement


@dataclass(frozen=True)
class LoadedFile:
    """A file, known by the digest of its content."""

    name: str
    digest: str
    blank_nodes: bool
    path: str | None = None
    """Where it was. None for a file that was loaded before edges had attributes."""
    types: Sequence[str] | None = None
    """Those in its node tables. None if they are too many to record, or unknown."""
    shown: str = ""
    """How the load in progress calls it."""

    def may_have_brought(self, types: Iterable[str]) -> bool:
        return self.types is None or not {*self.types}.isdisjoint(types)

    def is_version_of(self, earlier: "LoadedFile") -> bool:
        is_alike = self.path == earlier.path or self.digest == earlier.digest
        return is_alike or (earlier.path is None and self.name == earlier.name)


@dataclass(frozen=True)
class UnfinishedLoad:
    """A load that is still running or was killed. Loading its files again finishes it."""

    files: tuple[str, ...]
    started: datetime

    def __str__(self) -> str:
        more = f" and {len(self.files) - 3} more" if len(self.files) > 3 else ""
        return (
            f"the load of {', '.join(self.files[:3])}{more} has not finished, so the graph may be "
            "incomplete; unless it is still running, run it again"
        )


def unfinished_loads(database: Database) -> list[UnfinishedLoad]:
    """The loads that have begun to write and not ended, oldest first. Needs read access alone."""
    return unfinished_among(read_settings(database, Catalogue.read(database)))


def unfinished_among(settings: Settings) -> list[UnfinishedLoad]:
    paths = defaultdict(list)
    for file in settings["KgneoFile"]:
        if "kgneo_started" in file and "kgneo_path" in file:
            paths[file["kgneo_started"].to_native()].append(file["kgneo_path"])
    return [UnfinishedLoad(tuple(sorted(paths[started])), started) for started in sorted(paths)]


def unfinished_import_rows(database: Database) -> list[dict[str, object]]:
    """The marks on unfinished files, as rows of one of Neo4j's import files."""
    return [record.data() for record in database.read(statement("loading/unfinished_files"))]


def known_files(database: Database) -> list[LoadedFile]:
    return [LoadedFile(**record.data()) for record in database.read(statement("loading/files"))]


def begin_load(database: Database, files: Mapping[str, LoadedFile]) -> None:
    """Mark the files, given by path, as unfinished."""
    database.write(statement("loading/begin"), files=_rows(files))


def finish_load(database: Database, files: Mapping[str, LoadedFile]) -> None:
    database.write(statement("loading/finish"), files=_rows(files))


def _rows(files: Mapping[str, LoadedFile]) -> list[dict[str, object]]:
    return [asdict(file) | {"path": path} for path, file in files.items()]


def known_terms(database: Database) -> dict[tuple[str, str], str]:
    """The name in the graph of each (role, term) that earlier loads brought."""
    return {(role, term): name for role, term, name in database.read(statement("loading/terms"))}


def add_terms(database: Database, terms: Iterable[Sequence[str]]) -> None:
    """Remember (role, term, name) rows."""
    if rows := [list(row) for row in terms]:
        database.write(statement("loading/add_terms"), rows=rows)


def units_among(settings: Settings) -> dict[str, set[str]]:
    """By attribute, the units that loads have met its numbers in."""
    units = defaultdict(set)
    for record in settings["KgneoUnit"]:
        units[record["kgneo_attribute"]].add(record["kgneo_unit"])
    return units


def known_units(database: Database) -> dict[str, set[str]]:
    return units_among(read_settings(database, Catalogue.read(database)))


def add_units(database: Database, units: Iterable[tuple[str, str]]) -> None:
    """Remember pairs of an attribute and a unit."""
    if rows := sorted(map(list, units)):
        database.write(statement("loading/add_units"), rows=rows)


def forget_finished(database: Database) -> None:
    """Drop the terms and the finished files, which say nothing about a graph that has been emptied."""
    database.write(statement("loading/forget_terms"))
    database.write(statement("loading/forget_files"))
