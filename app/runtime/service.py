"""What a route handler calls: it reads the body, finds the curve, and places the work."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from app.core.failures import Limits
from app.curves.store import CurveDate, CurveStore, StoredCurve
from app.problems import ProblemError
from app.runtime.execution import call_in_worker, compute, on_upload, run_in_worker
from app.runtime.pool import Pool
from app.schemas.jobs import Context, Job, Reply
from app.schemas.parsing import parse

# A body of this size parses in about a quarter of a millisecond.
_INLINE_BYTES = 8192

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Service:
    limits: Limits
    store: CurveStore
    pool: Pool

    async def read_body(self, http: Request) -> bytes:
        """The framework's own limit answers in plain text, so the bytes are counted here."""
        size = int(http.headers.get("content-length", 0))
        if _INLINE_BYTES < size <= self.limits.body_bytes:
            self.pool.check_room()
        chunks, received = [], 0
        try:
            if size <= self.limits.body_bytes:
                async for chunk in http.stream():
                    chunks.append(chunk)
                    received += len(chunk)
                    if received > self.limits.body_bytes:
                        break
                else:
                    return b"".join(chunks)
        except ClientDisconnect:
            raise ProblemError(
                400, "unreadable", "The body was cut short. Send it again."
            ) from None
        detail = f"Keep the body to {self.limits.body_bytes:,} bytes, or raise CIR_MAX_BODY_BYTES."
        raise ProblemError(413, "too_large", detail)

    async def run(self, schema: type[Job], body: bytes, *, wants_csv: bool = False) -> Reply:
        context = Context(self.limits, None, wants_csv)
        if len(body) <= _INLINE_BYTES:
            job = parse(schema, body, self.limits)
            if wanted := job.curve_wanted():
                context = context._replace(curve=await self.store.get(wanted.date, wanted.name))
            if compute(job.is_light, context):
                return compute(job.run, context)
        return await self.pool.run(run_in_worker, schema, body, context, answerer=self._find)

    async def digest(
        self, read: Callable[..., _Result], body: bytes, *arguments: object
    ) -> _Result:
        """read(body, limits, *arguments), for work that is as light as its body is short."""
        if len(body) <= _INLINE_BYTES:
            return compute(read, body, self.limits, *arguments)
        return await self.offload(read, body, self.limits, *arguments)

    async def offload(self, function: Callable[..., _Result], *arguments: object) -> _Result:
        return await self.pool.run(call_in_worker, function, *arguments, answerer=self._find)

    async def _find(self, reference: tuple[CurveDate, str]) -> StoredCurve:
        return await self.store.get(*reference)


def service_of(http: Request) -> Service:
    service: Service = http.app.state.service
    return service


async def answer(http: Request, schema: type[Job], *, wants_csv: bool = False) -> Response:
    service = service_of(http)
    reply = await service.run(schema, await service.read_body(http), wants_csv=wants_csv)
    return Response(reply.content, media_type=reply.media_type)


async def read_upload(http: Request, read: Callable[..., Reply], options: object) -> Reply:
    """read(file, limits, options), in a worker."""
    service, content_type = service_of(http), http.headers.get("content-type", "")
    body = await service.read_body(http)
    return await service.offload(on_upload, read, body, content_type, service.limits, options)
