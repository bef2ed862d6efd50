"""The page's files, and the routes that only the page uses."""

from collections.abc import Iterator
from functools import partial
from importlib.resources import files
from typing import Any

from fastapi import APIRouter, HTTPException, Response
from pydantic import BaseModel

from kgneo.explore.completion import askable_names, entity_offers, name_offers
from kgneo.explore.languages import language_of
from kgneo.presentation.readings import chosen
from kgneo.presentation.results import literal_beside
from kgneo.reading import Reading
from kgneo.rulebook.pinning import pinned
from kgneo.service import views
from kgneo.service.commands import Words
from kgneo.service.events import Event, event_response
from kgneo.service.http import json_response
from kgneo.service.overview import overview
from kgneo.service.workers import Workers
from kgneo.store.snapshot import Snapshot

_MEDIA_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
_OFFERS = 8
_OFFER_SECONDS = 2.0


class Typed(BaseModel):
    text: str
    """What stands before the cursor."""


class WordsAbout(Words):
    entity: str


def routes(workers: Workers) -> APIRouter:
    router, graph = APIRouter(include_in_schema=False), workers.graph
    contents = {file.name: file.read_bytes() for file in (files("kgneo.service") / "static").iterdir()}

    def statement_of(question: Words) -> tuple[str, list[Reading]]:
        """With all its readings, if it is in words."""
        readings = graph.interpret(question.text) if language_of(question.text) == "words" else None
        return (question.text, []) if readings is None else (chosen(readings, question.reading), readings)

    @router.get("/")
    async def page() -> Response:
        return await static("index.html")

    @router.get("/static/{name}")
    async def static(name: str) -> Response:
        if name not in contents:
            raise HTTPException(404)
        return Response(contents[name], media_type=_MEDIA_TYPES[name.rpartition(".")[2]])

    @router.get("/page/overview")
    async def start() -> Response:
        return await workers.run(lambda: json_response(overview(graph)))

    @router.post("/page/offers")
    async def offers(typed: Typed) -> Response:
        def find(snapshot: Snapshot) -> dict[str, Any]:
            found = name_offers(typed.text, askable_names(snapshot))
            begun, texts = found if found.texts else entity_offers(typed.text, snapshot)
            return {"begun": begun, "offers": texts[:_OFFERS]}

        return json_response(await workers.look(find, _OFFER_SECONDS))

    @router.post("/page/answer")
    async def answer(question: Words) -> Response:
        options = workers.options(question.model_extra or {})

        def events() -> Iterator[Event]:
            text, readings = statement_of(question)
            if readings:
                yield (
                    "readings",
                    graph._look(partial(views.readings_view, readings, chosen(readings, question.reading))),
                )
            for result in graph.stream(
                text, question.parameters, **graph._fitted(text, question.parameters, options)
            ):
                yield "round", views.round_view(result)
            yield "settled", {}
            if literal := literal_beside(result):
                yield "literal", views.literal_view(result, literal)
            yield "paths", views.paths_view(result)
            yield "doubts", views.doubts_view(result)

        return await event_response(workers.stream(events))

    @router.post("/page/why")
    async def why(question: WordsAbout) -> Response:
        options = workers.options(question.model_extra or {})

        def work() -> Response:
            text, given = statement_of(question)[0], question.parameters
            return json_response(
                graph.why(text, question.entity, given, **graph._fitted(text, given, options)).to_dict()
            )

        return await workers.run(work)

    @router.post("/page/rules")
    async def rule_file(question: Words) -> Response:
        options = workers.options(question.model_extra or {})
        return await workers.run(
            lambda: json_response(
                {"text": pinned(graph, statement_of(question)[0], question.parameters, options)}
            )
        )

    return router
