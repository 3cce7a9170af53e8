"""From a plan of divisible work to whole jobs."""

import numpy as np

from app.core.best_value.problem import Problem, overhead
from app.core.best_value.randomness import RandomState, uniform
from app.core.best_value.subset_sums import MOST_JOBS, nearest_sums
from app.core.compiling import inlined, kernel
from app.core.numbers import Flags, Floats, Ints

_TRIES = 4


@kernel
def pack_flows(
    problem: Problem, lots: Ints, takers: Ints, flows: Ints, random: RandomState
) -> tuple[Ints, int]:
    """Give each flow jobs of its lot that come as near to it as they can, and count the steps.

    A *flow* is the work of one lot that one owner is to take. A lot's flows must stand together,
    and its last takes the jobs that are left, which may overload it. Where every flow is met
    exactly, the schedule has the plan's value.
    """
    count, steps = len(problem.size), 0
    owners = np.full(count, len(problem.fee) - 1)
    next_free = np.arange(count + 1)
    negated, is_held = -problem.size, np.zeros(count, np.bool_)
    chosen, best = np.empty(count, np.int64), np.empty(count, np.int64)
    for at in range(len(lots)):
        start, end = problem.lot_start[lots[at]], problem.lot_start[lots[at] + 1]
        if at + 1 == len(lots) or lots[at + 1] != lots[at]:
            for job in range(start, end):
                if next_free[job] == job:
                    owners[job] = takers[at]
            continue
        least_short, kept = flows[at] + 1, 0
        for _ in range(_TRIES):
            short, taken, is_best = _fill(
                negated[:end], start, flows[at], next_free, is_held, chosen, random
            )
            steps += 20_000 if end - start > 10 else 1000
            if short < least_short:
                least_short, kept = short, taken
                chosen, best = best, chosen
            if is_best:
                break
        for job in best[:kept]:
            owners[job], next_free[job] = takers[at], job + 1
    return owners, steps + 30 * count


@kernel
def _fill(
    negated: Ints,
    start: int,
    flow: int,
    next_free: Ints,
    is_held: Flags,
    chosen: Ints,
    random: RandomState,
) -> tuple[int, int, bool]:
    """Choose free jobs from `start` on: how short of the flow, how many, and if none come nearer.

    A random few are held back. The largest of the others go in until half of the held work is
    lacking, since that is where the subset sums of the held jobs lie densest.
    """
    end = len(negated)
    first = start + int(np.searchsorted(negated[start:], -flow))
    held, count, job = np.empty(MOST_JOBS + 1, np.int64), 0, _free(next_free, first)
    while job < end and count <= MOST_JOBS:
        held[count], count, job = job, count + 1, _free(next_free, job + 1)
    holds_all = count <= MOST_JOBS
    if not holds_all:
        first, count = held[0], 0
        for _ in range(3 * MOST_JOBS):
            job = _free(next_free, first + int((end - first) * uniform(random)))
            if job < end and not is_held[job] and count < MOST_JOBS:
                held[count], is_held[job], count = job, True, count + 1
    sizes = np.empty(count, np.int64)
    for at in range(count):
        sizes[at] = -negated[held[at]]

    taken, job, middle = 0, first, sizes.sum() // 2
    while not holds_all and job < end:
        job = _free(next_free, job + int(np.searchsorted(negated[job:], middle - flow)))
        if job < end and not is_held[job]:
            chosen[taken], taken, flow = job, taken + 1, flow + negated[job]
        job += 1
    below, bits, _ = nearest_sums(sizes, flow)
    for at in range(count):
        is_held[held[at]] = False
        if bits >> at & 1:
            chosen[taken], taken = held[at], taken + 1
    return flow - below, taken, holds_all or flow == below


@inlined
def _free(next_free: Ints, job: int) -> int:
    """The first job from this one on that has no owner yet."""
    while next_free[job] != job:
        next_free[job] = next_free[next_free[job]]
        job = next_free[job]
    return job


@kernel
def make_fit(problem: Problem, wishes: Ints, largest_first: Ints, rent: Floats) -> Ints:
    """A schedule that keeps every limit. A job goes where it is wished if there is room.

    The others, and those with a wish of -1, go where they cost least with the owners' rents.
    """
    count = len(problem.fee)
    owners, load, spend = np.full(len(wishes), -1), np.zeros(count, np.int64), np.zeros(count)
    places = problem.max_winners
    for is_second_turn in (False, True):
        for job in largest_first:
            if owners[job] >= 0:
                continue
            lot, size, amount = problem.lot[job], problem.size[job], problem.amount[job]
            best, least = -1, np.inf
            wish = wishes[job]
            for owner in range(count) if is_second_turn else range(max(0, wish), wish + 1):
                is_shut = load[owner] == 0 and places == 0 and owner < count - 1
                if is_shut or load[owner] + size > problem.capacity[owner]:
                    continue
                paid = spend[owner] + problem.price[lot, owner] * amount
                cost = (problem.excess[lot, owner] + rent[owner]) * amount
                cost += overhead(problem, owner, size, paid)
                cost -= overhead(problem, owner, load[owner], spend[owner])
                if cost < least:
                    best, least = owner, cost
            if best >= 0:
                places -= load[best] == 0 and best < count - 1
                owners[job] = best
                load[best] += size
                spend[best] += problem.price[lot, best] * amount
    return owners
