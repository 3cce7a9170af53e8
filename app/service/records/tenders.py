"""Checks the record of a `best_value` auction, whose search another release may not repeat.

The costs, payments and gains are first recomputed from the stored schedule and values. Then the
tender is solved again. If that gives the same, the result is derived. If not, each stored value is
held between today's bound and today's schedule.
"""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from app import core
from app.core.best_value.awards import make_result
from app.core.best_value.problem import Table
from app.core.best_value.solves import Outcome, Solved, solve_tender
from app.core.best_value.tender import Schedule, Tender
from app.core.parallel import Progress, usable_cores
from app.service.money import result_fields
from app.service.readers.source import quoted
from app.service.records.comparison import Comparison
from app.service.records.findings import Findings, at_most, is_same, shown
from app.service.records.format import Record
from app.service.schemas import AuctionResult

# A stored value is a double, and a payment is the difference of two.
_ROUNDING = 2.0**-50
# A proof holds to 12 digits of the value, so two of them may differ by that.
_PROOF_TOLERANCE = 4e-12


def check_tender(
    record: Record, auction: core.Auction, plan: core.Plan, progress: Progress, findings: Findings
) -> bool:
    """Adds what differs to the findings, and says whether today's search gives the same result."""
    assert isinstance(auction.posed, Tender)
    table, stored = Table(auction.posed), record.result
    schedule = _stored_schedule(table, stored, findings)
    if schedule is None or not _has_values(stored, findings):
        return False
    _check_figures(record, auction, table, schedule, plan, findings)
    try:
        today = solve_tender(table, plan.engine, progress, usable_cores())
    except core.TooLargeError:  # Today's search cannot prove what that day's did.
        today = solve_tender(table, "certified", progress, usable_cores())
    withouts = {award.bidder: award.value_without for award in stored.allocations}
    if (
        np.array_equal(schedule.owners, today.schedule.owners)
        and is_same(stored.bound, float(today.bound))
        and all(
            is_same(withouts[bidder], float(solved.value))
            for bidder, solved in zip(auction.admitted, today.without, strict=True)
        )
    ):
        return True
    _hold_between(record, table.tender, today, record.plan.recipe == plan.recipe, findings)
    return False


def _stored_schedule(table: Table, stored: AuctionResult, findings: Findings) -> Schedule | None:
    """The record's schedule, if it places each job once and keeps every rule."""
    tender, faults = table.tender, findings.differences
    if sorted(award.bidder for award in stored.allocations) != tender.admitted:
        faults.append("result.allocations: does not list each bidder once")
        return None
    won = {award.bidder: award.jobs for award in stored.allocations}
    lists = [*(won[bidder] for bidder in tender.admitted), stored.unassigned]
    owner_of = {job: owner for owner, jobs in enumerate(lists) for job in jobs}
    if sum(map(len, lists)) != len(owner_of) or owner_of.keys() != tender.job_index.keys():
        faults.append("result.allocations: with result.unassigned, does not list each job once")
        return None
    owners = np.array([owner_of[job] for job in tender.job_index])
    if len(barred := np.flatnonzero(np.isinf(table.prices[tender.category_of, owners]))):
        job, bidder = list(tender.job_index)[barred[0]], tender.admitted[owners[barred[0]]]
        faults.append(
            f"result.allocations[{quoted(bidder)}].jobs: lists {quoted(job)}, which this bidder "
            "does not price or may not win"
        )
        return None
    schedule = tender.schedule(owners)
    if not tender.keeps_limits(schedule):
        faults.append("result.allocations: breaks a capacity, max_share or max_winners")
    return schedule


def _has_values(stored: AuctionResult, findings: Findings) -> bool:
    values = {"result.bound": stored.bound} | {
        f"result.allocations[{quoted(award.bidder)}].value_without": award.value_without
        for award in stored.allocations
    }
    lacking = [name for name, value in values.items() if value is None or not 0 <= value < math.inf]
    findings.differences.extend(f"{name}: is not a finite number of 0 or more" for name in lacking)
    return not lacking


