"""Lattices built to prove 1 + epsilon, and what an auction on one may cost.

Nothing here runs a kernel, so a request can be refused before any work starts.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from app.core.chains.lattices import ChainSpec
from app.core.chains.stored import MAX_CHAINS
from app.core.loads.lattice import proofs
from app.core.loads.lattice.recipe import LatticeSpec, size_classes, state_limit
from app.core.loads.parameters import EPSILON
from app.core.loads.sums.cost import operations_for_chains
from app.core.objectives import is_bottleneck
from app.core.topology import PlanRequest


def proving_lattice(request: PlanRequest, epsilon: Fraction) -> LatticeSpec | None:
    """The cheapest lattice found within the limits that proves 1 + epsilon."""
    limit = (
        EPSILON.most_for_search
        if is_bottleneck(request.options.objective)
        else EPSILON.most_for_sums
    )
    return _cheapest(request, epsilon, lambda lattice: _operations(request, lattice) <= limit)


def once_accepted(request: PlanRequest, epsilon: Fraction) -> LatticeSpec | None:
    """The same within the first release's limit, so that what it answered is still accepted.

    Its estimate was for usual bids, so under the worst ones such an auction may run out of time.
    """
    return _cheapest(request, epsilon, lambda lattice: _fits_first_release(request, lattice))


def _cheapest(
    request: PlanRequest, epsilon: Fraction, fits: Callable[[LatticeSpec], bool]
) -> LatticeSpec | None:
    if whole := proofs.one_takes_all(request):
        return whole
    factor = proofs.work_factor(request.options.objective, 1 + epsilon)
    fitting = filter(fits, _candidates(request, factor))
    for lattice in sorted(fitting, key=lambda lattice: _operations(request, lattice)):
        if (proofs.proven_ratio(request, lattice) or math.inf) <= 1 + epsilon:
            return lattice
    return None


def _candidates(request: PlanRequest, factor: Fraction) -> Iterator[LatticeSpec]:
    """Lattices meant to keep every work within the factor."""
    sizes = request.sizes
    if (classes := size_classes(sizes, factor)) is not None:
        yield classes
    rest = _most_small_jobs(request, factor)
    if rest and (classes := size_classes(sizes[rest:], factor)) is not None:
        _, work = proofs.cuts_and_work(request, rest)
        bundle = proofs.bundle_within(request, factor, rest)
        grain = min(bundle, work // (request.bidder_count * EPSILON.bundles_per_bidder))
        yield (*classes, ChainSpec(rest, "mixed", grain))
    yield from _topped_up(request, factor)


def _most_small_jobs(request: PlanRequest, factor: Fraction) -> int:
    """How many of the smallest jobs can be the rest, none being above the bundle that it allows."""
    sizes, rest = request.sizes, len(request.sizes)
    # For cover, the bundle shrinks with the rest. Past this many rounds, so many sizes are left for
    # the classes that no lattice of them would fit.
    for _ in range(4 * MAX_CHAINS):
        bundle = proofs.bundle_within(request, factor, rest)
        if sizes[rest - 1] <= bundle:
            return rest
        rest = int(np.searchsorted(sizes, bundle, side="right"))
        if not rest:
            break
    return 0


def _topped_up(request: PlanRequest, factor: Fraction) -> Iterator[LatticeSpec]:
    """Some classes, a coarse chain, and just enough small jobs to fill up after it."""
    sizes, running = request.sizes, np.cumsum(request.sizes)
    for rest in range(len(sizes), max(0, len(sizes) - MAX_CHAINS + 2), -1):
        cuts, _ = proofs.cuts_and_work(request, rest)
        coarse, bundle = int(sizes[rest - 1]), proofs.bundle_within(request, factor, rest)
        wanted = min(proofs.top_up_needed(request, cuts, coarse, bundle), int(running[-1]))
        fine = int(np.searchsorted(running, wanted)) + 1
        is_useful = fine < rest and sizes[fine - 1] <= bundle < coarse
        if is_useful and (classes := size_classes(sizes[rest:], factor)) is not None:
            yield (
                *classes,
                ChainSpec(rest - fine, "mixed", coarse),
                ChainSpec(fine, "mixed", bundle),
            )


def _most_bundles(request: PlanRequest, lattice: LatticeSpec) -> list[int]:
    """A bound on each chain's length. A bundle and the next job together exceed the grain."""
    sizes, lengths = request.sizes[::-1], []
    for chain in lattice:
        total, least = int(sizes[: chain.jobs].sum()), chain.grain + 1 - int(sizes[0])
        lengths.append(min(chain.jobs, 2 * total // max(chain.grain + 1, 2 * least) + 1))
        sizes = sizes[chain.jobs :]
    return lengths


def _operations(request: PlanRequest, lattice: LatticeSpec) -> float:
    """An auction's work under the worst bids, on a lattice without slacks, or infinity."""
    bidders, lengths = request.bidder_count, _most_bundles(request, lattice)
    rows = math.prod(length + 1 for length in lengths[:-1])
    states = rows * (lengths[-1] + 1)
    is_search = is_bottleneck(request.options.objective)
    if (rows if is_search else states) > state_limit(bidders):
        return math.inf
    if not is_search:
        return operations_for_chains(request, lengths)
    return _search_operations(lengths, bidders, request.options.objective.kind == "cover")


def _search_operations(lengths: list[int], bidders: int, is_cover: bool) -> float:
    """The same for makespan and cover: an upper envelope of measured times, not a proved bound.

    Two cheap bidders among far dearer ones are the worst case, as their curves then have a step for
    nearly every state. With three or more long chains, equal bids are, as they widen the frontiers.
    """
    states = float(math.prod(length + 1 for length in lengths))
    # A frontier is at most as wide as the lattice less its longest chain.
    width = states / (max(lengths) + 1)
    # One giant job puts every row within a bidder's reach.
    rows = states / (lengths[-1] + 1) if len(lengths) > 2 else width
    per_layer = EPSILON.per_layer if lengths[-1] == max(lengths) else EPSILON.per_layer_across
    per_bidder = per_layer * math.sqrt(width)
    per_bidder += width * sorted([0, 0, *lengths])[-3] / EPSILON.crowding
    curves = states * (
        EPSILON.per_step + bidders * per_bidder + EPSILON.per_row * rows / math.sqrt(width)
    )
    # Each curve of cover starts from an optimum of its own, with the bid at the reserve.
    return curves + is_cover * EPSILON.per_cover_start * bidders**2 * rows * width


def _fits_first_release(request: PlanRequest, lattice: LatticeSpec) -> bool:
    """That release's rule. Its numbers are a fact about it, and tune nothing."""
    if _operations(request, lattice) == math.inf:
        return False
    bidders, (*coarse, fine) = request.bidder_count, _most_bundles(request, lattice)
    states = math.prod(length + 1 for length in (*coarse, fine))
    if not is_bottleneck(request.options.objective):
        pairs = math.prod((length + 1) * (length + 2) // 2 for length in coarse)
        return 120 * bidders * pairs * (fine + 1) + states**2 / 2 <= 3e11
    longest = max([*coarse, fine])
    width = states / (longest + 1)
    steps = min(states, longest * math.sqrt(width))
    return steps * (3000 + bidders * (300 + 20 * width + width**2 / 40)) <= 3e11
