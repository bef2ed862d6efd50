"""The query operation of the SPARQL 1.1 Protocol."""

import json
from dataclasses import fields
from typing import Any
from urllib.parse import parse_qs

from fastapi import APIRouter, HTTPException, Request, Response

from kgneo.errors import InputError, NotReadOnlyError
from kgneo.options import Options
from kgneo.presentation.exports import json_line
from kgneo.service.http import accepted, content_type
from kgneo.service.protocols import estimation
from kgneo.service.sparql_results import WRITERS
from kgneo.service.workers import Workers
from kgneo.sparql import is_sparql, parser

_FORM, _QUERY = "application/x-www-form-urlencoded", "application/sparql-query"
_TEXT = {"schema": {"type": "string"}}
_HEADER_CHARACTERS = 2000

Arguments = dict[str, list[str]]


def routes(workers: Workers) -> APIRouter:
    router = APIRouter()
    by_get = {"parameters": [{"name": "query", "in": "query", "required": True, **_TEXT}]}
    form = {"schema": {"type": "object", "properties": {"query": _TEXT["schema"]}}}
    by_post = {"requestBody": {"required": True, "content": {_FORM: form, _QUERY: _TEXT}}}

    @router.get("/sparql", openapi_extra=by_get)
    @router.post("/sparql", openapi_extra=by_post)
    async def sparql(request: Request) -> Response:
        """Answer SELECT or ASK by meaning. Further arguments are the options of a question."""
        arguments, media_type = await _arguments(request), accepted(request, [*WRITERS])
        text, options = _query(arguments), workers.options(estimation(_options(arguments)))

        def answer() -> Response:
            result = workers.graph.query(text, **options | {"tag_iris": True})
            headers = {"Vary": "Accept", "Kgneo-Exact": json_line(result.exact)}
            if result.warnings:
                escaped = json_line("; ".join(result.warnings))[1:-1]
                headers["Kgneo-Warnings"] = escaped[:_HEADER_CHARACTERS].strip()
            body = WRITERS[media_type](result, parser.parse(text, {}).is_ask)
            return Response(body, headers=headers, media_type=media_type)

        return await workers.run(answer)

    return router


async def _arguments(request: Request) -> Arguments:
    sent_as, body = content_type(request), await request.body()
    if sent_as == "application/sparql-update":
        return {"update": []}
    if request.method == "POST" and sent_as not in (_FORM, _QUERY):
        raise HTTPException(415, f"send the query as {_FORM} or as {_QUERY}")
    try:
        encoded = request.scope["query_string"] + (b"&" + body if sent_as == _FORM else b"")
        arguments: Arguments = parse_qs(encoded.decode(), errors="strict")
        if request.method == "POST" and sent_as == _QUERY:
            arguments.setdefault("query", []).append(body.decode("utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError("a request must be in UTF-8") from None
    return arguments


def _query(arguments: Arguments) -> str:
    if "update" in arguments:
        raise NotReadOnlyError("this service only reads, so it takes no update")
    if named := {"default-graph-uri", "named-graph-uri"} & arguments.keys():
        raise InputError(f"the graph keeps no named graphs, so leave out {min(named)}")
    if len(queries := arguments.get("query", [])) != 1:
        raise InputError("send one query, as in /sparql?query=ASK{?s ?p ?o}")
    if not is_sparql(queries[0]):
        raise InputError("this route takes SPARQL's SELECT and ASK")
    return queries[0]


def _options(arguments: Arguments) -> dict[str, Any]:
    """Clients add arguments of their own, such as `format`, so those that name no option are passed over."""

    def value(text: str) -> Any:
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            return text

    given = ((field, texts) for field in fields(Options) if (texts := arguments.get(field.name)))
    return {field.name: texts if field.default == () else value(texts[-1]) for field, texts in given}
