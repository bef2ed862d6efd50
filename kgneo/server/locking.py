"""A lock between processes on one machine, which the system frees when its holder dies."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from kgneo.progress import Progress


@contextmanager
def exclusive(path: Path, progress: Progress, reason: str) -> Iterator[None]:
    """Hold the lock at `path`. If that means waiting, say so, with `reason`."""
    import filelock

    lock = filelock.FileLock(path)
    try:
        lock.acquire(timeout=0)
    except filelock.Timeout:
        progress.note(f"Waiting: {reason}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()
