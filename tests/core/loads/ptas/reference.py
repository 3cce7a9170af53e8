"""Slow, plain answers, worked out from the definitions with none of the engine's code."""

import math
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import pairwise, permutations

from app.core.objectives import Convex, Cover, Makespan
from tests.core.loads.ptas.support import works_of


@cache
def class_of(size, r):
    k = -1
    while size > Fraction(2) ** (k + 1):
        k += 1
    step = 0
    while size > Fraction(2) ** k * (1 + Fraction(1, 2**r)) ** (step + 1):
        step += 1
    return k, step


def sorted_schedules(sizes, machines):
    """Every schedule whose works never fall, as the machine of each job."""
    partitions = [()]
    for _ in sizes:
        partitions = [
            (*blocks, block)
            for blocks in partitions
            for block in range(min(machines, max(blocks, default=-1) + 2))
        ]
    for blocks in partitions:
        used = max(blocks) + 1
        works = works_of(sizes, blocks, used)
        orders = permutations(range(used))
        if len(set(works)) == used:
            orders = [sorted(range(used), key=works.__getitem__)]
        for order in orders:
            if all(works[a] <= works[b] for a, b in pairwise(order)):
                yield tuple(machines - used + order.index(block) for block in blocks)


def paper_range(sizes, machines, r):
    """The schedules that fit some magnitude vector, with no vector merged or left out."""
    classes = [class_of(size, r)[0] for size in sizes]
    if classes[-1] - classes[0] <= 2 * r:
        signatures = [(classes[0] + r,)]
    else:
        spread = range(-1, math.ceil(math.log2(len(sizes))) + 2)
        allowed = sorted({k + 1 + offset for k in classes for offset in spread})
        signatures = [()]
        for nu in allowed:
            signatures += [
                (*lower, nu)
                for lower in signatures
                if len(lower) <= machines and (not lower or nu > lower[-1] + r)
            ]
    rules = {_rules(sizes, nus, r) for nus in signatures if nus and classes[-1] <= nus[-1] + r}
    return {
        schedule
        for schedule in sorted_schedules(sizes, machines)
        if any(_obeys(schedule, machines, *rule) for rule in rules)
    }


def _rules(sizes, nus, r):
    """Pairs of jobs in order, and for each job the first and last magnitude t that may take it."""
    classes = [class_of(size, r)[0] for size in sizes]
    entries = {}
    for job, k in enumerate(classes):
        gap = None if any(abs(k - nu) <= r for nu in nus) else min(nu for nu in nus if nu > k)
        bins = entries.setdefault(gap, [])
        if gap is not None and bins and sum(sizes[j] for j in [*bins[-1], job]) <= 2 ** (gap - r):
            bins[-1].append(job)
        else:
            bins.append([job])
    ordered = set()
    for bins in entries.values():
        ranked = sorted((sum(sizes[job] for job in jobs), jobs) for jobs in bins)
        for (size, jobs), (next_size, next_jobs) in pairwise(ranked):
            if class_of(size, r) == class_of(next_size, r):
                ordered.add((jobs[0], next_jobs[0]))
        ordered |= {pair for jobs in bins for pair in permutations(jobs, 2)}
    first = tuple(sum(k > nu + r for nu in nus) - 1 for k in classes)
    last = tuple(min([t + 4 for t, nu in enumerate(nus) if k < nu - r] + [99]) for k in classes)
    return frozenset(ordered), first, last, len(nus)


def _obeys(schedule, machines, ordered, first, last, magnitudes):
    if any(schedule[earlier] > schedule[later] for earlier, later in ordered):
        return False
    candidates = {0}
    for machine in range(machines):
        jobs = [job for job, at in enumerate(schedule) if at == machine]
        fitting = {t for t in candidates if all(first[job] <= t <= last[job] for job in jobs)}
        candidates = {t + shift for t in fitting for shift in (0, 1) if t + shift < magnitudes}
    return magnitudes - 1 in candidates


def badness(objective, works, costs):
    """What the objective minimises: exact, or to 150 digits for a fractional p."""
    loads = [work * cost for work, cost in zip(works, costs, strict=True)]
    if isinstance(objective, Makespan):
        return max(loads)
    if isinstance(objective, Cover):
        return -min(loads)
    if isinstance(objective, Convex):
        lines = [(a, (b[1] - a[1]) / (b[0] - a[0])) for a, b in pairwise(objective.points)]
        return sum(max(y + slope * (load - x) for (x, y), slope in lines) for load in loads)
    return sum(_power(load, objective.p) for load in loads)


@cache
def _power(load, p):
    if p.denominator == 1:
        return load ** int(p)
    assert p.denominator == 2
    with localcontext(prec=150):
        return Fraction((Decimal(load.numerator) / load.denominator).sqrt() ** p.numerator)


def winner(candidates, costs, objective):
    """The index of the first best vector of layer works, and the bidder of each layer."""
    seated = sorted(range(len(costs)), key=lambda bidder: (-costs[bidder], bidder))
    seated = seated[-len(candidates[0]) :]
    lineup = [costs[bidder] for bidder in seated]
    values = {works: badness(objective, works, lineup) for works in dict.fromkeys(candidates)}
    return candidates.index(min(values, key=values.get)), seated


def work_won(candidates, costs, objective, bidder, bid):
    index, seated = winner(candidates, [*costs[:bidder], bid, *costs[bidder + 1 :]], objective)
    return candidates[index][seated.index(bidder)] if bidder in seated else 0
