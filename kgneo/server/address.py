"""Which server to talk to."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from kgneo.server.local import LocalServer


@dataclass(frozen=True)
class Address:
    """Where a database is, and how to log in. `local` is set when kgneo runs the server."""

    uri: str
    auth: Any = field(default=None, repr=False)
    database: str | None = None
    local: "LocalServer | None" = field(default=None, compare=False)
