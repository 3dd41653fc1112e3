"""Probes."""

from typing import Literal

from fastapi import APIRouter
from typing_extensions import TypedDict

router = APIRouter(tags=["Operations"])


class Health(TypedDict):
    status: Literal["ok"]


@router.get("/healthz", summary="Check that the process is alive")
async def check_health() -> Health:
    return {"status": "ok"}
