"""Who may ask: the checks of Host, Origin and the token."""

import hmac
from base64 import b64decode
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.exceptions import HTTPException
from starlette.requests import Request

from kgneo.errors import InputError

SHORTEST_TOKEN = 16

_CHALLENGE = {"WWW-Authenticate": 'Basic realm="kgneo: any user, and the token as password", charset="UTF-8"'}


@dataclass(frozen=True)
class Access:
    host: str
    """The address that the service listens on."""
    names: Sequence[str] = ()
    """The other host names under which it is reached, as through a proxy."""
    token: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.token is not None and len(self.token) < SHORTEST_TOKEN:
            raise InputError(
                f"KGNEO_TOKEN needs {SHORTEST_TOKEN} characters or more; try `openssl rand -hex 16`"
            )
        if not self.token and (self.names or not _is_loopback(self.host)):
            raise InputError(
                "other machines could then read the graph; set KGNEO_TOKEN to a secret for them to send"
            )
        for name in self.names:
            if not name or _host_of(f"//{name}") != name.strip("[]").lower():
                raise InputError(f'"{name}" is no host name; write it like graph.example.org, without a port')

    def check(self, request: Request) -> None:
        """Raise unless a request may pass. A health check may come under any name, and without the token."""
        headers, path = request.headers, request.scope["path"]
        names = {name.strip("[]").lower() for name in self.names}
        host, origin = headers.get("host", "").lower(), headers.get("origin", "").lower()
        # A page elsewhere can point a name of its own at this address. It cannot know the token.
        takes_any_name = not names and not _is_loopback(self.host)
        is_own_name = takes_any_name or _is_loopback(name := _host_of(f"//{host}")) or name in names
        if not is_own_name and not (self.token and path == "/health"):
            raise HTTPException(403, "the service does not go by this host name; see --allow-host")
        is_own_origin = not origin or origin.partition("://")[2] == host or _host_of(origin) in names
        is_from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site") and path != "/"
        if not is_own_origin or is_from_elsewhere:
            raise HTTPException(403, "a page from elsewhere may not ask this service")
        if self.token and path != "/health":
            secret = self.token.encode(errors="surrogateescape")
            if not any(
                hmac.compare_digest(each, secret) for each in _secrets(headers.get("authorization", ""))
            ):
                raise HTTPException(
                    401, "send the service's token, as a bearer token or a password", _CHALLENGE
                )


def _secrets(authorization: str) -> Iterator[bytes]:
    """Neo4j's clients send a bearer token in Base64."""
    scheme, _, text = authorization.strip().partition(" ")
    scheme, sent = scheme.lower(), text.strip().encode("latin-1")
    if scheme == "bearer":
        yield sent
    with suppress(ValueError):
        if scheme in ("basic", "bearer"):
            yield b64decode(sent).partition(b":")[2] if scheme == "basic" else b64decode(sent)


def _host_of(url: str) -> str:
    try:
        return urlsplit(url).hostname or ""
    except ValueError:
        return ""


def _is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False
