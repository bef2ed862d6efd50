"""What the routes share: choosing a media type, and writing JSON."""

from collections.abc import Mapping, Sequence
from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from kgneo.presentation.exports import json_line

JSON = "application/json"


def json_response(
    value: Any, status: int = 200, headers: Mapping[str, str] | None = None, media_type: str = JSON
) -> Response:
    return Response(json_line(value), status, headers, media_type)


def content_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def accepted(request: Request, offered: Sequence[str]) -> str:
    """The media type that the client likes best. Among equals, one that it names comes first."""
    ranges = dict(map(_weighted, (request.headers.get("accept") or "*/*").lower().split(",")))

    def liking(media_type: str) -> tuple[float, bool]:
        names = (media_type, media_type.partition("/")[0] + "/*", "*/*")
        return next((ranges[name] for name in names if name in ranges), 0), media_type in ranges

    if not liking(best := max(offered, key=liking))[0] > 0:
        raise HTTPException(406, f"this route gives {', '.join(offered)}; accept one of them")
    return best


def _weighted(media_range: str) -> tuple[str, float]:
    name, *parameters = map(str.strip, media_range.split(";"))
    try:
        return name, next((float(each[2:]) for each in parameters if each.startswith("q=")), 1)
    except ValueError:
        return name, 0
