"""Everything that is checked before a request is accepted."""

import hashlib
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from pydantic import BaseModel

from app import core
from app.core.best_value.posing import MAX_TABLE_CELLS
from app.service.ports import Kind, Submission
from app.service.schemas import AuctionRequest, MalformedJsonError, PlanTerms, load_json, validate
from app.service.settings import MEGABYTE, Settings
from app.service.stored_plan import StoredPlan

Model = TypeVar("Model", bound=BaseModel)

_SEPARATORS = b",[{"
_SEPARATORS_PER_ITEM = 8
_SPARE_SEPARATORS = 10_000
_MAX_KEYS = 100
_LONGEST_ID = 10_000
_ID_KEYS = {"jobs": "id", "bids": "bidder", "bidders": None}


@dataclass(frozen=True, repr=False)
class Posted:
    """A well-formed auction that the mechanism has not seen yet.

    A retry is recognised at this stage, since the release that accepted it had its own limits.
    """

    body: bytes
    request: AuctionRequest
    idempotency_key: str | None
    fingerprint: str | None

    def submission(self) -> Submission:
        auction = self.request.to_auction()
        core.check_plan(auction.plan_request)
        counts = len(self.request.jobs), len(self.request.bids)
        return Submission(self.body, auction, *counts, self.idempotency_key, self.fingerprint)


class Intake:
    """Turns bodies into submissions, or raises `InputError`. Large ones take seconds of CPU."""

    def __init__(self, settings: Settings) -> None:
        self._max_jobs = settings.max_jobs
        self._max_bidders = settings.max_bidders

    def parse(self, model: type[Model], body: bytes) -> Model:
        """Read any body, holding its `jobs` and its `bids` or `bidders` to the limits."""
        if b"\0" in body[:4]:
            raise MalformedJsonError("body", "is UTF-16 or UTF-32; encode it as UTF-8")
        items = self._max_jobs + self._max_bidders
        prices = min(MAX_TABLE_CELLS, self._max_jobs * self._max_bidders)
        if _has_more_values_than(body, items * _SEPARATORS_PER_ITEM + prices + _SPARE_SEPARATORS):
            raise core.TooLargeError(
                "body",
                f"has too many values; send at most {self._max_jobs:,} jobs, "
                f"{self._max_bidders:,} bids and {prices:,} prices, and no unknown field",
            )
        data = load_json(body, max_keys=_MAX_KEYS)
        for field, key in _ID_KEYS.items():
            if isinstance(data, dict) and isinstance(data.get(field), list):
                self.check_count(field, len(data[field]))
                _check_ids(field, key, data[field])
        return validate(model, data)

    def posted(self, body: bytes, idempotency_key: str | None = None) -> Posted:
        request = self.parse(AuctionRequest, body)
        fingerprint = None if idempotency_key is None else fingerprint_of(request)
        return Posted(body, request, idempotency_key, fingerprint)

    def auction(self, body: bytes, idempotency_key: str | None = None) -> Submission:
        return self.posted(body, idempotency_key).submission()

    def plan(self, body: bytes) -> Submission:
        terms = self.parse(PlanTerms, body)
        self.check_count("bidder_count", terms.bidder_count)
        request = terms.to_plan_request(terms.bidder_count)
        core.check_plan(request)
        return Submission(body, request, len(terms.jobs), terms.bidder_count)

    def check_count(self, field: str, count: int) -> None:
        limit, setting = (
            (self._max_jobs, "MAX_JOBS") if field == "jobs" else (self._max_bidders, "MAX_BIDDERS")
        )
        if count > limit:
            raise core.TooLargeError(
                field, f"is over the limit of {limit:,}; give fewer, or raise TRUESPAN_{setting}"
            )


def restore(kind: Kind, body: bytes) -> core.Auction | core.PlanRequest:
    """The task in a stored body. The limits applied when it was accepted, and do not now."""
    return restore_with_plan(kind, body)[0]


def restore_with_plan(
    kind: Kind, body: bytes
) -> tuple[core.Auction | core.PlanRequest, StoredPlan | None]:
    """Also the plan that the task must follow. Only a probe has a `plan` or a `scale`."""
    data = load_json(body)
    if kind == "auction":
        stored, scale = data.pop("plan", None), data.pop("scale", None)
        auction = validate(AuctionRequest, data).to_auction()
        auction.scale = scale and tuple(scale)
        return auction, stored and StoredPlan.from_dict(stored)
    terms = validate(PlanTerms, data)
    return terms.to_plan_request(terms.bidder_count), None


def check_id_length(name: str, field: str) -> None:
    """The models have no such limit, since they also read what was stored without one."""
    if len(name) > _LONGEST_ID:
        raise core.InputError(
            field, f"has {len(name):,} characters; shorten it to at most {_LONGEST_ID:,}"
        )


def _check_ids(field: str, key: str | None, items: list[Any]) -> None:
    for at, item in enumerate(items):
        name = item.get(key) if key and isinstance(item, dict) else item
        if isinstance(name, str) and len(name) > _LONGEST_ID:
            check_id_length(name, f"{field}[{at}].{key}" if key else f"{field}[{at}]")


def fingerprint_of(request: BaseModel) -> str:
    """A digest of what a body means, to tell a retry from another use of its key."""
    # Defaults are left out, so that a field added in a later release changes no fingerprint.
    return hashlib.sha256(request.model_dump_json(exclude_defaults=True).encode()).hexdigest()


def _has_more_values_than(body: bytes, limit: int) -> bool:
    """Count the separators outside strings. Parsing 64 MB of `[],` would take gigabytes."""
    if len(body) <= limit or sum(body.count(mark) for mark in _SEPARATORS) <= limit:
        return False
    text = np.frombuffer(body.replace(b"\\\\", b"").replace(b'\\"', b""), dtype=np.uint8)
    count, starts_quoted = 0, False
    for start in range(0, len(text), MEGABYTE):
        chunk = text[start : start + MEGABYTE]
        quoted = np.logical_xor.accumulate(chunk == ord('"')) ^ starts_quoted
        count += sum(int(np.count_nonzero((chunk == mark) & ~quoted)) for mark in _SEPARATORS)
        if count > limit:
            return True
        starts_quoted = bool(quoted[-1])
    return False
