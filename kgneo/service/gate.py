"""What every request passes: the checks of access and size, the headers, and a watch on its client."""

import asyncio
from dataclasses import dataclass

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from kgneo.service.access import Access
from kgneo.service.faults import error_response

BODY_BYTES = 1 << 20

_HEADERS = [
    (b"cache-control", b"no-store"),
    (
        b"content-security-policy",
        b"default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
]


@dataclass(frozen=True)
class Gate:
    app: ASGIApp
    access: Access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = {**message, "headers": [*message["headers"], *_HEADERS]}
            await send(message)

        request = Request(scope, receive)
        try:
            self.access.check(request)
            await self._attended(scope, await _body(request), receive, send_with_headers)
        except ClientDisconnect:
            pass
        except Exception as error:
            await (await error_response(request, error))(scope, receive, send_with_headers)

    async def _attended(self, scope: Scope, body: bytes, receive: Receive, send: Send) -> None:
        """After the body, the only message that can come is that the client has left. That ends its work."""
        replayed = asyncio.Queue[Message]()
        replayed.put_nowait({"type": "http.request", "body": body})
        answering, leaving = (
            asyncio.ensure_future(self.app(scope, replayed.get, send)),
            asyncio.ensure_future(receive()),
        )
        try:
            await asyncio.wait([answering, leaving], return_when=asyncio.FIRST_COMPLETED)
            if answering.done():
                answering.result()
        finally:
            answering.cancel()
            leaving.cancel()


async def _body(request: Request) -> bytes:
    too_large = HTTPException(413, f"a request's body may have {BODY_BYTES:,} bytes at most")
    if int(request.headers.get("content-length", 0)) > BODY_BYTES:
        raise too_large
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > BODY_BYTES:
            raise too_large
    return bytes(body)
