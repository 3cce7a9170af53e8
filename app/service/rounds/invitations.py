"""How tokens come to bidders: when a round opens, from its buyer later, and by a claim.

Whatever is given `Rounds` waits for the database, and the rest takes CPU time.
"""

import logging
from dataclasses import dataclass, field

from app.service import errors
from app.service.intake import Intake, check_id_length, fingerprint_of
from app.service.rounds.lifecycle import Rounds
from app.service.rounds.ports import Draft, Retry, Seat, StoredRound
from app.service.rounds.terms import check_room, draft_round
from app.service.rounds.tokens import derived_token, hash_token, new_salt, new_token
from app.service.schemas.rounds import OpenedRound, RoundRequest

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Opening:
    """A buyer's request to open a round, with what its retries share."""

    owner: str
    request: RoundRequest = field(repr=False)
    retry: Retry | None
    api_key: str = field(repr=False)
    """Empty on a service without keys."""

    @classmethod
    def of(
        cls, owner: str, request: RoundRequest, idempotency_key: str | None, api_key: str
    ) -> "Opening":
        if idempotency_key is None:
            return cls(owner, request, None, api_key)
        retry = Retry(idempotency_key, fingerprint_of(request), new_salt())
        return cls(owner, request, retry, api_key)

    def earlier(self, rounds: Rounds) -> OpenedRound | None:
        """The round that this idempotency key has opened, with the tokens that still work."""
        stored = self.retry and rounds.store.find(self.owner, self.retry.idempotency_key)
        if not (self.retry and stored and stored.retry):
            return None
        if stored.retry.fingerprint != self.retry.fingerprint:
            raise errors.KeyReusedError(
                "was used before with another body; use a new key for a new round",
                "Idempotency-Key",
            )
        tokens = {}
        for seat in rounds.store.seats(stored.id):
            token = derived_token(stored.retry.token_salt, self.api_key, seat.position)
            if hash_token(token) == seat.token_hash:
                tokens[seat.bidder] = token
        return OpenedRound(**dict(rounds.state_for_buyer(self.owner, stored.id)), tokens=tokens)

    def draft(self) -> tuple[Draft, dict[str, str]]:
        """The round and its bidders' tokens."""
        salt = self.retry and self.retry.token_salt
        tokens = {
            bidder: derived_token(salt, self.api_key, position) if salt else new_token()
            for position, bidder in enumerate(self.request.bidders)
        }
        return draft_round(self.request, tokens, self.retry), tokens

    def open(self, rounds: Rounds, draft: Draft, tokens: dict[str, str]) -> OpenedRound:
        while not rounds.store.add(self.owner, draft):  # A concurrent retry took the key first.
            if earlier := self.earlier(rounds):
                return earlier
        log.info("round opened", extra={"round_id": draft.id, "bidders": len(tokens)})
        return OpenedRound(**dict(rounds.state_for_buyer(self.owner, draft.id)), tokens=tokens)


def issue_token(rounds: Rounds, intake: Intake, stored: StoredRound, bidder: str) -> str:
    """Replace the bidder's token, or invite it if it has no seat.

    Until the close a replacement withdraws the bid, which the buyer could read with the new token.
    """
    token = new_token()
    # An invitation fails if another came first, since the round was checked for one bidder more.
    while not rounds.store.replace_token(stored.id, bidder, hash_token(token)):
        if rounds.get(stored.id).closed_at is not None:
            _reissue(rounds, stored.id, bidder, token)
            break
        check_id_length(bidder, "bidder")
        intake.check_count("bidder", stored.bidder_count + 1)
        if jobs := rounds.jobs(stored.id):
            check_room(stored, jobs)
        if rounds.store.invite(stored.id, stored.bidder_count, bidder, hash_token(token)):
            break
        stored = rounds.get(stored.id)
    log.info("token issued", extra={"round_id": stored.id})
    return token


def _reissue(rounds: Rounds, round_id: str, bidder: str, token: str) -> None:
    rounds.close_if_due(round_id)
    if not rounds.store.replace_token(round_id, bidder, hash_token(token)):
        raise errors.ConflictError(
            "The round has closed, so nobody new can be invited; give an invited bidder's exact "
            "name, or open a new round."
        )


def claim(rounds: Rounds, seat: Seat, chosen: str | None) -> str:
    """Swap the seat's token for one that the buyer has never seen. The bid stays."""
    token = chosen or new_token()
    if hash_token(token) == seat.token_hash or not rounds.store.claim(seat, hash_token(token)):
        rounds.require_token(seat)
        raise errors.InvalidError("is in use; make a new one at random, or give none", "token")
    return token
