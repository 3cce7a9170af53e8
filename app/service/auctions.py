"""What a buyer can do with auctions. Every method blocks, so call them off the event loop."""

import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from app.service.errors import ConflictError, NotFoundError
from app.service.json_text import to_json
from app.service.ports import (
    AuctionStore,
    Dispatcher,
    Evidence,
    Kind,
    Origin,
    StoredAuction,
    Submission,
)
from app.service.records.format import make_record
from app.service.records.signing import sign_record
from app.service.runner import Runner
from app.service.schemas import load_json
from app.service.signatures import Keyring

log = logging.getLogger(__name__)

_NOT_FOUND = "names no auction of yours; check it against GET /v1/auctions"


@dataclass(frozen=True)
class Auctions:
    store: AuctionStore
    dispatcher: Dispatcher
    local_runner: Runner | None
    """None where the workers are other processes, which learn everything from the store."""
    wake: Callable[[str], None]
    """Wakes the requests that wait for this auction."""

    def submit(self, owner: str, submission: Submission) -> StoredAuction:
        stored = self.store.add(owner, submission)
        if stored.summary.id == submission.id:
            self.dispatch(submission)
        return stored

    def dispatch(self, submission: Submission) -> None:
        """Start a submission whose row is committed. If this is never called, upkeep starts it."""
        log.info(
            "%s queued",
            submission.kind,
            extra={
                "auction_id": submission.id,
                "jobs": submission.job_count,
                "bidders": submission.bidder_count,
            },
        )
        if self.local_runner:
            self.local_runner.hand_over(submission)
        self.dispatcher.send()

    def get(self, owner: str, auction_id: str, kind: Kind = "auction") -> StoredAuction:
        stored = self.store.get(owner, auction_id, kind)
        if stored is None:
            raise NotFoundError(_NOT_FOUND, "id")
        return stored

    def cancel(self, owner: str, auction_id: str) -> StoredAuction:
        self.store.cancel(owner, auction_id)
        stored = self.get(owner, auction_id)
        if stored.summary.status != "cancelled":
            raise ConflictError(
                f"The auction has already ended as {stored.summary.status}; delete it instead."
            )
        self._stop(auction_id)
        return stored

    def delete(self, owner: str, auction_id: str) -> None:
        if not self.store.delete(owner, auction_id):
            raise NotFoundError(_NOT_FOUND, "id")
        self._stop(auction_id)

    def evidence(self, owner: str, auction_id: str) -> Evidence:
        evidence = self.store.evidence(owner, auction_id)
        if evidence is None:
            status = self.get(owner, auction_id).summary.status
            raise ConflictError(f"The auction is {status}; only one that is done has a record.")
        return evidence

    def _stop(self, auction_id: str) -> None:
        if self.local_runner:
            self.local_runner.revoke(auction_id)
        self.wake(auction_id)


def record_of(evidence: Evidence, origin: Origin | None) -> dict[str, Any]:
    """The record without its signature. A round's auction has an `origin`."""
    record = make_record(
        load_json(evidence.request),
        json.loads(evidence.plan),
        json.loads(evidence.result),
        evidence.mechanism_version,
    )
    if origin:
        record["terms_digest"] = origin.terms_digest
    if origin and evidence.is_signed:
        record["round"] = origin.history.model_dump(mode="json")
    return record


def write_record(
    auction_id: str, evidence: Evidence, origin: Origin | None, keyring: Keyring
) -> bytes:
    """The record's JSON."""
    record = record_of(evidence, origin)
    return to_json(sign_record(record, auction_id, keyring) if evidence.is_signed else record)
