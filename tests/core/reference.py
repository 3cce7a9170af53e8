"""The mechanism stated plainly: list the range, and take its first optimum in exact arithmetic.

It shares no search code with the engines. Of theirs it takes only the order and bundling of jobs.
"""

from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import pairwise, product
from operator import le

from app.core.search.chains import ChainSpec, make_chains


def score(objective, works, costs):
    """The objective, exactly or to 60 digits, turned so that less is better."""
    loads = [work * cost for work, cost in zip(works, costs, strict=True)]
    if objective.kind == "makespan":
        return max(loads)
    if objective.kind == "cover":
        return -min(loads)
    return sum(term(objective, load) for load in loads)


@cache
def term(objective, load):
    if objective.kind == "convex":
        lines = pairwise(objective.points)
        return max(y0 + (y1 - y0) / (x1 - x0) * (load - x0) for (x0, y0), (x1, y1) in lines)
    if objective.p.denominator == 1:
        return Fraction(load) ** int(objective.p)
    with localcontext(prec=60):
        base, p = (Decimal(x.numerator) / x.denominator for x in (Fraction(load), objective.p))
        return Fraction(base**p)


def all_works(sizes, bidder_count):
    """The works of every schedule."""
    works = {(0,) * bidder_count}
    for size in sizes:
        works = {(*w[:i], w[i] + size, *w[i + 1 :]) for w in works for i in range(bidder_count)}
    return works


def first_optimum(objective, ordered_works, costs):
    return min(ordered_works, key=lambda works: score(objective, works, costs))


def exact_range(sizes, bidder_count, objective):
    """Every schedule's works, in the tie-break's order for makespan and cover.

    Schedules compare by the first bidder's work, then by its jobs, largest first, and so on.
    """
    schedules = {((),) * bidder_count}
    for size in sorted(sizes, reverse=True):
        places = range(bidder_count)
        schedules = {(*s[:i], (*s[i], size), *s[i + 1 :]) for s in schedules for i in places}
    keyed = ([(sum(share), share) for share in schedule] for schedule in schedules)
    ordered = sorted(keyed, reverse=objective.kind == "makespan")
    return list(dict.fromkeys(tuple(work for work, _ in key) for key in ordered))


def lattice_range(sizes, bidder_count, objective, recipe):
    """The works of each schedule of a plan's recipe, in the tie-break's order."""
    ordered = {}
    for specs in recipe["lattices"]:
        chains = make_chains(sizes, bidder_count, [ChainSpec(**spec) for spec in specs])
        work = state_works(chains)
        states = sorted(work, key=lambda state: preference(objective, chains, state, work[state]))
        empty, full = min(states), max(states)
        paths = [[full]]
        for _ in range(bidder_count - 1):
            paths = [[s, *path] for path in paths for s in states if all(map(le, s, path[0]))]
        for path in paths:
            ordered.setdefault(tuple(work[b] - work[a] for a, b in pairwise([empty, *path])))
    return list(ordered)


def state_works(chains):
    """Each state's work. No step is taken that opens after an untaken one has closed."""

    def keeps_pace(state):
        paced = [(c, at) for c, at in zip(chains, state, strict=True) if c.slack is not None]
        opened = [c.work[at - 1] / c.work[-1] - c.slack for c, at in paced if at]
        closes = [c.work[at + 1] / c.work[-1] + c.slack for c, at in paced if at < c.length]
        return all(start <= end for start in opened for end in closes)

    states = filter(keeps_pace, product(*(range(chain.length + 1) for chain in chains)))
    return {s: sum(int(c.work[at]) for c, at in zip(chains, s, strict=True)) for s in states}


def preference(objective, chains, state, work):
    if objective.kind == "makespan":
        return -work, state
    if objective.kind == "cover":
        return work, state
    free = [at for at, chain in enumerate(chains[:-1]) if chain.slack is None]
    body_work = work - sum(int(chains[at].work[state[at]]) for at in free)
    return [state[at] for at in free], body_work, state
