"""Who may reach a round: its buyer, by API key, and its bidders, by token."""

from typing import Annotated

from fastapi import Depends, Path

from app.api.access import Buyer, Token
from app.api.context import Service, query
from app.api.threads import caller
from app.service.buyers import LOCAL_OWNER
from app.service.errors import UnauthorizedError
from app.service.rounds.lifecycle import Rounds
from app.service.rounds.ports import Seat
from app.service.schemas.rounds import TOKEN_PREFIX

RoundId = Annotated[str, Path(alias="id")]


async def _rounds(service: Service) -> Rounds:
    return service.rounds


RoundService = Annotated[Rounds, Depends(_rounds)]
"""A route's parameter for the use cases of rounds."""


async def _bidder(round_id: RoundId, rounds: RoundService, token: Token) -> Seat:
    # A round that does not exist gets the same answer, so that ids cannot be probed.
    seat = await query(rounds.seat, round_id, token) if token else None
    if seat is None:
        raise UnauthorizedError(
            "has no token of this round; send `Bearer` and your token, or the new one if it has "
            "been claimed",
            "Authorization",
        )
    return _in_lane(seat)


def _in_lane(seat: Seat) -> Seat:
    """A round's bidders take turns at the server's threads as one caller."""
    caller.set(f"round {seat.round_id}")
    return seat


async def _buyer(owner: Buyer, token: Token) -> str:
    # Without keys every caller is the buyer, but one that shows a bidder's token cannot mean to be.
    if token and token.startswith(TOKEN_PREFIX):
        raise UnauthorizedError("has a bidder's token; only the buyer may do this", "Authorization")
    return owner


async def _party(
    round_id: RoundId, service: Service, rounds: RoundService, token: Token
) -> str | Seat:
    owner = await query(service.gate.owner_of, token)
    if owner is not None and (owner != LOCAL_OWNER or token is None):
        caller.set(owner)
        return owner
    if token and (seat := await query(rounds.seat, round_id, token)):
        return _in_lane(seat)
    as_buyer = "nothing" if owner == LOCAL_OWNER else "your API key"
    raise UnauthorizedError(
        f"does not open this round; send a bidder's token, or as its buyer {as_buyer}",
        "Authorization",
    )


Bidder = Annotated[Seat, Depends(_bidder)]
"""A route's parameter that demands a token of the round in the path, and gives its seat."""
RoundBuyer = Annotated[str, Depends(_buyer)]
"""`Buyer`, but refusing bidders' tokens even where no key is needed."""
Party = Annotated[str | Seat, Depends(_party)]
"""A route's parameter that gives a buyer's owner or a bidder's seat."""
