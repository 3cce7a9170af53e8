"""Waits for an auction as the `Prefer` header says (RFC 7240), and answers with its state."""

import asyncio
import re
from contextlib import suppress
from typing import Annotated, Any

from fastapi import Header, Response

from app.api.context import query
from app.infra.runtime import Runtime
from app.service.errors import UnavailableError
from app.service.ports import Kind, StoredAuction
from app.service.schemas import AuctionState

DEFAULT_WAIT_SECONDS = 30
_WAIT = re.compile(r'wait\s*=\s*"?([0-9]+(?:\.[0-9]+)?)"?')

Prefer = Annotated[
    str | None,
    Header(
        alias="Prefer",
        description="`wait=N` waits up to N seconds for the auction to end, and "
        "`respond-async` does not wait.",
        examples=["wait=120"],
    ),
]

_LOCATION = {"Location": {"description": "The auction's address.", "schema": {"type": "string"}}}
STARTED_RESPONSES: dict[int | str, dict[str, Any]] = {
    201: {"model": AuctionState, "description": "The auction has ended.", "headers": _LOCATION},
    202: {"model": AuctionState, "description": "It has not ended yet.", "headers": _LOCATION},
}
"""The `responses` of a route that ends in `wait_and_answer`."""


def wait_seconds(prefer: str | None, default: float) -> float:
    """A preference that is unknown or malformed is ignored, as the RFC requires."""
    preferences = [part.partition(";")[0].strip() for part in (prefer or "").lower().split(",")]
    for preference in preferences:
        if wait := _WAIT.fullmatch(preference):
            return float(wait[1])
    return 0 if "respond-async" in preferences else default


async def wait_and_answer(
    runtime: Runtime,
    owner: str,
    auction_id: str,
    prefer: str | None,
    known: StoredAuction | None = None,
) -> Response:
    """201 once the auction has ended, else 202. Give `known` if its state is at hand."""
    if known is None:
        known = await query(runtime.auctions.get, owner, auction_id)
    stored = await wait_for_end(runtime, owner, known, wait_seconds(prefer, DEFAULT_WAIT_SECONDS))
    response = state_response(stored, 201 if stored.ended else 202)
    response.headers["Location"] = f"/v1/auctions/{auction_id}"
    return response


async def wait_for_end(
    runtime: Runtime, owner: str, stored: StoredAuction, seconds: float, kind: Kind = "auction"
) -> StoredAuction:
    """The auction's state when it ends or the time is up.

    Through a database outage the last known state stands: the auction was accepted, and a 503
    would tell its buyer otherwise.
    """
    clock, waiters, auction_id = asyncio.get_running_loop().time, runtime.waiters, stored.summary.id
    deadline = clock() + min(seconds, runtime.settings.max_wait_seconds)
    with waiters.watch(auction_id) as may_have_ended:
        while not stored.ended and clock() < deadline and not waiters.dismissed:
            with suppress(TimeoutError):
                async with asyncio.timeout_at(deadline):
                    await may_have_ended.wait()
            may_have_ended.clear()
            with suppress(UnavailableError):
                stored = await query(runtime.auctions.get, owner, auction_id, kind)
    return stored


def state_response(stored: StoredAuction, status: int = 200) -> Response:
    """An `AuctionState`, with the stored result spliced in as it is."""
    summary = stored.summary.model_dump_json().encode()
    body = b"".join([summary.removesuffix(b"}"), b',"result":', stored.result or b"null", b"}"])
    return Response(body, status, media_type="application/json")
