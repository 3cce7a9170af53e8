"""Turns an engine's outcome into a result: jobs get their ids, and curves their payments."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import numpy as np

from app.core.auction import Auction
from app.core.market import Outcome, Step
from app.core.result import Allocation, CurveStep, Result
from app.core.topology import Plan


def make_result(auction: Auction, plan: Plan, outcome: Outcome, certified_ratio: float) -> Result:
    """Name the jobs, price the curves, and go back from grid units to the buyer's."""
    unit, objective = auction.grid.unit, auction.options.objective
    won = dict(zip(auction.admitted, _jobs_by_bidder(auction, outcome), strict=True))
    curves = dict(zip(auction.admitted, outcome.curves, strict=True))
    allocations = []
    for bidder, cost in auction.bids.items():
        curve = curves.get(bidder, [Step(cost * unit, 0)])
        load = float(curve[0].work * curve[0].from_cost)
        share = Allocation(
            bidder=bidder,
            jobs=won.get(bidder, ()),
            work=float(curve[0].work * unit),
            load=load,
            payment=max(load, _payment(curve)),
            curve=None,
        )
        allocations.append(replace(share, curve=_shown(curve, unit)) if auction.curves else share)

    # On a rounded grid the objective is still that of the sizes as given.
    loads = [
        Fraction(math.fsum(auction.jobs[job] for job in won[bidder])) * auction.bids[bidder]
        if auction.grid.is_rounded
        else curves[bidder][0].work * curves[bidder][0].from_cost
        for bidder in auction.admitted
    ]
    value = objective.value(loads)
    return Result(
        engine=plan.engine,
        objective_value=value,
        bound=value * certified_ratio if objective.kind == "cover" else value / certified_ratio,
        certified_ratio=certified_ratio,
        proven_ratio=plan.proven_ratio,
        total_cost=math.fsum(share.load for share in allocations),
        total_payment=math.fsum(share.payment for share in allocations),
        allocations=tuple(allocations),
        plan=plan,
    )


def _jobs_by_bidder(auction: Auction, outcome: Outcome) -> list[tuple[str, ...]]:
    """Equal sizes are ranked by id. Jobs of size 0 go with the largest job: no work changes."""
    by_size = np.argsort(auction.grid.sizes, kind="stable")
    owners = np.full(len(by_size), outcome.owners[-1])
    owners[by_size[-len(outcome.owners) :]] = outcome.owners
    won: list[list[str]] = [[] for _ in auction.admitted]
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
