"""Groves payments, and the certificate of what a lie could still gain. All of it is exact.

Let V be the schedule's value, B a bound on the optimum, and h the value of a schedule without the
bidder, found blind to its bid. With handicap a, the bidder is paid its cost plus (h - V) / a, and
at most the reserve value of its jobs over a. Whatever it bids, its true profit is then at most
(h - B) / a, or 0. docs/best-value.md has the proof.
"""

import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from app.core.best_value.problem import Table
from app.core.best_value.tender import Schedule, Share, Tender
from app.core.best_value.unassigned import reasons_for
from app.core.result import Allocation, Result
from app.core.topology import Plan, ratio_as_float


class Award(NamedTuple):
    payment: Fraction
    max_gain: Fraction


def award(
    share: Share, handicap: Fraction, value: Fraction, bound: Fraction, value_without: Fraction
) -> Award:
    payment = min(share.cost + (value_without - value) / handicap, share.reserve_value / handicap)
    best_profit = max(Fraction(0), value_without - bound) / handicap
    return Award(payment, best_profit - (payment - share.cost))


def make_result(
    table: Table,
    plan: Plan,
    schedule: Schedule,
    bound: Fraction,
    values_without: Sequence[Fraction],
) -> Result:
    tender, value = table.tender, schedule.value
    *won, unassigned = jobs_by_owner(tender, schedule)
    allocations = []
    for at, (supplier, without) in enumerate(zip(tender.suppliers, values_without, strict=True)):
        share = tender.share(schedule, at)
        payment, max_gain = award(share, supplier.handicap, value, bound, without)
        allocations.append(
            Allocation(
                bidder=supplier.name,
                jobs=won[at],
                work=float(share.work),
                load=float(share.cost),
                payment=float(payment),
                curve=None,
                capacity=None if supplier.limit is None else float(supplier.limit),
                time=None if supplier.speed is None else float(share.work / supplier.speed),
                value_without=float(without),
                max_gain=float(max_gain),
            )
        )
    return Result(
        engine=plan.engine,
        objective_value=float(value),
        bound=float(bound),
        certified_ratio=certified_ratio(value, bound),
        proven_ratio=plan.proven_ratio,
        total_cost=math.fsum(each.load for each in allocations),
        total_payment=math.fsum(each.payment for each in allocations),
        allocations=tuple(allocations),
        plan=plan,
        unassigned=unassigned,
        max_gain=max(each.max_gain or 0.0 for each in allocations),
        unassigned_reasons=dict(zip(unassigned, reasons_for(table, schedule), strict=True)),
    )


def certified_ratio(value: Fraction, bound: Fraction) -> float:
    """Free work can make the bound 0, and JSON has no infinity."""
    if value <= bound:
        return 1.0
    return ratio_as_float(value / bound) if bound * 10**300 > value else sys.float_info.max


def jobs_by_owner(tender: Tender, schedule: Schedule) -> list[tuple[str, ...]]:
    """The ids of each supplier's jobs, and last of those unassigned."""
    won: list[list[str]] = [[] for _ in range(tender.reserve + 1)]
    for job, owner in zip(tender.posting.jobs, schedule.owners.tolist(), strict=True):
        won[owner].append(job)
    return [tuple(jobs) for jobs in won]
