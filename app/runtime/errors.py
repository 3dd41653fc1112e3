"""Every failure leaves as a problem document."""

from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from pydantic_core import to_json
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from app.problems import MEDIA_TYPE, ProblemError
from app.schemas.parsing import invalid_request

_ROUTING = {
    404: ("not_found", "There is no such route. /docs lists them."),
    405: ("method_not_allowed", "This route does not take that method. /docs lists them."),
}
_HEADERS = {401: {"WWW-Authenticate": 'ApiKey header="X-API-Key"'}, 503: {"Retry-After": "1"}}


def problem_response(problem: ProblemError) -> Response:
    headers = _HEADERS.get(problem.status)
    return Response(to_json(problem.body()), problem.status, headers, MEDIA_TYPE)


async def _respond(_: Request, error: Exception) -> Response:
    match error:
        case ProblemError():
            return problem_response(error)
        case RequestValidationError():
            # The first part of each path says only whether it is in the query or a header.
            errors = [found | {"loc": found["loc"][1:2]} for found in error.errors()]
            return problem_response(invalid_request(errors))
        case HTTPException():
            code, detail = _ROUTING.get(error.status_code, ("unreadable", error.detail))
            response = problem_response(ProblemError(error.status_code, code, detail))
            response.headers.update(error.headers or {})
            return response
    raise error


def install_error_handlers(app: FastAPI) -> None:
    for kind in (ProblemError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _respond)
