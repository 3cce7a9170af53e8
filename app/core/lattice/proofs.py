"""What a lattice guarantees for all bids, and lattices built to guarantee 1 + epsilon.

Split the chains into classes and the rest. A class is an unbundled chain without a slack, whose
sizes lie within a factor `spread`. Swapping jobs within classes turns an optimal schedule's class
jobs into the lattice's order, and changes each work by at most that factor. The rest can be cut
every `step` of work. docs/mechanism.md derives the ratios that follow.

Nothing here runs a kernel, so a request can be refused before any work starts.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import accumulate, pairwise

import numpy as np

from app.core.lattice.recipe import MAX_CHAINS, LatticeSpec, size_classes
from app.core.objectives import Convex, LpNorm, is_bottleneck
from app.core.search.chains import ChainSpec
from app.core.topology import PlanRequest

# The most work, in the planner's units, that a proof may cost: a few minutes on one core.
_EFFORT_LIMIT = 3e11
_MAX_ENTRIES = 20_000_000
_STEPS_PER_BIDDER = 64


def one_takes_all(request: PlanRequest) -> LatticeSpec | None:
    """A lattice of one step, if giving every job to the cheapest bidder is always optimal."""
    objective = request.options.objective
    if request.bidder_count == 1 or (isinstance(objective, LpNorm) and objective.p == 1):
        return (ChainSpec(len(request.sizes), "sorted", int(request.sizes.sum())),)
    return None


def proven_ratio(request: PlanRequest, recipe: LatticeSpec) -> Fraction | None:
    """The best ratio to the true optimum that is proved for this lattice, if any."""
    objective, sizes = request.options.objective, request.sizes[::-1]
    if one_takes_all(request):
        return Fraction(1)  # Every lattice can give all jobs to the cheapest bidder.
    spans = list(pairwise(accumulate((chain.jobs for chain in recipe), initial=0)))
    steps = [
        max(int(sizes[begin]), min(chain.grain, int(sizes[begin:end].sum())))
        for chain, (begin, end) in zip(recipe, spans, strict=True)
    ]
    top_up = int(sizes[spans[-1][0] :].sum()) if recipe[-1].slack is None else 0

    ratios, spread = [], Fraction(1)
    for classes in range(len(recipe) + 1):
        step = max(steps[classes:], default=0)
        if objective.kind == "makespan" and top_up >= (request.bidder_count - 1) * step:
            step = min(step, steps[-1])
        ratios.append(_ratio(request, spread, step))
        if classes == len(recipe) or recipe[classes].grain or recipe[classes].slack is not None:
            break
        begin, end = spans[classes]
        spread = max(spread, Fraction(int(sizes[begin]), int(sizes[end - 1])))
    return min(filter(None, ratios), default=None)


def _ratio(request: PlanRequest, spread: Fraction, step: int) -> Fraction | None:
    objective, excess = request.options.objective, step * _excess_per_step(request)
    if objective.kind == "makespan":
        return max(spread, 1 + excess)
    if objective.kind == "cover":
        return 1 / (1 / spread - excess) if spread * excess < 1 else None
    return objective.stretch(spread + excess) if isinstance(objective, Convex) else spread + excess


def _excess_per_step(request: PlanRequest) -> Fraction:
    """Each of m - 1 bidders misses its work by a step. This weighs that against the optimum."""
    objective, bidders = request.options.objective, request.bidder_count
    weight = Fraction(1 if objective.kind == "makespan" else bidders)
    if isinstance(objective, LpNorm):
        weight = Fraction(math.ceil(1024 * bidders ** float(1 - 1 / objective.p)) + 1, 1024)
    return (bidders - 1) * weight / int(request.sizes.sum())


def proving_lattice(request: PlanRequest, epsilon: Fraction) -> LatticeSpec | None:
    """The cheapest lattice found within the limits that proves 1 + epsilon."""
    if whole := one_takes_all(request):
        return whole
    found = [
        (operations, recipe)
        for recipe in _candidates(request, epsilon)
        if (operations := _operations(request, recipe)) <= _EFFORT_LIMIT
        and (proven_ratio(request, recipe) or math.inf) <= 1 + epsilon
    ]
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _candidates(request: PlanRequest, epsilon: Fraction) -> Iterator[LatticeSpec]:
    objective, sizes = request.options.objective, request.sizes
    total = int(sizes.sum())
    room = _room_for_loads(objective, epsilon) if isinstance(objective, Convex) else epsilon
    if objective.kind == "makespan":
        splits = [(1 + room, room)]
    else:
        spreads = [1 + room * part / 4 for part in range(5)]
        is_cover = objective.kind == "cover"
        splits = [(x, 1 / x - 1 / (1 + room) if is_cover else 1 + room - x) for x in spreads]
    for spread, excess in splits:
        step = min(total, int(excess / _excess_per_step(request)))
        grain = min(step, total // (request.bidder_count * _STEPS_PER_BIDDER))
        small = int(np.searchsorted(sizes, step, side="right"))
        if (classes := size_classes(sizes[small:], spread)) is not None:
            yield (*classes, ChainSpec(small, "mixed", grain))[: len(classes) + bool(small)]
        if objective.kind == "makespan":
            yield from _topped_up(request, spread, step)
    if (classes := size_classes(sizes, 1 + room)) is not None:
        yield classes


def _room_for_loads(f: Convex, epsilon: Fraction) -> Fraction:
    """A share by which loads may grow while f grows by at most epsilon."""
    # The stretch is convex in the share, so scaling down in proportion is always enough.
    enough, too_much = float(epsilon**2 / (f.stretch(1 + epsilon) - 1)) * 0.999, float(epsilon)
    while too_much > 1.1 * enough:
        middle = math.sqrt(enough * too_much)
        if f.stretch(1 + Fraction(middle)) <= 1 + epsilon:
            enough = middle
        else:
            too_much = middle
    return Fraction(enough)


def _topped_up(request: PlanRequest, spread: Fraction, step: int) -> Iterator[LatticeSpec]:
    """Some classes, a coarse chain, and just enough small jobs to fill up after it."""
    sizes, running = request.sizes, np.cumsum(request.sizes)
    for giants in range(min(len(sizes), MAX_CHAINS - 2)):
        rest = len(sizes) - giants
        wanted = min((request.bidder_count - 1) * int(sizes[rest - 1]), int(running[-1]))
        fine = int(np.searchsorted(running, wanted)) + 1
        if fine < rest and (classes := size_classes(sizes[rest:], spread)) is not None:
            coarse = ChainSpec(rest - fine, "mixed", int(sizes[rest - 1]))
            yield (*classes, coarse, ChainSpec(fine, "mixed", step))


def _operations(request: PlanRequest, recipe: LatticeSpec) -> float:
    """A rough count of an auction's work on a lattice without slacks; infinite if too large."""
    sizes, bidders = request.sizes[::-1], request.bidder_count
    lengths, begin = [], 0
    for chain in recipe:
        bundles = 2 * int(sizes[begin : begin + chain.jobs].sum()) // max(1, chain.grain) + 1
        lengths.append(min(chain.jobs, bundles))
        begin += chain.jobs
    rows = math.prod(length + 1 for length in lengths[:-1])
    states = rows * (lengths[-1] + 1)
    is_search = is_bottleneck(request.options.objective)
    if (rows if is_search else states) * max(bidders, 32) > _MAX_ENTRIES:
        return math.inf
    if not is_search:
        pairs = math.prod((length + 1) * (length + 2) // 2 for length in lengths[:-1])
        return 120.0 * bidders * pairs * (lengths[-1] + 1) + states**2 / 2
    # A frontier is at most as wide as the lattice less its longest chain.
    width = states / (max(lengths) + 1)
    steps = min(states, max(lengths) * math.sqrt(width))
    return steps * (3000 + bidders * (300 + 20 * width + width**2 / 40))
