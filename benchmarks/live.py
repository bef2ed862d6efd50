"""What a real database has around it: another program that writes, and a link with a delay."""

import asyncio
import multiprocessing
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from urllib.parse import urlsplit

from kgneo.server import Address
from kgneo.server.settings import HOST, free_port
from kgneo.store.database import Database
from kgneo.store.statements import Cypher

WRITES_A_SECOND = 10


@contextmanager
def written(address: Address) -> Iterator[None]:
    """Another process creates unrelated nodes. They are deleted at the end."""
    try:
        with _process(_write, address.uri, address.auth, address.database):
            yield
    finally:
        with Database.open(address.uri, address.auth, address.database) as database:
            database.write(Cypher("MATCH (n:BenchmarkVisit) DELETE n"))


@contextmanager
def delayed(address: Address, seconds: float) -> Iterator[Address]:
    """The same server behind a relay that adds `seconds` to each round trip."""
    port = free_port()
    with _process(_relay, port, urlsplit(address.uri).port, seconds / 2):
        yield Address(f"bolt://{HOST}:{port}", address.auth, address.database)


@contextmanager
def _process(work: Callable[..., None], *arguments: object) -> Iterator[None]:
    context = multiprocessing.get_context("spawn")
    process = context.Process(target=work, args=(ready := context.Event(), *arguments))
    process.start()
    try:
        if not ready.wait(60):
            raise RuntimeError(f"{work.__name__} did not start")
        yield
        if not process.is_alive():
            raise RuntimeError(f"{work.__name__} ended early")
    finally:
        process.kill()
        process.join()


def _write(ready, uri, auth, name):
    database, due = Database.open(uri, auth, name), time.monotonic()
    while True:
        database.write(Cypher("CREATE (:BenchmarkVisit {at: timestamp()})"))
        ready.set()
        due += 1 / WRITES_A_SECOND
        time.sleep(max(0, due - time.monotonic()))


def _relay(ready, port, server_port, delay):
    async def carry(reader, writer):
        while data := await reader.read(1 << 20):
            asyncio.get_running_loop().call_later(delay, writer.write, data)
        await asyncio.sleep(2 * delay)
        writer.close()

    async def connected(reader, writer):
        answers, requests = await asyncio.open_connection(HOST, server_port)
        await asyncio.gather(carry(reader, requests), carry(answers, writer), return_exceptions=True)

    async def serve():
        server = await asyncio.start_server(connected, HOST, port)
        ready.set()
        await server.serve_forever()

    asyncio.run(serve())
