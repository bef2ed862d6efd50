"""Which server to talk to."""

from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Address:
    """Where a database is, and how to log in."""

    uri: str
    auth: Any = field(default=None, repr=False)
    database: str | None = None
