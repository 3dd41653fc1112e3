"""Serving under a path prefix, whether or not the gateway strips it."""

from starlette.types import ASGIApp, Receive, Scope, Send


class Prefixed:
    """uvicorn's own root_path always adds the prefix, and so needs a gateway that strips it."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app, self._prefix = app, prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            scope["root_path"] = self._prefix
            if not scope["path"].startswith(f"{self._prefix}/"):
                rest = "/" if scope["path"] == self._prefix else scope["path"]
                scope["path"] = self._prefix + rest
        await self._app(scope, receive, send)
