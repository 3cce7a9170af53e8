"""Simulated annealing over exchanges of jobs between two owners.

An *exchange* moves one job to another owner. With it moves the best subset of a few *companions*,
which are jobs of either owner that the other would take at little loss. All subsets are tried, at
about a nanosecond each, so one exchange covers shifts, swaps and trades of several jobs. That is
what fills a capacity to its last units.

A bidder may be overloaded, at a penalty per unit that rises while it is and falls while it is not
(strategic oscillation). So a chain of exchanges can pass a job along several full bidders.

A relaxation gives each owner a *rent* per unit of capacity. A job's *reduced cost* with an owner is
its cost with the rent, less the lowest such cost. Only jobs of low reduced cost are tried.
"""

import math
from typing import NamedTuple

import numpy as np

from app.core.best_value import params
from app.core.best_value.incumbent import Incumbent, recombine
from app.core.best_value.params import AnnealingParams
from app.core.best_value.problem import Instance, Problem, overhead, tally
from app.core.best_value.randomness import RandomState, uniform
from app.core.best_value.tree import Meter
from app.core.compiling import inlined, kernel, non_allocating
from app.core.numbers import Flags, Floats, Ints

_PENALTY_RISE = 0.1


class Lead(NamedTuple):
    """The assignment nearest to a relaxation's solution. It may overload bidders."""

    bound: float
    wishes: Ints
    rent: Floats
    """By owner, as is the next."""
    rebate: Floats
    """The part of its prices that its minimum charge covers anyway."""


class Guide(NamedTuple):
    """What a relaxation says of where jobs belong."""

    rent: Floats
    """By owner."""
    reduced: Floats
    """By lot and owner, per unit."""
    ranking: Ints
    """By lot, the owners in order of reduced cost."""
    gap: float
    """No better schedule has a reduced cost above this."""


class Walk(NamedTuple):
    """The present schedule. Each owner's jobs form a ring, which is entered at `entry`."""

    owners: Ints
    after: Ints
    before: Ints
    entry: Ints
    load: Ints
    spend: Floats
    penalty: Floats


class _Exchange(NamedTuple):
    """Room for one exchange: its jobs, and by subset of them what moves from giver to taker."""

    jobs: Ints
    size: Ints
    cost: Floats
    giver_spend: Floats
    taker_spend: Floats


def cool(
    instance: Instance,
    best: Incumbent,
    lead: Lead,
    bound: float,
    steps: float,
    random: RandomState,
    meter: Meter,
) -> None:
    """Anneal once from a lead. The temperature follows the gap, so it falls as that closes."""
    problem, tuning = instance.problem, params.ANNEALING
    load, spend, _ = tally(problem, lead.wishes)
    guide = _guide(problem, lead, load == 0, best.value - bound)
    hottest = tuning.hottest * (bound + instance.unavoidable) / len(problem.size) or math.inf

    def temperature(heat: float) -> float:
        return heat * min((best.value - bound) / int(np.count_nonzero(load)), hottest)

    penalty = 2 * lead.rent + 10 * temperature(tuning.first_heat) / problem.amount.mean()
    rings = np.empty_like(lead.wishes)
    entry = np.full_like(load, -1)
    walk = Walk(lead.wishes.copy(), rings, rings.copy(), entry, load.copy(), spend, penalty)
    _link_all(walk)
    stage = int(steps / tuning.stages)
    for heat in np.geomspace(tuning.first_heat, tuning.last_heat, tuning.stages).tolist():
        if best.cutoff <= bound:
            break
        at = temperature(heat)
        best.value = _anneal(problem, guide, walk, best.owners, at, stage, tuning, random)
        meter.add(stage + 50 * len(problem.size))


def _guide(problem: Problem, lead: Lead, is_idle: Flags, gap: float) -> Guide:
    offered = np.where(np.isfinite(problem.price), problem.price, 0)
    costs = problem.excess + lead.rent - lead.rebate * offered
    costs[:, is_idle & (problem.fee > gap)] = np.inf
    reduced = costs - costs.min(axis=1, keepdims=True)
    return Guide(lead.rent, reduced, np.argsort(reduced, axis=1, kind="stable"), gap)


@non_allocating
def _link_all(walk: Walk) -> None:
    for job in range(len(walk.owners)):
        _link(walk, job, walk.owners[job])


