"""From a plan of divisible work to whole jobs.

A plan's flows join the lots and the owners in a forest, in which each tree has at most one owner
with room to spare: its *root*. Lots are packed from the leaves inward. Each flow gets the jobs that
come nearest to it from below, and the flow toward the root takes the rest. What an owner then has
too much or too little is made up in its next flow, so the errors end at the root, where they are
free.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from app.core.best_value.linear import LinearProgram, Solution
from app.core.best_value.problem import Problem
from app.core.best_value.randomness import RandomState, uniform, uniforms
from app.core.best_value.subset_sums import MOST_JOBS, nearest_sums
from app.core.best_value.tree import Meter
from app.core.compiling import inlined, kernel
from app.core.numbers import Flags, Ints

_TRIES = 4


def packings(
    problem: Problem, program: LinearProgram, plan: Solution, random: RandomState, meter: Meter
) -> Iterator[Ints]:
    """Ever new ways to give each job an owner. If all flows are met, it has the plan's value."""
    arcs = np.flatnonzero(plan.flow > 1e-9 * program.most)
    lots, takers, flows = program.lot[arcs], program.owner[arcs], plan.flow[arcs]
    spare = problem.capacity - np.bincount(takers, flows, len(problem.fee))
    spare[-1] = 0.5  # The reserve is a worse root than any bidder that has room.
    inward = _toward_roots(lots, takers, np.argsort(-spare, kind="stable"))
    turn = np.zeros(len(problem.price), np.int64)
    turn[lots[inward]] = -np.arange(len(inward))
    whole_flows = np.rint(flows).astype(np.int64)
    meter.add(1500 * len(arcs))
    while True:
        place = flows * uniforms(random, len(arcs))  # Few sets of jobs meet a small flow.
        place[inward] = np.inf
        order = np.lexsort((place, turn[lots]))
        owners, steps = _pack_flows(problem, lots[order], takers[order], whole_flows[order], random)
        meter.add(100_000 + steps)
        yield owners


def _toward_roots(lots: Ints, takers: Ints, roots: Ints) -> list[int]:
    """Each lot's flow that leads to its root, from the roots outward."""
    takers_of: defaultdict[int, list[int]] = defaultdict(list)
    flows_of: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for flow, (lot, taker) in enumerate(zip(lots.tolist(), takers.tolist(), strict=True)):
        takers_of[lot].append(taker)
        flows_of[taker].append((flow, lot))
    inward = []
    for root in roots.tolist():
        reached = [root]
        for taker in reached:
            for flow, lot in flows_of.pop(taker, ()):
                if lot in takers_of:
                    inward.append(flow)
                    reached += takers_of.pop(lot)
    return inward


@kernel
def _pack_flows(
    problem: Problem, lots: Ints, takers: Ints, flows: Ints, random: RandomState
) -> tuple[Ints, int]:
    """Each job's owner, and the steps."""
    count, steps = len(problem.size), 0
    owners = np.full(count, len(problem.fee) - 1)
    lacking, next_free = np.zeros(len(problem.fee), np.int64), np.arange(count + 1)
    negated, is_held = -problem.size, np.zeros(count, np.bool_)
    chosen, best = np.empty(count, np.int64), np.empty(count, np.int64)
    for at in range(len(lots)):
        start, end, taker = problem.lot_start[lots[at]], problem.lot_start[lots[at] + 1], takers[at]
        lacking[taker] += flows[at]
        wanted, kept = max(0, lacking[taker]), 0
        if at + 1 == len(lots) or lots[at + 1] != lots[at]:
            for job in range(start, end):
                best[kept], kept = job, kept + (next_free[job] == job)
        else:
            least_short = wanted + 1
            for _ in range(_TRIES):
                short, taken, is_best = _fill(
                    negated[:end], start, wanted, next_free, is_held, chosen, random
                )
                steps += 20_000 if end - start > 10 else 1000
                if short < least_short:
                    least_short, kept = short, taken
                    chosen, best = best, chosen
                if is_best:
                    break
        for job in best[:kept]:
            owners[job], next_free[job] = taker, job + 1
            lacking[taker] -= problem.size[job]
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