def _check_figures(
    record: Record,
    auction: core.Auction,
    table: Table,
    schedule: Schedule,
    plan: core.Plan,
    findings: Findings,
) -> None:
    """Everything else in a result follows from its schedule, its bound and its values without."""
    stored = record.result
    awards = sorted(stored.allocations, key=lambda award: award.bidder)

    def exactly(value: float | None) -> Fraction:
        return schedule.value if value == float(schedule.value) else Fraction(value or 0)

    withouts = [exactly(award.value_without) for award in awards]
    result = make_result(table, plan, schedule, exactly(stored.bound), withouts)
    if stored.bound > result.objective_value:
        findings.differences.append("result.bound: is above the value of the record's own schedule")
    allocations = []
    for claimed, due in zip(awards, result.allocations, strict=True):
        error = _ROUNDING * (claimed.value_without or 0)
        if due.payment < due.load - error or (due.value_without or 0) < result.objective_value:
            findings.differences.append(
                f"result.allocations[{quoted(due.bidder)}]: the schedule would be better without "
                "this bidder, so it cannot be the one chosen"
            )
        if abs(claimed.payment - due.payment) <= error:
            due = replace(due, payment=claimed.payment)
        if claimed.max_gain is not None and abs(claimed.max_gain - (due.max_gain or 0)) <= error:
            due = replace(due, max_gain=claimed.max_gain)
        allocations.append(due)
    result = replace(
        result,
        allocations=tuple(allocations),
        total_payment=math.fsum(award.payment for award in allocations),
        max_gain=max(award.max_gain or 0.0 for award in allocations),
    )
    recomputed = AuctionResult.model_validate(result_fields(auction, result))
    Comparison(record, findings).compare(plan, recomputed)
    findings.require_same("result.certified_ratio", stored.certified_ratio, result.certified_ratio)
    findings.require_same("result.proven_ratio", stored.proven_ratio, plan.proven_ratio)
    findings.require_same("plan.proven_ratio", record.plan.proven_ratio, plan.proven_ratio)


def _hold_between(
    record: Record, tender: Tender, today: Outcome, is_same_search: bool, findings: Findings
) -> None:
    """A value below a bound is wrong. One above today's schedule is wrong only past any excuse.

    The same search on another platform has today's widest gap as its excuse. Another search may
    simply have been weaker, unless its engine claims proofs.
    """
    stored, main = record.result, Solved(today.schedule.value, today.bound)
    awards = {award.bidder: award for award in stored.allocations}
    claims = {"result.objective_value": (stored.objective_value, main)} | {
        f"result.allocations[{quoted(bidder)}].value_without": (
            awards[bidder].value_without,
            solved,
        )
        for bidder, solved in zip(tender.admitted, today.without, strict=True)
    }
    excuse = max(float(solved.value - solved.bound) for _, solved in claims.values())
    if record.plan.engine == "exact":
        excuse = 0.0
    elif not is_same_search:
        excuse = math.inf
    for name, (value, solved) in claims.items():
        assert value is not None
        if value < float(solved.bound) * (1 - _PROOF_TOLERANCE):
            said = f"no such schedule is below {shown(float(solved.bound))}"
            findings.differences.append(f"{name}: recorded {shown(value)}, but {said}")
        elif not at_most(value, float(solved.value) * (1 + _PROOF_TOLERANCE) + excuse):
            said = f"the search finds {shown(float(solved.value))}"
            findings.differences.append(f"{name}: recorded {shown(value)}, but {said}")
    if stored.bound > float(main.value) * (1 + _PROOF_TOLERANCE):
        findings.differences.append(
            f"result.bound: recorded {shown(stored.bound)}, but a schedule exists whose value is "
            f"{shown(float(main.value))}"
        )
    elif not at_most(stored.bound, float(main.bound)):
        findings.caveats.append(
            f"result.bound: recorded {shown(stored.bound)}, which may hold; this release proves "
            f"only {shown(float(main.bound))}, and each max_gain rests on the difference"
        )

    too_high, too_low = 0.0, 0.0
    for supplier, solved in zip(tender.suppliers, today.without, strict=True):
        if (award := awards[supplier.name]).jobs:
            handicap = float(supplier.handicap)
            too_high = max(too_high, ((award.value_without or 0) - float(solved.bound)) / handicap)
            too_low = max(too_low, (stored.objective_value - float(main.bound)) / handicap)
    findings.caveats.append(
        "result: today's search finds other schedules; against exact optima, no payment is more "
        f"than {too_high:.6g} too high or {too_low:.6g} too low"
    )
