"""The application."""

import json
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache

from fastapi import FastAPI

from app import __version__
from app.core.failures import Limits
from app.curves.memory import MemoryStore
from app.example import TABLE_1
from app.routers import ROUTERS
from app.routers.spec import build_spec
from app.runtime.errors import install_error_handlers
from app.runtime.pool import Pool, cpu_allowance
from app.runtime.service import Service
from app.schemas.calibrations import CalibrationRequest
from app.schemas.jobs import Context
from app.settings import Settings

_DESCRIPTION = """Bonds and options under the Cox–Ingersoll–Ross model.

Rates, spreads and volatilities are decimals (0.05 is 5%). Prices and amounts are per 100 of face
value. A time is an ISO date, or years from the valuation date. Price against a stored `curve`, or
your own `model`. The examples use the curve that `cir-pricing serve --example` fits.

Start with **POST /v1/bonds/risk**, and press Execute.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    settings = settings or Settings()
    store = MemoryStore(settings.max_curves, settings.max_store_bytes)
    pool = Pool(settings.pool_size or cpu_allowance(), settings.queue_size, settings.job_seconds)
    service = Service(settings.limits, store, pool)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        if settings.example:
            await _fit_example(service)
        pool.start()
        try:
            yield
        finally:
            pool.close()

    app = FastAPI(
        title="cir-pricing",
        version=__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    for router in ROUTERS:
        app.include_router(router)
    app.openapi = cache(lambda: build_spec(app, ROUTERS))  # type: ignore[method-assign]
    install_error_handlers(app)
    return app


async def _fit_example(service: Service) -> None:
    reply = CalibrationRequest.model_validate_json(json.dumps(TABLE_1)).run(Context(Limits()))
    assert reply.store_as is not None
    await service.store.put(reply.store_as, reply.content)
