"""The `lattice` engine: builds a recipe's topology, and runs auctions on it."""

from typing import Any

from numpy.typing import NDArray

from app.core.arrays import flatten, restore
from app.core.errors import InputError, TooLargeError
from app.core.lattice.proofs import proven_ratio
from app.core.lattice.recipe import read_recipes
from app.core.market import Market, Outcome, Progress
from app.core.objectives import is_bottleneck
from app.core.search.bottleneck.curves import solve_bottleneck
from app.core.search.bottleneck.rows import Rows, make_rows
from app.core.search.chains import Cutting, LatticeTooLargeError, make_chains
from app.core.search.sums.curves import solve_sums
from app.core.search.sums.layout import Ladder, make_ladder
from app.core.topology import Plan, PlanRequest, Topology, ratio_as_float

# The most rows, or for sums states, times bidders. Old plans must still fit: it may only rise.
MAX_ENTRIES = 60_000_000
MAX_STATES = 1_000_000


def build(request: PlanRequest, recipe: dict[str, Any]) -> Topology:
    objective, bidder_count = request.options.objective, request.bidder_count
    limit = min(MAX_STATES, MAX_ENTRIES // bidder_count)
    recipes = read_recipes(request, recipe)
    lattices = [make_chains(request.sizes, bidder_count, chains) for chains in recipes]
    is_cover = objective.kind == "cover"
    if is_cover and sum(chain.length for chain in lattices[0]) < bidder_count:
        raise InputError("plan.recipe", "has fewer steps than bidders, so it cannot cover them")

    arrays: dict[str, NDArray[Any]] = {}
    states = 0
    try:
        for at, chains in enumerate(lattices):
            if is_bottleneck(objective):
                rows = make_rows(chains, is_cover, limit)
                arrays |= flatten(f"rows{at}", rows)
                states += int((rows.last - rows.first + 1).sum())
            else:
                ladder = make_ladder(chains, limit)
                arrays |= flatten("ladder", ladder)
                states += len(ladder.groups.work) * len(ladder.body.work)
            arrays |= flatten(f"cutting{at}", Cutting.of(chains))
    except LatticeTooLargeError:
        raise TooLargeError("plan.recipe", "describes a lattice that is too large") from None

    ratios = [ratio for chains in recipes if (ratio := proven_ratio(request, chains))]
    proven = ratio_as_float(min(ratios)) if ratios else None
    return Topology(request.key, Plan("lattice", states, proven, recipe), arrays)


def run(topology: Topology, market: Market, progress: Progress, threads: int) -> Outcome:
    arrays = topology.arrays
    if is_bottleneck(market.objective):
        count = len(topology.plan.recipe["lattices"])
        lattices = [restore(f"rows{at}", Rows, arrays) for at in range(count)]
        winner, curves = solve_bottleneck(lattices, market, progress, threads)
        path, chosen = winner.path, winner.lattice
    else:
        path, curves = solve_sums(restore("ladder", Ladder, arrays), market, progress, threads)
        chosen = 0
    return Outcome(restore(f"cutting{chosen}", Cutting, arrays).owners(path), curves)
