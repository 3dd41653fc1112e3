"""Probes and metrics."""

from typing import Literal

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from typing_extensions import TypedDict

from app.runtime.service import service_of

router = APIRouter(tags=["Operations"])


class Health(TypedDict):
    status: Literal["ok"]


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", summary="Check that the process is alive")
async def check_health() -> Health:
    return {"status": "ok"}


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", summary="Check that the curve store answers")
async def check_readiness(http: Request) -> Health:
    await service_of(http).store.check()
    return {"status": "ok"}


@router.get("/metrics", summary="Get Prometheus metrics", response_class=PlainTextResponse)
async def get_metrics(http: Request) -> PlainTextResponse:
    media_type = "text/plain; version=0.0.4; charset=utf-8"
    return PlainTextResponse(http.app.state.metrics.exposition(), media_type=media_type)
