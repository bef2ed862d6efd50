"""Which server to talk to."""

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from kgneo.errors import InputError
from kgneo.progress import SILENT, Progress

if TYPE_CHECKING:
    from kgneo.server.local import LocalServer


@dataclass(frozen=True)
class Address:
    """Where a database is, and how to log in. `local` is set when kgneo runs the server."""

    uri: str
    auth: Any = field(default=None, repr=False)
    database: str | None = None
    local: "LocalServer | None" = field(default=None, compare=False)


def locate(
    uri: str | None = None, auth: Any = None, database: str | None = None, progress: Progress = SILENT
) -> Address:
    """The server at `uri`, else at NEO4J_URI, else the local one, which is started if need be."""
    from kgneo.server.local import LocalServer

    if uri is not None and not uri.strip():
        raise InputError("the URI is empty; write it like neo4j://localhost:7687, or leave it out")
    database = database or os.environ.get("NEO4J_DATABASE") or None
    if uri := uri or os.environ.get("NEO4J_URI"):
        if auth is None and (password := os.environ.get("NEO4J_PASSWORD")):
            auth = (os.environ.get("NEO4J_USERNAME") or "neo4j", password)
        return Address(uri.strip(), auth, database)
    local = LocalServer().start(progress)
    return Address(local.uri, auth or local.auth, database or local.database, local.local)
