"""Recomputes a record, and says how far it can be believed."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import ValidationError

from app import core
from app.core.best_value.tender import Tender
from app.core.parallel import Progress
from app.core.topology import PLANNER_VERSION
from app.service.digests import terms_digest
from app.service.money import result_fields
from app.service.records.certificate import Certificate
from app.service.records.comparison import Comparison
from app.service.records.findings import Findings
from app.service.records.format import FORMAT_VERSION, Record
from app.service.records.replanning import Replanning
from app.service.records.rounded import on_rounded_sizes
from app.service.records.tenders import check_tender
from app.service.schemas import AuctionResult, validate
from app.service.schemas.parsing import describe
from app.service.stored_plan import FIRST_PLANNER_VERSION


@dataclass(frozen=True)
class Verdict:
    """What recomputing a record showed."""

    plan: Literal["derived", "replayed", "unusable"]
    """Derived: the planner, which sees no bid, gave the record's plan again. Replayed: it did
    not, and the record's plan was followed as it stands. Under `best_value`, derived means that
    the search gave the same result again."""
    differences: list[str]
    """Where the record is wrong, or claims more than can be confirmed."""
    caveats: list[str]
    """Where its schedule and payments may be right, but something else is in doubt or was wrong."""
    notes: list[str] = field(default_factory=list)
    """Where an older record is right, and this release can say more."""


def read_record(document: Any) -> Record:
    """Check parsed JSON, versions first, since a newer record may have another layout."""
    if not isinstance(document, dict) or "format_version" not in document:
        raise core.InputError(
            "format_version",
            "is missing, so this is no record; get one from /v1/auctions/{id}/record or from "
            "truespan run --record",
        )
    versions = {"planner_version": FIRST_PLANNER_VERSION} | document
    for name, oldest, known in (
        ("format_version", FORMAT_VERSION, FORMAT_VERSION),
        ("mechanism_version", core.MECHANISM_VERSION, core.MECHANISM_VERSION),
        ("planner_version", FIRST_PLANNER_VERSION, PLANNER_VERSION),
    ):
        found = versions.get(name)
        if type(found) is not int or found < 1:
            raise core.InputError(name, "is not a version number; get the record again")
        if not oldest <= found <= known:
            remedy = "upgrade Truespan" if found > known else "use the release that wrote it"
            raise core.InputError(name, f"is {found}, and this release has {known}; {remedy}")
    record = validate(Record, document)
    _refuse_unknown_fields(document["result"])
    return record


def _refuse_unknown_fields(result: dict[str, Any]) -> None:
    """A reader would take them for verified, though nothing has compared them."""
    try:
        AuctionResult.model_validate(result, extra="forbid")
    except ValidationError as error:
        unknown = describe(error.errors(include_input=False)[0]).field
        raise core.InputError(
            f"result.{unknown}",
            "is not a known field, so it cannot be checked; remove it, or upgrade Truespan",
        ) from None


def check_record(
    record: Record,
    progress: Callable[[float], None] | None = None,
    *,
    receipt_digest: str | None = None,
) -> Verdict:
    """Run the record's auction again on the record's plan, and compare.

    `receipt_digest` is a bidder's own copy of the terms' digest, which the record must match too.
    """
    auction, report = record.request.to_auction(), progress or (lambda fraction: None)
    if isinstance(auction.posed, Tender):
        return _check_tender_record(record, auction, report, receipt_digest)
    today = Replanning(record, auction, lambda done: report(part + (1 - part) * done))
    part = 1.0 if today.derived or not record.is_older else 0.5  # A second solve may follow.
    try:
        topology = today.derived or core.replay(auction.plan_request, record.plan.to_plan())
    except core.InputError as error:
        return Verdict("unusable", [f"plan: cannot be followed ({error})"], [])
    result = core.solve(auction, topology=topology, progress=lambda done: report(part * done))
    recomputed = AuctionResult.model_validate(result_fields(auction, result))

    findings, version = Findings(_check_terms(record, receipt_digest)), record.planner_version
    if not today.derived and record.is_older:
        findings.caveats.append(
            f"plan: names the older planner {version}; {today.compared(result)}"
        )
    elif not today.derived:
        findings.differences.append(f"plan: is not what planner {version} gives for this request")
    as_written = recomputed
    if auction.grid.is_rounded and version == FIRST_PLANNER_VERSION:
        as_written = on_rounded_sizes(auction, topology, recomputed, findings)
    Comparison(record, findings).compare(topology.plan, as_written)
    Certificate(record, recomputed, today, auction.grid.is_rounded).judge(findings)
    return Verdict("derived" if today.derived else "replayed", **vars(findings))


def _check_tender_record(
    record: Record, auction: core.Auction, progress: Progress, receipt_digest: str | None
) -> Verdict:
    try:
        plan = core.replay(auction.plan_request, record.plan.to_plan()).plan
    except core.InputError as error:
        return Verdict("unusable", [f"plan: cannot be followed ({error})"], [])
    findings = Findings(_check_terms(record, receipt_digest))
    is_derived = check_tender(record, auction, plan, progress, findings)
    return Verdict("derived" if is_derived else "replayed", **vars(findings))


def _check_terms(record: Record, receipt_digest: str | None) -> list[str]:
    digest = terms_digest(record.request.model_dump(exclude_unset=True))
    claims = [("recorded", record.terms_digest), ("the receipt has", receipt_digest)]
    claims += [("an award has", award.terms_digest) for award in record.result.allocations]
    return [
        f'terms_digest: {source} "{claim[:100]}", but the request\'s terms give "{digest}"'
        for source, claim in claims
        if claim is not None and claim != digest
    ]
