"""The one place where an error becomes a status, and a body in the protocol of its route."""

import logging
from typing import Any, NamedTuple

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from kgneo import errors
from kgneo.presentation.text import printable
from kgneo.service.http import json_response
from kgneo.service.workers import BusyError
from kgneo.store.faults import fault_of

log = logging.getLogger(__name__)

_INVALID = "Neo.ClientError.Request.Invalid"
_BY_STATUS = {401: "Neo.ClientError.Security.Unauthorized", 403: "Neo.ClientError.Security.Forbidden"}
_BY_CLASS: dict[type[Exception], tuple[int, str]] = {
    errors.NotReadOnlyError: (400, "Neo.ClientError.Statement.AccessMode"),
    errors.MissingParameterError: (400, "Neo.ClientError.Statement.ParameterMissing"),
    errors.QuestionError: (400, "Neo.ClientError.Statement.SyntaxError"),
    errors.TooManyRowsError: (413, _INVALID),
    errors.InputError: (400, _INVALID),
    BusyError: (429, "Neo.TransientError.Request.NoThreadsAvailable"),
    errors.CancelledError: (503, "Neo.ClientError.Transaction.TransactionTimedOut"),
    errors.ServerError: (503, "Neo.TransientError.General.DatabaseUnavailable"),
}
"""Each class stands before its bases."""


class NoDatabaseError(errors.InputError):
    """A request names another database than the service's."""


class Fault(NamedTuple):
    status: int
    code: str
    """The nearest of Neo4j's status codes."""
    message: str


def diagnosis(error: Exception) -> Fault:
    match error:
        case HTTPException(status_code=status):
            return Fault(status, _BY_STATUS.get(status, _INVALID), error.detail)
        case RequestValidationError():
            return Fault(400, _INVALID, _invalid(error.errors()[0]))
        case NoDatabaseError():
            return Fault(404, "Neo.ClientError.Database.DatabaseNotFound", str(error))
    for kind, (status, code) in _BY_CLASS.items():
        if isinstance(error, kind):
            cause = error if isinstance(error, errors.ServerError) else error.__cause__
            own = fault_of(cause)[0] if isinstance(cause, errors.ServerError) else ""
            is_the_clients = own.startswith(
                ("Neo.ClientError.Statement", "Neo.ClientError.Transaction.Invalid")
            )
            return Fault(400 if is_the_clients else status, own or code, str(error))
    log.error("unexpected fault", exc_info=error)
    message = f"unexpected {type(error).__name__}; the service's log tells where"
    return Fault(500, "Neo.DatabaseError.General.UnknownError", message)


def error_fields(error: Exception, message: str) -> dict[str, Any]:
    place = {"line": error.line, "column": error.column} if isinstance(error, errors.QuestionError) else {}
    return {"error": message} | {name: number for name, number in place.items() if number}


async def error_response(request: Request, error: Exception) -> Response:
    status, code, message = diagnosis(error)
    headers = dict(error.headers or {}) if isinstance(error, HTTPException) else {}
    if isinstance(error, BusyError | errors.ServerError) and status != 400:
        headers["Retry-After"] = "1"
    if isinstance(error, errors.ServerError) and status != 400:
        log.warning("%s", printable(message))
    if (path := request.scope["path"]) == "/sparql":
        return Response(printable(message) + "\n", status, headers, "text/plain")
    if path.startswith("/db/"):
        return json_response({"errors": [{"code": code, "message": message}]}, status, headers)
    return json_response(error_fields(error, message), status, headers)


def _invalid(problem: dict[str, Any]) -> str:
    if problem["type"] == "json_invalid" or problem["loc"] == ("body",):
        return "the body must be a JSON object, sent with Content-Type: application/json"
    return f"{'.'.join(map(str, problem['loc'][1:]))}: {problem['msg'].lower()}"
