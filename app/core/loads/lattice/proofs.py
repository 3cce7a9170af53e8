"""What a lattice guarantees for all bids.

Terms. Split the chains into the first few, the *classes*, and the *rest*. A class is a chain with
neither bundles nor a slack. The *spread* s is the largest ratio of two sizes within a class, and
g is the largest bundle of the rest. P is the work of all jobs, and P' that of the rest.

Lemma. For any schedule on m machines, the lattice holds

- one in which no work has grown by more than max(s, 1 + (m - 1) g / P), and
- one in which no work has shrunk by more than max(s, 1 / (1 - (m - 1) g / P')), if (m - 1) g < P'.

The first bounds makespan, norms and convex sums, and the second cover. docs/mechanism.md has the
proof, in which each machine in turn takes bundles up to its limit. Three refinements sharpen it.

- Few jobs. Machines without a job take no part, so m may be the number of jobs if that is less.
  For cover it may be the number of jobs in the rest.
- Two bidders. For cover, P may then stand for P'. Either the first machine takes no bundle and the
  second gets all the rest, or the first ends less than g above its limit.
- Topping up. Let the last chain have no slack, a total of F, and no bundle above h. Each machine
  takes what fits from the other chains, and then fills up from this one. Either this chain lasts
  and each machine leaves less than h unused, or it has filled F of what the others left. So
  (m - 1) g may be lowered by F, down to (m - 1) h. For cover, h may stand for g if F is at least
  (m - 1) (g + h), since this chain then lasts for as long as the others do.

Nothing here runs a kernel, so a request can be refused before any work starts.
"""

from bisect import bisect_right
from fractions import Fraction
from itertools import accumulate, pairwise

from app.core.chains.lattices import ChainSpec
from app.core.loads.lattice.recipe import LatticeSpec
from app.core.objectives import Convex, LpNorm, Objective
from app.core.topology import PlanRequest


def one_takes_all(request: PlanRequest) -> LatticeSpec | None:
    """A lattice of one bundle, if giving every job to the cheapest bidder is always optimal."""
    objective = request.options.objective
    if request.bidder_count == 1 or (isinstance(objective, LpNorm) and objective.p == 1):
        return (ChainSpec(len(request.sizes), "sorted", int(request.sizes.sum())),)
    return None


def proven_ratio(request: PlanRequest, lattice: LatticeSpec) -> Fraction | None:
    """The best ratio to the true optimum that is proved for this lattice, if any."""
    if one_takes_all(request):
        return Fraction(1)  # Every lattice can give all jobs to the cheapest bidder.
    objective, sizes = request.options.objective, request.sizes[::-1]
    spans = list(pairwise(accumulate((chain.jobs for chain in lattice), initial=0)))
    totals = [int(sizes[begin:end].sum()) for begin, end in spans]
    bundles = [
        max(int(sizes[begin]), min(chain.grain, total))
        for chain, (begin, _), total in zip(lattice, spans, totals, strict=True)
    ]
    top_up = totals[-1] if lattice[-1].slack is None else 0

    factors, spread = [], Fraction(1)
    for at, (chain, (begin, end)) in enumerate(zip(lattice, spans, strict=True)):
        cuts, work = cuts_and_work(request, len(sizes) - begin)
        missed, fine = cuts * max(bundles[at:]), cuts * bundles[-1]
        if objective.kind != "cover":
            missed = max(fine, missed - top_up)
        elif top_up >= missed + fine:
            missed = fine
        waste = Fraction(missed, work)
        if objective.kind != "cover":
            factors.append(max(spread, 1 + waste))
        elif waste < 1:
            factors.append(max(spread, 1 / (1 - waste)))
        if chain.grain or chain.slack is not None:
            break
        spread = max(spread, Fraction(int(sizes[begin]), int(sizes[end - 1])))
    else:
        factors.append(spread)  # Every chain is a class, and there is no rest.
    if not factors:
        return None
    return objective.stretch(min(factors)) if isinstance(objective, Convex) else min(factors)


def largest_bundle(request: PlanRequest, ratio: Fraction) -> int:
    """The largest bundle with which a lattice without classes proves a ratio of at least 1.

    A job is a bundle too, so no such lattice exists if this is below the largest size.
    """
    if one_takes_all(request):
        return int(request.sizes.sum())
    factor = work_factor(request.options.objective, ratio)
    return bundle_within(request, factor, len(request.sizes))


def bundle_within(request: PlanRequest, factor: Fraction, rest: int) -> int:
    """The largest bundle of the `rest` smallest jobs that keeps every work within the factor."""
    cuts, work = cuts_and_work(request, rest)
    waste = 1 - 1 / factor if request.options.objective.kind == "cover" else factor - 1
    return min(work, int(waste * work / cuts)) if cuts else work


def cuts_and_work(request: PlanRequest, rest: int) -> tuple[int, int]:
    """The lemma's m - 1, and its P or P', when the rest is this many of the smallest jobs."""
    is_measured_alone = request.options.objective.kind == "cover" and request.bidder_count > 2
    sizes = request.sizes[:rest] if is_measured_alone else request.sizes
    return min(request.bidder_count, len(sizes)) - 1, int(sizes.sum())


def top_up_needed(request: PlanRequest, cuts: int, coarse_bundle: int, fine_bundle: int) -> int:
    """The work with which a last chain without a slack makes the ratio that of `fine_bundle`."""
    is_cover = request.options.objective.kind == "cover"
    return cuts * (coarse_bundle + fine_bundle if is_cover else coarse_bundle - fine_bundle)


def work_factor(objective: Objective, ratio: Fraction) -> Fraction:
    """The largest factor by which every work may change while the objective keeps the ratio.

    For a convex f this inverts `stretch`. The load at which f reaches ratio x f(load) is piecewise
    linear in the load, so its least quotient by the load is at a kink, or at infinity.
    """
    if not isinstance(objective, Convex):
        return Fraction(ratio)
    costs = [cost for _, cost in objective.points[:-1]]

    def load_at(cost: Fraction) -> Fraction:
        piece = bisect_right(costs, cost) - 1
        return objective.starts[piece] + (cost - costs[piece]) / objective.slopes[piece]

    ratio = Fraction(ratio)
    kinks = [cost for kink in costs[1:] for cost in (kink, kink / ratio) if cost > costs[0]]
    return min([ratio, *(load_at(ratio * cost) / load_at(cost) for cost in kinks)])
