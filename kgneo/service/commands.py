"""The routes under /v1, which give the JSON of the commands of the same names."""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from kgneo.explore.find import find
from kgneo.explore.schema import read_schema
from kgneo.options import Options
from kgneo.presentation.exports import reading_fields, reason_fields
from kgneo.presentation.readings import chosen
from kgneo.presentation.results import literal_beside
from kgneo.result import Result
from kgneo.service.events import EVENTS, Event, event_response
from kgneo.service.http import JSON, accepted, json_response
from kgneo.service.workers import Workers

Fields = dict[str, Any]

_ROUNDS: dict[int | str, Fields] = {200: {"content": {JSON: {}, EVENTS: {}}}}


def _with_options(schema: Fields) -> None:
    schema["properties"] |= TypeAdapter(Options).json_schema()["properties"]
    schema["additionalProperties"] = False


class Statement(BaseModel):
    """The other fields are the options of a question, which `Options` checks."""

    model_config = ConfigDict(extra="allow", strict=True, json_schema_extra=_with_options)

    text: str
    parameters: Fields | None = None


class Question(Statement):
    patterns: bool = Field(False, description="Add the patterns that made the result, and its doubts.")
    literal: bool = Field(False, description="Add the result of reading the statement word for word.")


class Words(Question):
    reading: int = Field(1, description="Answer this reading, not the first.")


class About(Statement):
    entity: str = Field(description="Its name, id or uri.")


def _reasons(result: Result, question: Question) -> Fields:
    fields: Fields = {}
    if question.literal:
        fields["literal"] = (literal := literal_beside(result)) and literal.to_dict()
    return fields | (reason_fields(result) if question.patterns else {})


def routes(workers: Workers) -> APIRouter:
    router, graph = APIRouter(prefix="/v1"), workers.graph

    async def answer(
        request: Request, question: Question, read: Callable[[], tuple[str, Callable[[Result], Fields]]]
    ) -> Response:
        """`read` gives the statement, and what to add to the JSON of each of its results."""
        options = workers.options(question.model_extra or {})
        is_live = accepted(request, (JSON, EVENTS)) == EVENTS

        def events() -> Iterator[Event]:
            text, added = read()
            asked = (text, question.parameters)
            for result in graph.stream(*asked, **options) if is_live else [graph.query(*asked, **options)]:
                yield "", result.to_dict() | added(result)
            if question.literal or question.patterns:
                yield "reasons", _reasons(result, question)

        if is_live:
            return await event_response(workers.stream(events))
        return await workers.run(
            lambda: json_response({k: v for _, part in events() for k, v in part.items()})
        )

    @router.post("/query", responses=_ROUNDS)
    async def query(question: Question, request: Request) -> Response:
        """Answer a statement in Cypher or SPARQL by meaning: exactly, or with a confidence interval."""
        return await answer(request, question, lambda: (question.text, lambda _: {}))

    @router.post("/ask", responses=_ROUNDS)
    async def ask(words: Words, request: Request) -> Response:
        """Make a statement of plain words, and answer it."""

        def read() -> tuple[str, Callable[[Result], Fields]]:
            reading = chosen(readings := graph.interpret(words.text), words.reading)
            return reading, lambda result: reading_fields(result, reading, readings)

        return await answer(request, words, read)

    @router.post("/explain")
    async def explain(statement: Statement) -> Response:
        """Tell the patterns that a statement takes, those that it nearly takes, and its plan."""
        asked, options = (statement.text, statement.parameters), workers.options(statement.model_extra or {})
        return await workers.run(lambda: json_response(graph.explain(*asked, **options).to_dict()))

    @router.post("/why")
    async def why(about: About) -> Response:
        """Tell the paths and rules by which a statement counts an entity, or its nearest miss."""
        asked, options = (
            (about.text, about.entity, about.parameters),
            workers.options(about.model_extra or {}),
        )
        return await workers.run(lambda: json_response(graph.why(*asked, **options).to_dict()))

    @router.get("/schema")
    async def schema() -> Response:
        """List the graph's types, predicates and attributes, and its profile."""
        return await workers.look(
            lambda now: json_response(asdict(now.remember("schema", lambda: read_schema(now))))
        )

    @router.get("/find", name="find")
    async def entities(
        text: str, type: str | None = None, limit: Annotated[int, Query(ge=1, le=1000)] = 10
    ) -> Response:
        """Look entities up by name."""
        return json_response(asdict(await workers.look(lambda now: find(now, text, type, limit))))

    return router
