"""The FastAPI application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cache
from importlib.metadata import version

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from app.api import auctions, health, plans, rounds, signing_keys
from app.api.console import mount_console
from app.api.context import runtime_of
from app.api.document import build_document
from app.api.middleware import BehindProxies, Linger, LocalCallersOnly, Observe
from app.api.problems import handle_errors
from app.infra.runtime import Runtime
from app.service.settings import Settings, load_settings

_DESCRIPTION = """\
Post jobs and sealed bids, and get a schedule and payments under which no bidder gains by lying.

Errors are `application/problem+json`, with a `detail` that names the field and the remedy.
"""


def create_app(settings: Settings | None = None) -> FastAPI:
    """The service, with the environment's settings by default. It starts with its lifespan."""
    runtime = Runtime(settings or load_settings())
    app = FastAPIOffline(
        title="Truespan",
        version=version("truespan"),
        description=_DESCRIPTION,
        lifespan=_lifespan,
        redoc_url=None,
        separate_input_output_schemas=False,
        # FastAPI's own telemetry would export paths and exceptions' messages.
        telemetry={"tracing": False, "metrics": False, "logs": False},
        swagger_ui_parameters={"validatorUrl": None},
    )
    app.state.runtime = runtime
    for routes in (auctions, plans, rounds, health, signing_keys):
        app.include_router(routes.router)
    mount_console(app)
    handle_errors(app)
    app.add_middleware(BehindProxies)
    app.add_middleware(LocalCallersOnly, runtime.gate)
    app.add_middleware(Observe, runtime.metrics)
    app.add_middleware(Linger)
    generate = app.openapi
    app.openapi = cache(lambda: build_document(generate()))  # type: ignore[method-assign]
    return app


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    runtime = runtime_of(app)
    await asyncio.to_thread(runtime.start)
    try:
        yield
    finally:
        await asyncio.to_thread(runtime.stop)
