"""Recomputes a record, and says how far it can be believed."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from app import core
from app.service.digests import terms_digest
from app.service.money import result_fields
from app.service.records.comparison import Comparison
from app.service.records.format import FORMAT_VERSION, Record
from app.service.schemas import AuctionResult, validate


@dataclass(frozen=True)
class Verdict:
    """What recomputing a record showed."""

    plan: Literal["derived", "replayed", "unusable"]
    """Derived: the planner, which sees no bid, gave the record's plan again. Replayed: it did
    not, and the record's plan was followed as it stands."""
    differences: list[str]
    """Where the record is wrong, or claims more than can be confirmed."""
    caveats: list[str]
    """Where it may be right, but is not what this release would have written."""


def read_record(document: Any) -> Record:
    """Check parsed JSON, versions first, since a newer record may have another layout."""
    if not isinstance(document, dict) or "format_version" not in document:
        raise core.InputError(
            "format_version",
            "is missing, so this is no record; get one from /v1/auctions/{id}/record or from "
            "truespan run --record",
        )
    for field, known in (
        ("format_version", FORMAT_VERSION),
        ("mechanism_version", core.MECHANISM_VERSION),
    ):
        found = document.get(field)
        if type(found) is not int or found < 1:
            raise core.InputError(field, "is not a version number; get the record again")
        if found != known:
            remedy = "upgrade Truespan" if found > known else "use the release that wrote it"
            raise core.InputError(field, f"is {found}, and this release has {known}; {remedy}")
    return validate(Record, document)


def check_record(
    record: Record,
    progress: Callable[[float], None] | None = None,
    *,
    receipt_digest: str | None = None,
) -> Verdict:
    """Run the record's auction again on the record's plan, and compare.

    `receipt_digest` is a bidder's own copy of the terms' digest, which the record must match too.
    """
    auction = record.request.to_auction()
    topology = _derive(auction.plan_request, record)
    origin: Literal["derived", "replayed"] = "derived" if topology else "replayed"
    if topology is None:
        try:
            topology = core.replay(auction.plan_request, core.Plan(**record.plan.model_dump()))
        except core.InputError as error:
            return Verdict("unusable", [f"plan: cannot be followed ({error})"], [])
    result = core.solve(auction, topology=topology, progress=progress)
    recomputed = AuctionResult.model_validate(result_fields(auction, result))
    comparison = Comparison(record, topology.plan, recomputed)
    differences = _check_terms(record, receipt_digest) + comparison.differences
    return Verdict(origin, differences, comparison.caveats)


def _check_terms(record: Record, receipt_digest: str | None) -> list[str]:
    digest = terms_digest(record.request.model_dump(exclude_unset=True))
    claims = [("recorded", record.terms_digest), ("the receipt has", receipt_digest)]
    claims += [("an award has", share.terms_digest) for share in record.result.allocations]
    return [
        f'terms_digest: {source} "{claim[:100]}", but the request\'s terms give "{digest}"'
        for source, claim in claims
        if claim is not None and claim != digest
    ]


def _derive(request: core.PlanRequest, record: Record) -> core.Topology | None:
    """The range that today's planner gives, if it is the record's."""
    try:
        topology = core.plan(request)
    except core.TooLargeError:
        return None
    recipe = json.loads(json.dumps(topology.plan.recipe))
    is_same = (topology.plan.engine, recipe) == (record.plan.engine, record.plan.recipe)
    return topology if is_same else None
