"""How routes reach the service's blocking parts without blocking the event loop."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, TypeVar, TypeVarTuple

from fastapi import Depends, FastAPI, Request

from app.infra.runtime import Runtime
from app.service.errors import UnavailableError

Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")

_QUERY_TIMEOUT_SECONDS = 20
_LARGE_BODY_BYTES = 256 * 1024

_queries = ThreadPoolExecutor(16, "query")
# Small bodies never wait behind large ones, and few large ones are unpacked in memory at once.
_small_bodies = ThreadPoolExecutor(4, "small-body")
_large_bodies = ThreadPoolExecutor(1, "large-body")


def runtime_of(app: FastAPI) -> Runtime:
    runtime: Runtime = app.state.runtime
    return runtime


async def _runtime(request: Request) -> Runtime:
    return runtime_of(request.app)


Service = Annotated[Runtime, Depends(_runtime)]
"""A route's parameter for the service's parts."""


async def query(function: Callable[[*Arguments], Value], *args: *Arguments) -> Value:
    """Call something that uses the database. One that has frozen counts as an outage."""
    try:
        async with asyncio.timeout(_QUERY_TIMEOUT_SECONDS):
            return await _call_in(_queries, function, *args)
    except TimeoutError:
        raise UnavailableError("The database did not answer in time; try again shortly.") from None


async def compute(size: int, function: Callable[[*Arguments], Value], *args: *Arguments) -> Value:
    """Call something that parses or writes about `size` bytes of JSON."""
    threads = _large_bodies if size > _LARGE_BODY_BYTES else _small_bodies
    return await _call_in(threads, function, *args)


async def _call_in(
    threads: ThreadPoolExecutor, function: Callable[[*Arguments], Value], *args: *Arguments
) -> Value:
    context = contextvars.copy_context()
    return await asyncio.wrap_future(threads.submit(lambda: context.run(function, *args)))
