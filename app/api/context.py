"""How routes reach the service's blocking parts without blocking the event loop."""

import asyncio
from collections.abc import Callable
from typing import Annotated, TypeVar, TypeVarTuple

from fastapi import Depends, FastAPI, Request

from app.api.threads import FairThreads
from app.infra.runtime import Runtime
from app.service.commits import CommitPermit, commit_permit
from app.service.errors import OutcomeUnknownError, UnavailableError

Value = TypeVar("Value")
Arguments = TypeVarTuple("Arguments")

_QUERY_TIMEOUT_SECONDS = 20
_LARGE_BODY_BYTES = 256 * 1024

_queries = FairThreads(16, "query")
# Small bodies never wait behind large ones. No caller holds all the threads of either kind, and
# few large bodies are unpacked in memory at once.
_small_bodies = FairThreads(8, "small-body", per_caller=2)
_large_bodies = FairThreads(4, "large-body", per_caller=1)


def runtime_of(app: FastAPI) -> Runtime:
    runtime: Runtime = app.state.runtime
    return runtime


async def _runtime(request: Request) -> Runtime:
    return runtime_of(request.app)


Service = Annotated[Runtime, Depends(_runtime)]
"""A route's parameter for the service's parts."""


async def query(function: Callable[[*Arguments], Value], *args: *Arguments) -> Value:
    """Call something that uses the database. One that has frozen counts as an outage.

    After a plain `UnavailableError` the call has stored nothing, and never will. If it may have,
    the error is an `OutcomeUnknownError`.
    """
    permit = CommitPermit()

    def call() -> Value:
        commit_permit.set(permit)
        return function(*args)

    answer = asyncio.wrap_future(_queries.submit(call))
    try:
        await asyncio.wait([answer], timeout=_QUERY_TIMEOUT_SECONDS)
        permit.withdraw()
        if permit.used and not answer.done():  # It is too late to stop it, so see how it ends.
            await asyncio.wait([answer], timeout=_QUERY_TIMEOUT_SECONDS)
        if not answer.done():
            raise UnavailableError("The database did not answer in time; try again shortly.")
        return answer.result()
    except UnavailableError:
        if permit.used:
            raise OutcomeUnknownError(
                "The database did not confirm the change, which may have been stored; "
                "read it back before you rely on it or repeat it."
            ) from None
        raise
    finally:
        answer.cancel()


async def compute(size: int, function: Callable[[*Arguments], Value], *args: *Arguments) -> Value:
    """Call something that parses or writes about `size` bytes of JSON."""
    threads = _large_bodies if size > _LARGE_BODY_BYTES else _small_bodies
    return await asyncio.wrap_future(threads.submit(lambda: function(*args)))
