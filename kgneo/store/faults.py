"""The driver's errors as one line each, which says what to try."""

import re
import ssl

from neo4j import exceptions

from kgneo.errors import ServerError

DRIVER_ERRORS = (exceptions.Neo4jError, exceptions.DriverError)

OLDEST_SERVER = (5, 24)
"""The first release with OPTIONAL CALL and dynamic labels."""

_REFUSALS = ("Forbidden", "ReadOnly", "AccessMode")


def explained(
    error: exceptions.Neo4jError | exceptions.DriverError, address: str, database: str | None, timeout: float
) -> str:
    if _distrusts_certificate(error):
        return (
            f"the certificate of Neo4j at {address} is not trusted; set SSL_CERT_FILE to its "
            "authority's, or end the scheme with +ssc to accept a self-signed one"
        )
    # Before 5.7, a server cannot turn its notifications off, and the driver refuses it for that.
    if isinstance(error, exceptions.ConfigurationError) and "Bolt Protocol" in str(error):
        return _too_old(address, "older than 5.7")
    if isinstance(error, exceptions.DriverError):
        return f"cannot reach Neo4j at {address}; check that it runs, and the URI's scheme and port"
    code, message = error.code or "", " ".join((error.message or "").split())
    if isinstance(error, exceptions.AuthError) or "AuthenticationRateLimit" in code:
        return f"Neo4j at {address} refused the login; check NEO4J_USERNAME and NEO4J_PASSWORD"
    if "DatabaseNotFound" in code:
        return f'Neo4j at {address} has no database "{database}"; check NEO4J_DATABASE'
    if any(word in code for word in _REFUSALS):
        return f"Neo4j does not permit this, and only questions work with read access alone: {message}"
    if "TransactionTimedOut" in code:
        return f"Neo4j stopped a statement after {timeout:g} s; narrow the question or raise --timeout"
    return f"Neo4j failed: {message} ({code})"


def release_of(agent: str) -> tuple[int, int]:
    """`agent` is how a server introduces itself, such as Neo4j/5.26.0 or Neo4j/5.27-aura."""
    release = re.match(r"Neo4j/(\d+)\.(\d+)", agent)
    return (int(release[1]), int(release[2])) if release else OLDEST_SERVER


def check_release(agent: str, address: str) -> None:
    if (release := release_of(agent)) < OLDEST_SERVER:
        raise ServerError(_too_old(address, f"release {release[0]}.{release[1]}"))


def fault_of(error: ServerError) -> tuple[str, str]:
    """Neo4j's own code and message for an error. Both are empty if it did not come from a statement."""
    cause = error.__cause__
    return (cause.code or "", cause.message or "") if isinstance(cause, exceptions.Neo4jError) else ("", "")


def is_refusal(error: ServerError) -> bool:
    """Whether the login's role, or the server's settings, do not allow a statement."""
    return any(word in fault_of(error)[0] for word in (*_REFUSALS, "ClientError.Procedure"))


def _too_old(address: str, release: str) -> str:
    oldest = ".".join(map(str, OLDEST_SERVER))
    return f"Neo4j at {address} is {release}, and kgneo needs {oldest} or later; upgrade the server"


def _distrusts_certificate(error: BaseException | None) -> bool:
    if error is None or isinstance(error, ssl.SSLCertVerificationError):
        return error is not None
    causes = error.exceptions if isinstance(error, BaseExceptionGroup) else [error.__cause__]
    return any(map(_distrusts_certificate, causes))
