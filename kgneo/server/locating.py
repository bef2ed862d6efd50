"""Which server a user means."""

import os
from typing import Any

from kgneo.errors import InputError
from kgneo.progress import SILENT, Progress
from kgneo.server.local import LocalServer, ServerAddress


def locate(
    uri: str | None = None, auth: Any = None, database: str | None = None, progress: Progress = SILENT
) -> ServerAddress:
    """The server at `uri`, else at NEO4J_URI, else the local one, which is started if need be."""
    if uri is not None and not uri.strip():
        raise InputError("the URI is empty; write it like neo4j://localhost:7687, or leave it out")
    database = database or os.environ.get("NEO4J_DATABASE") or None
    if uri := uri or os.environ.get("NEO4J_URI"):
        if auth is None and (password := os.environ.get("NEO4J_PASSWORD")):
            auth = (os.environ.get("NEO4J_USERNAME") or "neo4j", password)
        return ServerAddress(uri.strip(), auth, database)
    local = LocalServer().start(progress)
    return ServerAddress(local.uri, auth or local.auth, database or local.database, local.local)
