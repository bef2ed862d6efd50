"""Sends what a worker finds as server-sent events."""

from collections.abc import AsyncIterator
from typing import Any

from starlette.responses import StreamingResponse

from kgneo.presentation.exports import json_line
from kgneo.service.faults import diagnosis, error_fields

EVENTS = "text/event-stream"

Event = tuple[str, Any]
"""A name, which is empty for a plain message, and a JSON value."""


async def event_response(events: AsyncIterator[Event]) -> StreamingResponse:
    """A fault before the first event gets its own status. After it, the fault is the last event."""
    first = await anext(events)

    async def texts() -> AsyncIterator[str]:
        yield _text(*first)
        try:
            async for event in events:
                yield _text(*event)
        except Exception as error:
            yield _text("error", error_fields(error, diagnosis(error).message))

    # The header keeps nginx from holding events back.
    return StreamingResponse(texts(), headers={"X-Accel-Buffering": "no"}, media_type=EVENTS)


def _text(name: str, value: Any) -> str:
    return (f"event: {name}\n" if name else "") + f"data: {json_line(value)}\n\n"