@kernel
def _anneal(
    problem: Problem,
    guide: Guide,
    walk: Walk,
    best: Ints,
    temperature: float,
    steps: int,
    tuning: AnnealingParams,
    random: RandomState,
) -> float:
    """Walk at one temperature for so many steps, improve `best` in place, and return its value."""
    subsets = 1 << tuning.companions
    exchange = _Exchange(
        np.empty(tuning.companions + 1, np.int64),
        np.empty(subsets, np.int64),
        np.empty(subsets),
        np.empty(subsets),
        np.empty(subsets),
    )
    _, spend, cost = tally(problem, walk.owners)
    for owner in range(len(spend)):  # Rounding errors would add up.
        walk.spend[owner] = spend[owner]
    ahead = tally(problem, best)[2].sum() - cost.sum()
    found = best.copy()
    _walk(problem, guide, walk, exchange, found, ahead, temperature, steps, tuning, random)
    recombine(problem, best, found)
    return recombine(problem, best, walk.owners)


@non_allocating
def _walk(
    problem: Problem,
    guide: Guide,
    walk: Walk,
    exchange: _Exchange,
    found: Ints,
    ahead: float,
    temperature: float,
    steps: int,
    tuning: AnnealingParams,
    random: RandomState,
) -> None:
    """`ahead` is how much the walk's value lies below that of `found`."""
    reserve = len(problem.fee) - 1
    while steps > 0:
        winners, overloaded = _adapt_penalties(problem, walk, tuning.overload_odds)
        steps -= 5 * reserve
        for _ in range(64 + 4 * reserve):
            steps -= 25
            job = int(len(walk.owners) * uniform(random))
            giver = walk.owners[job]
            reach = tuning.reach * temperature + _loss(problem, guide, walk, giver)
            if uniform(random) < 0.1:
                reach = max(reach, guide.gap)
            taker = _draw_taker(problem, guide, job, giver, reach, random)
            if taker < 0 or (
                taker < reserve and walk.load[taker] == 0 and winners >= problem.max_winners
            ):
                continue
            count = _gather(problem, guide, walk, exchange, job, taker, reach, tuning)
            subset, change, rise = _best_subset(problem, walk, exchange, count, giver, taker)
            steps -= 120 + (3 << (count - 1))
            if rise > 0 and (
                rise > 16 * temperature or uniform(random) >= np.exp(-rise / temperature)
            ):
                continue
            for sign in (-1, 1):
                for owner in (giver, taker):
                    winners += sign * (owner < reserve and walk.load[owner] > 0)
                    overloaded += sign * (walk.load[owner] > problem.capacity[owner])
                for at in range(count if sign < 0 else 0):
                    if (2 * subset + 1) >> at & 1:
                        moved = exchange.jobs[at]
                        _move(problem, walk, moved, giver + taker - walk.owners[moved])
            ahead -= change
            if overloaded == 0 and ahead > 1e-9 * temperature:
                ahead, steps = 0.0, steps - len(found) // 4
                for each in range(len(found)):
                    found[each] = walk.owners[each]


@inlined
def _adapt_penalties(problem: Problem, walk: Walk, odds: float) -> tuple[int, int]:
    """Also counts the winners and the overloaded."""
    winners = overloaded = 0
    for bidder in range(len(problem.fee) - 1):
        winners += walk.load[bidder] > 0
        if walk.load[bidder] > problem.capacity[bidder]:
            overloaded += 1
            walk.penalty[bidder] = min(1e200, walk.penalty[bidder] * (1 + _PENALTY_RISE))
        elif walk.load[bidder] > 0:
            walk.penalty[bidder] = max(1e-200, walk.penalty[bidder] / (1 + _PENALTY_RISE * odds))
    return winners, overloaded


@inlined
def _loss(problem: Problem, guide: Guide, walk: Walk, owner: int) -> float:
    """What an owner's idle capacity or its overload costs now."""
    over = walk.load[owner] - problem.capacity[owner]
    loss: float = walk.penalty[owner] * over if over > 0 else -guide.rent[owner] * over
    return min(loss, guide.gap) if over <= 0 else loss


@inlined
def _draw_taker(
    problem: Problem, guide: Guide, job: int, giver: int, reach: float, random: RandomState
) -> int:
    """Another owner for the job whose reduced cost is within reach of the giver's, or -1."""
    lot = problem.lot[job]
    limit = min(guide.reduced[lot, giver], 1e300) + reach / problem.amount[job]
    count, beyond = 1, len(problem.fee)
    while count < beyond:
        middle = (count + beyond) // 2
        if guide.reduced[lot, guide.ranking[lot, middle]] <= limit:
            count = middle + 1
        else:
            beyond = middle
    taker: int = guide.ranking[lot, int((count - 1) * uniform(random))]
    if taker == giver:
        taker = guide.ranking[lot, count - 1]
    return -1 if taker == giver or problem.size[job] > problem.capacity[taker] else taker


