"""The demo's own home, and its graph loaded and embedded."""

import hashlib
import tempfile
from pathlib import Path

from kgneo.demo.world import World
from kgneo.embedding import MissingExtraError, refresh
from kgneo.errors import InputError
from kgneo.loading import load
from kgneo.progress import SILENT, Progress
from kgneo.server.home import default_home
from kgneo.store.database import Database

_MARK = "synthetic-graph"


def demo_home() -> Path:
    """`demo` in the usual home, unless that is the demo's own."""
    home = default_home().expanduser().resolve()
    return home if (home / _MARK).exists() else home / "demo"


def claim_home(world: World) -> Path:
    """The demo's home, which holds this world or nothing."""
    home = demo_home()
    mark, digest = home / _MARK, hashlib.sha256(repr(list(world.edges)).encode()).hexdigest()
    if home.exists() and any(home.iterdir()):
        if not mark.exists() or mark.read_text("ascii") != digest:
            raise InputError(
                f"{home} does not hold this demo's graph; move it away, or set KGNEO_HOME elsewhere"
            )
        return home
    home.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    home.mkdir(mode=0o700, exist_ok=True)
    mark.write_text(digest, "ascii")
    return home


def fill(database: Database, world: World, progress: Progress = SILENT) -> None:
    """Load the world's graph. Doing so again changes nothing."""
    with tempfile.TemporaryDirectory(prefix="kgneo-demo-") as folder:
        load(world.write(Path(folder)), database, progress=progress)


def embed(database: Database, progress: Progress = SILENT) -> bool:
    """Embed the graph unless that is done. False if the `embed` extra is missing."""
    try:
        refresh(database, progress=progress)
    except MissingExtraError:
        return False
    return True
