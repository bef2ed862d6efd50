"""Writes a user's file whole or not at all."""

import os
import shutil
import tempfile
from pathlib import Path

from kgneo.errors import InputError


def save(path: Path, data: bytes | None) -> None:
    """A reader sees the old file or the new one. Without data, it only tests that it could write."""
    try:
        target = path.resolve()
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".kgneo-") as folder:
            if data is not None:
                (new := Path(folder, "new")).write_bytes(data)
                if target.exists():
                    shutil.copymode(target, new)
                new.replace(target)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write {os.fspath(path)!r}: {reason}") from error
