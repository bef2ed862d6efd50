"""Puts the routes together, and runs them on uvicorn."""

import asyncio
import logging
import math
import signal
import socket
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress

import uvicorn
from fastapi import APIRouter, FastAPI, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from kgneo import __version__
from kgneo.errors import KgneoError, ServerError
from kgneo.graph import Graph
from kgneo.service import commands, page, query_api, sparql
from kgneo.service.access import Access
from kgneo.service.faults import error_response
from kgneo.service.gate import BODY_BYTES, Gate
from kgneo.service.http import json_response
from kgneo.service.overview import overview
from kgneo.service.workers import Limits, Workers

HEALTH_SECONDS = 3.0
_SETTLING_SECONDS = 2.0


def listening(host: str, port: int) -> socket.socket:
    try:
        family, kind, protocol, _, address = min(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        # The event loop turns Nagle's delay off only on a socket that names its protocol.
        return socket.socket(family, kind, protocol, socket.create_server(address, family=family).detach())
    except (OSError, UnicodeError) as error:
        reason = str(getattr(error, "strerror", error)).partition(" (")[0].lower()
        raise ServerError(
            f"cannot listen on {host}, port {port}: {reason}; try another --host or --port"
        ) from error


def serve(
    graph: Graph, access: Access, limits: Limits, listener: socket.socket, ready: Callable[[], None]
) -> None:
    """Until SIGTERM or Ctrl-C, after which running answers may end."""
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    logging.getLogger("neo4j").propagate = False  # A fault that outlasts its retries is logged once.
    config = uvicorn.Config(
        application(graph, access, limits, ready),
        log_config=None,
        access_log=False,
        server_header=False,
        ws="none",
        h11_max_incomplete_event_size=BODY_BYTES,
        timeout_graceful_shutdown=math.ceil(limits.seconds) + 1,
    )
    server = uvicorn.Server(config)
    # uvicorn raises the signal again once it has stopped, which would end the process as a failure.
    signal.signal(signal.SIGTERM, server.handle_exit)
    with suppress(KeyboardInterrupt):
        server.run([listener])


def application(graph: Graph, access: Access, limits: Limits, ready: Callable[[], None]) -> FastAPI:
    workers, own = Workers(graph, limits), Workers(graph, Limits(1, limits.seconds, limits.rows))

    async def warm_up() -> None:
        with suppress(KgneoError):  # The first question that meets the same will tell of it.
            await own.run(lambda: overview(graph))

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        warming = asyncio.create_task(warm_up())
        ready()
        yield
        warming.cancel()
        await asyncio.gather(workers.settle(_SETTLING_SECONDS), own.settle(_SETTLING_SECONDS))

    app = FastAPI(
        title="kgneo",
        summary="Aggregate questions on a knowledge graph, answered by meaning.",
        version=__version__,
        lifespan=lifespan,
        docs_url=None,  # FastAPI's two pages load their scripts from elsewhere.
        redoc_url=None,
        redirect_slashes=False,
        responses={"4XX": {"description": "The request is refused, and the body says why."}},
        exception_handlers=dict.fromkeys((HTTPException, RequestValidationError), error_response),
    )
    app.add_middleware(Gate, access=access)
    app.include_router(_health(graph))
    for module in (commands, query_api, sparql, page):
        app.include_router(module.routes(workers))
    return app


def _health(graph: Graph) -> APIRouter:
    """Checks that come together share one probe, which takes no question's place."""
    router, probe = APIRouter(), None

    async def is_available() -> bool:
        try:
            await Workers(graph, Limits(1, HEALTH_SECONDS, 1)).run(graph._database.state)
        except KgneoError:
            return False
        return True

    @router.get("/health")
    async def health() -> Response:
        """Tell whether the service runs, and whether its database answers."""
        nonlocal probe
        if probe is None or probe.done():
            probe = asyncio.create_task(is_available())
        status, database = ("ok", "available") if await asyncio.shield(probe) else ("degraded", "unavailable")
        return json_response({"status": status, "database": database}, 200 if status == "ok" else 503)

    return router
