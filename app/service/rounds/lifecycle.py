"""What buyers and bidders can do with sealed rounds. Every method blocks."""

import logging
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import NoReturn

from app.core import InputError
from app.service import errors
from app.service.auctions import Auctions
from app.service.ports import Origin, Submission
from app.service.rounds import views
from app.service.rounds.ports import RoundStore, Seat, StoredRound
from app.service.rounds.proofs import sign_receipt
from app.service.rounds.terms import check_bid, check_closing_time, pose_auction
from app.service.rounds.tokens import hash_token
from app.service.schemas import Price, Problem
from app.service.schemas.rounds import PlacedBid, RoundPage, RoundState, RoundStatus
from app.service.signatures import KeyringStore

log = logging.getLogger(__name__)

# The server that froze a round gets this long to settle it before the others join in.
_STRANDED_SECONDS = 5
_NOT_FOUND = "names no round of yours; check it against GET /v1/rounds"


@dataclass(frozen=True)
class Rounds:
    store: RoundStore
    auctions: Auctions
    keys: KeyringStore

    def get(self, round_id: str) -> StoredRound:
        stored = self.store.get(round_id)
        if stored is None:
            raise errors.NotFoundError(_NOT_FOUND, "id")
        return stored

    def owned(self, owner: str, round_id: str) -> StoredRound:
        stored = self.get(round_id)
        if stored.owner != owner:
            raise errors.NotFoundError(_NOT_FOUND, "id")
        return stored

    def seat(self, round_id: str, token: str) -> Seat | None:
        """The seat in this round that the token opens, if any. A replaced token is told so."""
        return self._seat(round_id, hash_token(token))

    def require_token(self, seat: Seat) -> None:
        """Refuse a request whose token has changed since it was let in."""
        if self._seat(seat.round_id, seat.token_hash) is None:
            raise errors.UnauthorizedError(
                "has a token that has just been claimed; send the new one", "Authorization"
            )

    def origin(self, auction_id: str) -> Origin:
        origin = self.store.origin(auction_id)
        if origin is None:
            raise errors.NotFoundError("The round has just been erased.")
        return origin

    def page(
        self, owner: str, limit: int, cursor: str | None, statuses: Collection[RoundStatus] = ()
    ) -> RoundPage:
        found, next_cursor = self.store.page(owner, limit, cursor, statuses)
        return RoundPage(items=list(map(views.summary_for_buyer, found)), next_cursor=next_cursor)

    def state_for_buyer(self, owner: str, round_id: str) -> RoundState:
        return views.state_for_buyer(self.owned(owner, round_id), self.store.seats(round_id))

    def state_for_bidder(self, seat: Seat) -> RoundState:
        return views.state_for_bidder(self.get(seat.round_id), seat)

    def jobs(self, round_id: str) -> bytes | None:
        """The round's jobs, as JSON."""
        return self.store.jobs(round_id)

    def place_bid(self, seat: Seat, price: Price) -> PlacedBid:
        stored = self.get(seat.round_id)
        check_bid(stored, price, lambda: self.store.jobs(stored.id))
        bid = price.model_dump(exclude_none=True)
        key = self.keys.keyring().current  # First, so that no stored bid goes without a receipt.
        placement = self.store.place_bid(seat, bid)
        if placement is None:
            self._refuse_change(seat)
        answer = {
            "terms_digest": stored.terms_digest,
            "receipt": sign_receipt(key, seat, bid, placement, stored.terms_digest),
            "warning": views.warning_about(stored, price),
        }
        return PlacedBid.model_validate(bid | answer)

    def withdraw_bid(self, seat: Seat) -> None:
        if not self.store.withdraw_bid(seat):
            self._refuse_change(seat)

    def extend(self, owner: str, round_id: str, closes_at: datetime) -> RoundState:
        require_open(self.owned(owner, round_id))
        check_closing_time(closes_at)
        if not self.store.extend(round_id, closes_at):
            require_open(self.get(round_id))
            raise InputError(
                "closes_at",
                "is before the round's closing time; give a later one, or close the round now",
            )
        return self.state_for_buyer(owner, round_id)

    def freeze(self, owner: str, round_id: str) -> StoredRound:
        """The first half of a close: from now on, no bid changes."""
        self.owned(owner, round_id)
        self.store.freeze(round_id)
        return self.get(round_id)

    def settle(self, round_id: str) -> None:
        """The second half: start a frozen round's auction, unless another caller does first."""
        stored, jobs = self.store.get(round_id), self.store.jobs(round_id)
        if stored is None or jobs is None or not stored.awaits_auction:
            return
        outcome = _outcome(stored, jobs, self.store.seats(round_id))
        if self.store.settle(round_id, outcome):
            log.info("round closed", extra={"round_id": round_id})
            if isinstance(outcome, Submission):
                self.auctions.dispatch(outcome)

    def close_if_due(self, round_id: str) -> None:
        if self.store.freeze(round_id, if_due=True):  # It may have been extended since.
            self.settle(round_id)

    def close_due(self) -> None:
        """Close the rounds whose time has come, and finish the closes of servers that died."""
        for round_id in self.store.due():
            self.close_if_due(round_id)
        for round_id in self.store.stranded(_STRANDED_SECONDS):
            self.settle(round_id)

    def delete(self, owner: str, round_id: str) -> None:
        self.owned(owner, round_id)
        if not self.store.delete_without_auction(round_id):
            auction_id = self.get(round_id).auction_id
            assert auction_id is not None
            self.auctions.delete(owner, auction_id)

    def _seat(self, round_id: str, token_hash: str) -> Seat | None:
        seat = self.store.seat(token_hash)
        if seat and seat.round_id == round_id:
            return seat
        if replaced_at := self.store.replaced_at(round_id, token_hash):
            raise errors.ReplacedTokenError(replaced_at)
        return None

    def _refuse_change(self, seat: Seat) -> NoReturn:
        self.require_token(seat)
        raise errors.ConflictError(
            "The round has closed, so this change was not counted; any earlier bid stands."
        )


def require_open(stored: StoredRound) -> None:
    if stored.closed_at is not None:
        raise errors.ConflictError("The round has closed; to take more bids, open a new one.")


def awarding_auction(stored: StoredRound) -> str:
    """The id of the auction that holds the round's awards, or an error that a bidder may see."""
    status = views.status_of(stored)
    if status == "done" and stored.auction_id:
        return stored.auction_id
    if status == "open":
        raise errors.ConflictError("The round is still open; ask again after its close.")
    raise errors.ConflictError(
        views.reason_for_bidders(stored) or "The auction is still running; ask again shortly."
    )


def _outcome(frozen: StoredRound, jobs: bytes, seats: list[Seat]) -> Submission | Problem:
    try:
        return pose_auction(frozen, jobs, seats)
    except errors.ServiceError as error:
        return error.to_problem()
    except InputError as error:
        return errors.refusal(error).to_problem()
    except Exception:
        # Left unsettled, the round would never end, and would hold up the closing of others.
        log.exception("posing a round's auction raised", extra={"round_id": frozen.id})
        return errors.InternalError(
            "The auction could not be started; report this, with the round's id."
        ).to_problem()
