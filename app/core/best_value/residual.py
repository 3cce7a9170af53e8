"""What is left of a problem once a branch has barred some arcs, and opened or shut some bidders.

An *open* bidder is charged its fee whether or not it gets a job, and a *shut* one gets none. An
owner is *safe* if it is open, has reached its least spend, and has room for every job that it may
still get. A job never does better than with its cheapest safe owner, so dearer arcs are barred.
"""

from typing import NamedTuple

import numpy as np

from app.core.best_value.knapsack import Offers, new_offers
from app.core.best_value.problem import Problem
from app.core.compiling import non_allocating
from app.core.numbers import Flags, Floats, Ints

SHUT, UNDECIDED, OPEN = -1, 0, 1


class Residual(NamedTuple):
    owner: Ints
    """By job: the only owner left to it, or -1 if it is *free*."""
    safe_owner: Ints
    """By free job: its cheapest safe owner, or -1."""
    floor: Floats
    """By free job: the least that it can add to the value."""
    ceiling: Floats
    """By free job: its cost with its safe owner, or infinity."""
    room: Ints
    """By owner, as are the next three."""
    least_spend: Floats
    offered: Ints
    """The total size of the free jobs that it may get."""
    start: Ints
    """Where its arcs start among the offers. A safe owner has none there."""
    offers: Offers
    places: Ints
    """One number: how many more bidders may open."""
    needed: Ints
    """One number: the total size of the free jobs that cannot go to the reserve."""


def new_residual(problem: Problem, arc_count: int) -> Residual:
    jobs, owners = len(problem.size), len(problem.fee)
    return Residual(
        owner=np.zeros(jobs, np.int64),
        safe_owner=np.zeros(jobs, np.int64),
        floor=np.zeros(jobs),
        ceiling=np.zeros(jobs),
        room=np.zeros(owners, np.int64),
        least_spend=np.zeros(owners),
        offered=np.zeros(owners, np.int64),
        start=np.zeros(owners + 1, np.int64),
        offers=new_offers(arc_count),
        places=np.zeros(1, np.int64),
        needed=np.zeros(1, np.int64),
    )


@non_allocating
def restrict(problem: Problem, allowed: Flags, status: Ints, residual: Residual) -> float:
    """Draw the consequences of a branch in place, and fill in the residual problem.

    Returns the cost that is settled, or infinity if no schedule is left. `allowed` is by owner and
    job.
    """
    owners, jobs = allowed.shape
    for owner in range(owners):
        residual.room[owner] = problem.capacity[owner]
        residual.least_spend[owner] = problem.least_spend[owner]
        residual.offered[owner] = problem.capacity[owner] + (owner < owners - 1)
    for job in range(jobs):
        residual.owner[job] = -1
    settled, places, has_changed, is_first = 0.0, 0, True, True
    while has_changed:
        has_changed, is_first, places = is_first, False, problem.max_winners + 1
        for owner in range(owners):
            places -= status[owner] == OPEN
        for job in range(jobs):
            if residual.owner[job] >= 0:
                continue
            count, owner = _prune(problem, allowed, status, residual, job, places)
            if count == 0 or places < 0:
                return np.inf
            if count == 1:
                lot, amount, has_changed = problem.lot[job], problem.amount[job], True
                places -= status[owner] != OPEN
                residual.owner[job], status[owner] = owner, OPEN
                residual.room[owner] -= problem.size[job]
                residual.offered[owner] -= problem.size[job]
                residual.least_spend[owner] -= problem.price[lot, owner] * amount
                settled += problem.excess[lot, owner] * amount
        for owner in range(owners - 1):
            was_full = residual.offered[owner] > residual.room[owner]
            residual.offered[owner] = 0
            for job in range(jobs):
                is_offered = allowed[owner, job] and residual.owner[job] < 0
                residual.offered[owner] += problem.size[job] * is_offered
            has_changed |= was_full and residual.offered[owner] <= residual.room[owner]
            if status[owner] == UNDECIDED and residual.offered[owner] == 0:
                status[owner] = SHUT

    offers, count = residual.offers, 0
    for owner in range(owners):
        settled += problem.fee[owner] * (status[owner] == OPEN)
        residual.least_spend[owner] = max(0.0, residual.least_spend[owner])
        for job in range(0 if _is_safe(status, residual, owner) else jobs):
            if allowed[owner, job] and residual.owner[job] < 0:
                offers.job[count], offers.size[count] = job, problem.size[job]
                offers.cost[count] = problem.excess[problem.lot[job], owner] * problem.amount[job]
                offers.spend[count] = problem.price[problem.lot[job], owner] * problem.amount[job]
                count += 1
        residual.start[owner + 1] = count
    residual.places[0], residual.needed[0] = places, 0
    for job in range(jobs):
        if residual.owner[job] < 0 and not allowed[owners - 1, job]:
            residual.needed[0] += problem.size[job]
    return settled


@non_allocating
def _prune(
    problem: Problem, allowed: Flags, status: Ints, residual: Residual, job: int, places: int
) -> tuple[int, int]:
    """Bar a free job's arcs that cannot serve. Returns how many are left, and the last owner."""
    lot, safe, ceiling = problem.lot[job], -1, np.inf
    for owner in range(len(status)):
        if not allowed[owner, job]:
            continue
        is_shut = status[owner] == SHUT or (status[owner] == UNDECIDED and places <= 0)
        if is_shut or problem.size[job] > residual.room[owner]:
            allowed[owner, job] = False
        elif problem.excess[lot, owner] < ceiling and _is_safe(status, residual, owner):
            safe, ceiling = owner, problem.excess[lot, owner]
    count, last, floor = 0, -1, np.inf
    for owner in range(len(status)):
        if not allowed[owner, job]:
            continue
        lowest = problem.excess[lot, owner]
        if residual.least_spend[owner] > 0:
            lowest -= problem.price[lot, owner]
        if lowest >= ceiling and owner != safe:
            allowed[owner, job] = False
        else:
            count, last, floor = count + 1, owner, min(floor, lowest)
    residual.safe_owner[job] = safe
    residual.floor[job] = floor * problem.amount[job]
    residual.ceiling[job] = ceiling * problem.amount[job]
    return count, last


@non_allocating
def _is_safe(status: Ints, residual: Residual, owner: int) -> bool:
    has_room: bool = residual.offered[owner] <= residual.room[owner]
    return has_room and status[owner] == OPEN and residual.least_spend[owner] <= 0
