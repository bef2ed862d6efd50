"""Where kgneo keeps what it can fetch or gather again."""

import os
from pathlib import Path

import platformdirs


def cache_root() -> Path:
    return Path(os.environ.get("KGNEO_CACHE") or platformdirs.user_cache_path("kgneo")).expanduser()
