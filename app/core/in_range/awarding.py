"""Turns an engine's outcome into a result: jobs get their ids, and curves their payments."""

import math
import sys
from fractions import Fraction
from itertools import pairwise

import numpy as np

from app.core.auction import Auction
from app.core.in_range.market import UNASSIGNED, Outcome, Step
from app.core.numbers import exact_sum
from app.core.objectives import Cover, LeastCost
from app.core.result import Allocation, CurveStep, Result
from app.core.rounding import allowance
from app.core.topology import Plan


def make_result(auction: Auction, plan: Plan, outcome: Outcome, certified_ratio: float) -> Result:
    """Name the jobs, price the curves, and go back from grid units to the buyer's.

    `certified_ratio` is for the sizes on the grid.
    """
    *won, unassigned = _jobs_by_owner(auction, outcome)
    on_grid = [curve[0].work * auction.grid.unit for curve in outcome.curves]
    on_grid.append(int(auction.grid.sizes.sum()) * auction.grid.unit - sum(on_grid))
    works = on_grid
    if auction.grid.is_rounded:
        works = [exact_sum(auction.jobs[job] for job in jobs) for jobs in (*won, unassigned)]
    payments = list(map(float, outcome.payments or ())) or list(map(_payment, outcome.curves))
    shares = zip(won, works[:-1], payments, outcome.curves, strict=True)
    awards = dict(zip(auction.admitted, shares, strict=True))
    allocations = [_allocation(auction, bidder, *awards.get(bidder, ())) for bidder in auction.bids]

    objective, value = auction.options.objective, _value(auction, works)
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
        total_cost=math.fsum(share.load for share in allocations),
        total_payment=math.fsum(share.payment for share in allocations),
        allocations=tuple(allocations),
        plan=plan,
        unassigned=unassigned,
        price_cap=None if auction.price_cap is None else float(auction.price_cap),
        price_cap_source=auction.price_cap_source,
    )


def _allocation(
    auction: Auction,
    bidder: str,
    jobs: tuple[str, ...] = (),
    work: Fraction = Fraction(0),
    payment: float = 0.0,
    curve: list[Step] | None = None,
) -> Allocation:
    cost, unit = auction.bids[bidder], auction.grid.unit
    capacity, speed = auction.capacities.get(bidder), auction.speeds.get(bidder)
    load = float(work * cost)
    return Allocation(
        bidder=bidder,
        jobs=jobs,
        work=float(work),
        load=load,
        # On a rounded grid, the true work can cost more than the curve pays.
        payment=max(load, payment),
        curve=_shown(curve or [Step(cost * unit, 0)], unit) if auction.curves else None,
        left_out=auction.left_out.get(bidder),
        capacity=None if capacity is None else float(capacity),
        time=None if speed is None else float(work / speed),
    )


def _value(auction: Auction, works: list[Fraction]) -> float:
    """The objective, given each admitted bidder's work and then the unassigned work."""
    costs = [auction.bids[bidder] for bidder in auction.admitted]
    if isinstance(auction.options.objective, LeastCost) and auction.reserve_cost:
        costs.append(auction.reserve_cost)
    return auction.options.objective.value(
        [work * cost for work, cost in zip(works, costs, strict=False)]
    )


def _allow_for_rounding(
    auction: Auction, plan: Plan, value: float, bound: float
) -> tuple[float, float]:
    """The bound and the certified ratio on the true sizes, from the bound on the grid."""
    objective, proven = auction.options.objective, plan.proven_ratio or sys.float_info.max
    factor = float(allowance(auction.grid, objective, len(auction.admitted)).optimum)
    if isinstance(objective, Cover):
        bound = max(value, bound * factor)
        return bound, min(bound / value, proven) if value else proven
    if not isinstance(objective, LeastCost):  # Its own bound is for the true sizes already.
        bound /= factor
    bound = min(value, bound)
    return bound, min(value / bound, proven)


def _jobs_by_owner(auction: Auction, outcome: Outcome) -> list[tuple[str, ...]]:
    """Each admitted bidder's jobs, and last those unassigned.

    Equal sizes are ranked by id. Jobs of size 0 go with the largest assigned job: no work changes.
    """
    by_size = np.argsort(auction.grid.sizes, kind="stable")
    assigned = outcome.owners[outcome.owners != UNASSIGNED]
    owners = np.full(len(by_size), assigned[-1] if len(assigned) else UNASSIGNED)
    owners[by_size[-len(outcome.owners) :]] = outcome.owners
    won: list[list[str]] = [[] for _ in range(len(auction.admitted) + 1)]
    for job, owner in zip(auction.jobs, owners.tolist(), strict=True):
        won[owner].append(job)
    return [tuple(jobs) for jobs in won]


def _payment(curve: list[Step]) -> float:
    """Each unit of work is paid the bid at which it would be lost: a sum with no cancellation."""
    return math.fsum(
        (before.work - after.work) * after.from_cost.numerator / after.from_cost.denominator
        for before, after in pairwise(curve)
    )


def _shown(curve: list[Step], unit: Fraction) -> tuple[CurveStep, ...]:
    up, down = unit.numerator, unit.denominator
    return tuple(
        CurveStep(cost.numerator * down / (cost.denominator * up), work * up / down)
        for cost, work in curve
    )
