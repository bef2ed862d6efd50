"""Neo4j's Query API, read-only and by meaning."""

import json
from dataclasses import asdict
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from kgneo.digits import for_json
from kgneo.errors import InputError, QuestionError
from kgneo.service import neo4j_json
from kgneo.service.faults import NoDatabaseError
from kgneo.service.http import JSON, accepted, content_type
from kgneo.service.protocols import estimation, provenance
from kgneo.service.workers import Workers
from kgneo.sparql import is_sparql
from kgneo.store.control import Control
from kgneo.store.statements import statement

_MEDIA_TYPES = (JSON, "application/vnd.neo4j.query", "application/vnd.neo4j.query.v1.0")
"""All but the first tell each value's type."""

_COUNTED = ("nodesCreated", "nodesDeleted", "propertiesSet", "relationshipsCreated", "relationshipsDeleted")
_CHANGED = (f"{what}{how}" for what in ("labels", "indexes", "constraints") for how in ("Added", "Removed"))
_NO_UPDATES = {"containsUpdates": False, "containsSystemUpdates": False} | dict.fromkeys(
    (*_COUNTED, *_CHANGED, "systemUpdates"), 0
)


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    statement: str = Field(min_length=1)
    parameters: dict[str, Any] | None = None
    bookmarks: list[str] | None = None
    include_counters: bool = Field(False, alias="includeCounters")
    seconds: float | None = Field(None, alias="maxExecutionTime", ge=0)
    access_mode: str | None = Field(None, alias="accessMode")
    metadata: dict[str, Any] | None = Field(None, alias="txMetadata")
    kgneo: dict[str, Any] = Field(
        {}, description="The options of a question, and `doubts`: false to skip them."
    )


def routes(workers: Workers) -> APIRouter:
    router, graph = APIRouter(), workers.graph
    name = graph._database.read(statement("database/name"))[0][0]
    documented = {"requestBody": {"required": True, "content": {JSON: {"schema": _Body.model_json_schema()}}}}

    @router.post("/db/{database}/query/v2", status_code=202, openapi_extra=documented)
    async def query_api(database: str, request: Request) -> Response:
        """Answer a Cypher statement by meaning and by Cypher's rules, as Neo4j's Query API would."""
        media_type, body = accepted(request, _MEDIA_TYPES), await _body(request)
        if database.lower() != name.lower():
            raise NoDatabaseError(f'this service has only the database "{name}"')
        wants_doubts = body.kgneo.pop("doubts", True)
        options = workers.options(estimation(body.kgneo)) | {"strict": True}
        encoded = neo4j_json.plain if media_type == JSON else neo4j_json.typed

        def answer() -> Response:
            result = graph.query(body.statement, body.parameters, **options)
            doubts = {"doubts": for_json([*map(asdict, result.doubts())])} if wants_doubts else {}
            notifications = [*map(_notification, result.warnings)]
            fields = {
                "data": {"fields": result.columns, "values": [[*map(encoded, row)] for row in result.rows]},
                **({"notifications": notifications} if notifications else {}),
                **({"counters": _NO_UPDATES} if body.include_counters else {}),
                "bookmarks": sorted(graph._database.bookmark()),
                "kgneo": provenance(result) | doubts,
            }
            return Response(json.dumps(fields), 202, media_type=media_type)

        return await workers.run(answer, body.seconds, Control(bookmarks=body.bookmarks or ()))

    @router.api_route(
        "/db/{database}/query/v2/{rest:path}", methods=["POST", "DELETE"], include_in_schema=False
    )
    async def transaction() -> None:
        raise HTTPException(404, "this service only reads, so it has no explicit transactions")

    return router


async def _body(request: Request) -> _Body:
    if content_type(request) not in _MEDIA_TYPES:
        raise HTTPException(415, f"send the body as {' or '.join(_MEDIA_TYPES[:2])}")
    try:
        body = _Body.model_validate_json(await request.body())
    except ValidationError as error:
        raise RequestValidationError(
            [each | {"loc": ("body", *each["loc"])} for each in error.errors()]
        ) from None
    if is_sparql(body.statement):
        raise QuestionError("this route takes Cypher", advice="send SPARQL to /sparql")
    if not all(mark.isascii() and mark.startswith("FB:") for mark in body.bookmarks or ()):
        raise InputError("a bookmark must be as Neo4j gave it")
    if content_type(request) != JSON and body.parameters:
        body.parameters = {name: neo4j_json.parameter(value) for name, value in body.parameters.items()}
    return body


def _notification(warning: str) -> dict[str, str]:
    return {
        "code": "Neo.ClientNotification.Statement.Kgneo",
        "severity": "WARNING",
        "category": "GENERIC",
        "title": "A warning from kgneo",
        "description": warning,
    }
