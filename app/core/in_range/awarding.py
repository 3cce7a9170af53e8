"""Turns an engine's outcome into a result: jobs get their ids, and curves their payments."""

import math
import sys
from fractions import Fraction

import numpy as np

from app.core.in_range.admission import Admitted
from app.core.in_range.market import UNASSIGNED, Outcome, Step, payments_by_step
from app.core.in_range.rounding import allowance
from app.core.numbers import exact_sum
from app.core.objectives import Cover
from app.core.result import Allocation, CurveStep, Result
from app.core.topology import Plan


def make_result(auction: Admitted, plan: Plan, outcome: Outcome, certified_ratio: float) -> Result:
    """Name the jobs, price the curves, and go back from grid units to the buyer's.

    `certified_ratio` is for the sizes on the grid.
    """
    *won, unassigned = _jobs_by_owner(auction, outcome)
    on_grid = [curve[0].work * auction.grid.unit for curve in outcome.curves]
    on_grid.append(int(auction.grid.sizes.sum()) * auction.grid.unit - sum(on_grid))
    works = on_grid
    if auction.grid.is_rounded:
        works = [
            exact_sum(auction.posting.jobs[job] for job in jobs) for jobs in (*won, unassigned)
        ]
    payments = list(map(float, outcome.payments or ())) or [
        math.fsum(payments_by_step(curve)) for curve in outcome.curves
    ]
    parts = zip(won, works[:-1], payments, outcome.curves, strict=True)
    awards = dict(zip(auction.admitted, parts, strict=True))
    allocations = [_allocation(auction, bidder, *awards.get(bidder, ())) for bidder in auction.bids]

    objective, value = auction.objective, _value(auction, works)
    is_cover = isinstance(objective, Cover)
    bound = _value(auction, on_grid)
    bound = bound * certified_ratio if is_cover else bound / certified_ratio
    if auction.grid.is_rounded:
        bound, certified_ratio = _allow_for_rounding(auction, plan, value, bound)
    return Result(
        engine=plan.engine,
        objective_value=value,
        bound=bound,
        certified_ratio=certified_ratio,
        proven_ratio=plan.proven_ratio,
        total_cost=math.fsum(award.load for award in allocations),
        total_payment=math.fsum(award.payment for award in allocations),
        allocations=tuple(allocations),
        plan=plan,
        unassigned=unassigned,
        price_cap=None if auction.price_cap is None else float(auction.price_cap),
        price_cap_source=auction.price_cap_source,
    )


def _allocation(
    auction: Admitted,
    bidder: str,
    jobs: tuple[str, ...] = (),
    work: Fraction = Fraction(0),
    payment: float = 0.0,
    curve: list[Step] | None = None,
) -> Allocation:
    bid, unit = auction.bids[bidder], auction.grid.unit
    cost, capacity, speed = bid.unit_cost, bid.limit, bid.speed
    load = float(work * cost)
    return Allocation(
        bidder=bidder,
        jobs=jobs,
        work=float(work),
        load=load,
        # On a rounded grid, the true work can cost more than the curve pays.
        payment=max(load, payment),
        curve=_shown(curve or [Step(cost * unit, 0)], unit) if auction.posting.curves else None,
        left_out=auction.left_out.get(bidder),
        capacity=None if capacity is None else float(capacity),
        time=None if speed is None else float(work / speed),
    )


def _value(auction: Admitted, works: list[Fraction]) -> float:
    """The objective, given each admitted bidder's work and then the unassigned work."""
    costs = [auction.bids[bidder].unit_cost for bidder in auction.admitted]
    if auction.unassigned_cost:
        costs.append(auction.unassigned_cost)
    return auction.objective.value([work * cost for work, cost in zip(works, costs, strict=False)])


def _allow_for_rounding(
    auction: Admitted, plan: Plan, value: float, bound: float
) -> tuple[float, float]:
    """The bound and the certified ratio on the true sizes, from the bound on the grid."""
    objective, proven = auction.objective, plan.proven_ratio or sys.float_info.max
    factor = float(allowance(auction.grid, objective, len(auction.admitted)).optimum)
    if isinstance(objective, Cover):
        bound = max(value, bound * factor)
        return bound, min(bound / value, proven) if value else proven
    if not auction.unassigned_cost:  # Under capacities, the bound is for the true sizes already.
        bound /= factor
    bound = min(value, bound)
    return bound, min(value / bound, proven)


def _jobs_by_owner(auction: Admitted, outcome: Outcome) -> list[tuple[str, ...]]:
    """Each admitted bidder's jobs, and last those unassigned.

    Equal sizes are ranked by id. Jobs of size 0 go with the largest assigned job: no work changes.
    """
    by_size = np.argsort(auction.grid.sizes, kind="stable")
    assigned = outcome.owners[outcome.owners != UNASSIGNED]
    owners = np.full(len(by_size), assigned[-1] if len(assigned) else UNASSIGNED)
    owners[by_size[-len(outcome.owners) :]] = outcome.owners
    won: list[list[str]] = [[] for _ in range(len(auction.admitted) + 1)]
    for job, owner in zip(auction.posting.jobs, owners.tolist(), strict=True):
        won[owner].append(job)
    return [tuple(jobs) for jobs in won]


def _shown(curve: list[Step], unit: Fraction) -> tuple[CurveStep, ...]:
    up, down = unit.numerator, unit.denominator
    return tuple(
        CurveStep(cost.numerator * down / (cost.denominator * up), work * up / down)
        for cost, work in curve
    )
