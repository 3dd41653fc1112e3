"""Gives each request an id, a log line and a place in the metrics."""

import asyncio
import logging
import re
import secrets
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.problems import ProblemError
from app.runtime.errors import problem_response
from app.runtime.metrics import Metrics

_PLAIN_ID = re.compile(rb"[\w.:=/+@-]{1,128}")
_PROBES = {"/healthz", "/readyz", "/metrics"}
_FAULT = ProblemError(
    500, "internal_error", "The service has a fault. Please report it with the X-Request-ID."
)
_STOPPING = ProblemError(503, "shutting_down", "The server stopped before this was done. Retry.")
_log = logging.getLogger(__name__)


class Observer:
    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status, fault = time.perf_counter(), 0, None
        request_id = dict(scope["headers"]).get(b"x-request-id", b"")
        if not _PLAIN_ID.fullmatch(request_id):
            request_id = secrets.token_hex(16).encode()

        async def stamped(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                ours = [(b"x-request-id", request_id), (b"x-content-type-options", b"nosniff")]
                message["headers"] = [*message["headers"], *ours]
            await send(message)

        try:
            await self._app(scope, receive, stamped)
        except asyncio.CancelledError:
            # The server is stopping, and has waited as long as it will.
            if status:
                raise
            await problem_response(_STOPPING)(scope, receive, stamped)
        except Exception as error:
            fault = error
            if not status:
                await problem_response(_FAULT)(scope, receive, stamped)
        seconds, route = time.perf_counter() - started, getattr(scope.get("route"), "path", "other")
        self._metrics.record(scope["method"], route, status, seconds)
        quiet = route in _PROBES and status == 200
        level = logging.ERROR if fault else logging.DEBUG if quiet else logging.INFO
        if _log.isEnabledFor(level):
            fields = {
                "request_id": request_id.decode(),
                "method": scope["method"],
                "route": route,
                "path": scope["path"][:200],
                "status": status,
                "duration_ms": round(1000 * seconds, 2),
            }
            _log.log(level, "request", exc_info=fault, extra={"fields": fields})
