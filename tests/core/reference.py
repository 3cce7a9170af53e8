"""The mechanism stated plainly: list the range, and take its first optimum in exact arithmetic.

It shares no search code with the engines. Of theirs it takes only the order and bundling of jobs.
"""

from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache
from itertools import compress, pairwise, product, starmap
from operator import le

from app.core.chains.lattices import ChainSpec, make_chains


def score(objective, works, costs):
    """The objective, exactly or to 60 digits, turned so that less is better."""
    loads = (work * cost for work, cost in zip(works, costs, strict=True))
    return _combined(objective, (_part(objective, load) for load in loads))


def _part(objective, load):
    if objective.kind == "makespan":
        return load
    return -load if objective.kind == "cover" else term(objective, load)


def _combined(objective, parts):
    return max(parts) if objective.kind in ("makespan", "cover") else sum(parts)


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


class Partition(tuple):
    """Shares that belong to nobody until they are handed out by price."""


def handed_out(works, costs):
    """The largest share goes to the cheapest bidder, and equal bids go in order of id."""
    if not isinstance(works, Partition):
        return works
    by_price = sorted(range(len(costs)), key=lambda bidder: (costs[bidder], bidder))
    shares = dict(zip(by_price, sorted(works, reverse=True), strict=True))
    return tuple(shares[bidder] for bidder in range(len(costs)))


def first_optimum(objective, ordered_works, costs):
    """The first schedule of least `score`. Each bidder's part is worked out once for each work."""
    distinct = dict.fromkeys(handed_out(works, costs) for works in ordered_works)
    part = cache(lambda bidder, work: _part(objective, work * costs[bidder]))

    def key(works):
        return _combined(objective, starmap(part, zip(range(len(costs)), works, strict=True)))

    return min(distinct, key=key)


def exact_partitions(sizes, bidder_count, objective):
    """Every partition, in the order that `exact_range` gives to its shares when sorted."""
    is_makespan = objective.kind == "makespan"
    listed = exact_range(sizes, bidder_count, objective)
    return [Partition(w) for w in listed if list(w) == sorted(w, reverse=is_makespan)]


def sequence_paths(sizes, bidder_count, sequence):
    """Each path of a price-ordered range, as its shares and its sets of bundles taken."""
    chain = make_chains(sizes, 1, [ChainSpec(len(sizes), "sorted", sequence["grain"])])[0]
    bundles = [int(chain.work[at + 1] - chain.work[at]) for at in sequence["order"]]
    places, states = range(len(bundles)), {}
    for first, width in enumerate([*sequence["windows"], 1]):
        window = places[first + 1 : first + width]
        for chosen in product((False, True), repeat=len(window)):
            ahead = list(compress(window, chosen))
            taken = frozenset([*range(first), *ahead])
            if all(a in taken for b in ahead for a in range(b) if bundles[a] == bundles[b]):
                states[taken] = sum(bundles[b] for b in taken), first, sum(2**b for b in ahead)
    preferred = sorted(states, key=states.get, reverse=True)

    def paths(state, seats, most):
        if not seats:
            yield from [((), ())] * (len(state) == len(bundles))
            return
        for target in preferred:
            share = states[target][0] - states[state][0]
            if state <= target and sum(bundles) - states[state][0] <= share * seats <= most * seats:
                for shares, sets in paths(target, seats - 1, share):
                    yield (share, *shares), (target, *sets)

    return paths(frozenset(), bidder_count, sum(bundles))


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
    partitions = (
        Partition(shares)
        for sequence in recipe.get("sequences", ())
        for shares, _ in sequence_paths(sizes, bidder_count, sequence)
    )
    return [*dict.fromkeys(partitions), *ordered]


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
