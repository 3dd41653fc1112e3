"""Unknown query options are refused: a mistyped name would otherwise mean the default curve."""

from collections.abc import Awaitable, Callable

from starlette.requests import Request

from app.problems import ProblemError, shortened


def check_query(http: Request, *known: str) -> None:
    """Names that start with an underscore are let through, for defeating caches."""
    for name in http.query_params if http.scope["query_string"] else ():
        if name not in known and not name.startswith("_"):
            remedy = f"This route takes {', '.join(known)}" if known else "Options go in the body"
            field, message = shortened(name, 40), f"Unknown query option. {remedy}."
            detail = f"{field}: {message}"
            raise ProblemError(
                422, "invalid_request", detail, [{"field": field, "message": message}]
            )


def only(*known: str) -> Callable[[Request], Awaitable[None]]:
    """The same check, as a route's dependency."""

    async def check(http: Request) -> None:
        check_query(http, *known)

    return check