@inlined
def _gather(
    problem: Problem,
    guide: Guide,
    walk: Walk,
    exchange: _Exchange,
    job: int,
    taker: int,
    reach: float,
    tuning: AnnealingParams,
) -> int:
    """List the job and then its companions, and count them. The rings turn as they are read."""
    giver, count = walk.owners[job], 1
    exchange.jobs[0] = job
    for here, there in ((taker, giver), (giver, taker)):
        most = 1 + tuning.companions if here == giver else 1 + (2 * tuning.companions + 2) // 3
        other = first = walk.entry[here]
        for _ in range(tuning.scanned if first >= 0 and count < most else 0):
            lot = problem.lot[other]
            detour = guide.reduced[lot, there] - guide.reduced[lot, here]
            is_like = lot == problem.lot[job] and problem.size[other] == problem.size[job]
            if detour * problem.amount[other] <= reach and not is_like:
                exchange.jobs[count], count = other, count + 1
            other = walk.after[other]
            if other == first or count == most:
                break
        if first >= 0:
            walk.entry[here] = walk.after[other]
    return count


@inlined
def _best_subset(
    problem: Problem, walk: Walk, exchange: _Exchange, count: int, giver: int, taker: int
) -> tuple[int, float, float]:
    """The best companions as bits, the change in value, and that change with the penalties."""
    size, cost = exchange.size, exchange.cost
    giver_spend, taker_spend = exchange.giver_spend, exchange.taker_spend
    giver_least, taker_least = problem.least_spend[giver], problem.least_spend[taker]
    has_minimum = giver_least + taker_least > 0
    size[0], cost[0], giver_spend[0], taker_spend[0] = 0, 0.0, walk.spend[giver], walk.spend[taker]
    for at in range(count):
        job = exchange.jobs[at]
        lot, sign = problem.lot[job], 1 if walk.owners[job] == giver else -1
        moved, amount = sign * problem.size[job], sign * problem.amount[job]
        dearer = (problem.excess[lot, taker] - problem.excess[lot, giver]) * amount
        offset = (1 << at) >> 1  # The first job is in every subset.
        for subset in range(max(1, offset)):
            size[offset + subset] = size[subset] + moved
            cost[offset + subset] = cost[subset] + dearer
        for subset in range(max(1, offset) if has_minimum else 0):
            giver_spend[offset + subset] = giver_spend[subset] - problem.price[lot, giver] * amount
            taker_spend[offset + subset] = taker_spend[subset] + problem.price[lot, taker] * amount

    giver_load, giver_fee = walk.load[giver], problem.fee[giver]
    giver_over = giver_load - problem.capacity[giver]
    taker_over = walk.load[taker] - problem.capacity[taker]
    giver_penalty, taker_penalty = walk.penalty[giver], walk.penalty[taker]
    for subset in range(1 << (count - 1) if has_minimum else 0):
        cost[subset] += max(0.0, taker_least - taker_spend[subset])
        cost[subset] += max(0.0, giver_least - giver_spend[subset]) * (size[subset] < giver_load)
    best, least = 0, np.inf
    for subset in range(1 << (count - 1)):
        energy = cost[subset] - (giver_fee if size[subset] == giver_load else 0.0)
        energy += giver_penalty * max(0, giver_over - size[subset])
        energy += taker_penalty * max(0, taker_over + size[subset])
        if energy < least:
            best, least = subset, energy
    fixed = problem.fee[taker] - overhead(problem, taker, walk.load[taker], walk.spend[taker])
    fixed -= max(0.0, giver_least - walk.spend[giver])
    change = cost[best] - (giver_fee if size[best] == giver_load else 0.0) + fixed
    paid = giver_penalty * max(0, giver_over) + taker_penalty * max(0, taker_over)
    return best, change, least + fixed - paid


@inlined
def _move(problem: Problem, walk: Walk, job: int, taker: int) -> None:
    giver, lot = walk.owners[job], problem.lot[job]
    after, before = walk.after[job], walk.before[job]
    walk.after[before], walk.before[after] = after, before
    walk.entry[giver] = -1 if after == job else after
    walk.load[giver] -= problem.size[job]
    walk.spend[giver] -= problem.price[lot, giver] * problem.amount[job]
    walk.load[taker] += problem.size[job]
    walk.spend[taker] += problem.price[lot, taker] * problem.amount[job]
    walk.owners[job] = taker
    _link(walk, job, taker)


@inlined
def _link(walk: Walk, job: int, owner: int) -> None:
    after = before = job
    if walk.entry[owner] >= 0:
        after = walk.entry[owner]
        before = walk.before[after]
    walk.after[job], walk.before[job] = after, before
    walk.after[before] = walk.before[after] = walk.entry[owner] = job
