"""The `lattice` engine: builds a recipe's topology, and runs auctions on it."""

from typing import Any

from numpy.typing import NDArray

from app.core.arrays import flatten, restore
from app.core.errors import InputError, TooLargeError
from app.core.lattice.proofs import proven_ratio
from app.core.lattice.recipe import read_recipe
from app.core.market import Market, Outcome, Progress
from app.core.objectives import is_bottleneck
from app.core.search.bottleneck.curves import solve_bottleneck
from app.core.search.bottleneck.id_order import IdOrder
from app.core.search.bottleneck.rows import make_rows
from app.core.search.chains import Cutting, LatticeTooLargeError, make_chains
from app.core.search.sums.curves import solve_sums
from app.core.search.sums.layout import Layout, make_layout
from app.core.topology import Plan, PlanRequest, Topology, ratio_as_float

# The most rows, or for sums states, times bidders. Old plans must still fit: it may only rise.
MAX_ENTRIES = 60_000_000
MAX_STATES = 1_000_000


def build(request: PlanRequest, recipe: dict[str, Any]) -> Topology:
    objective, bidder_count = request.options.objective, request.bidder_count
    limit = min(MAX_STATES, MAX_ENTRIES // bidder_count)
    recipes = read_recipe(request, recipe)
    lattices = [make_chains(request.sizes, bidder_count, chains) for chains in recipes]
    is_cover = objective.kind == "cover"
    if is_cover and sum(chain.length for chain in lattices[0]) < bidder_count:
        raise InputError("plan.recipe", "has fewer bundles than bidders, so it cannot cover them")

    arrays: dict[str, NDArray[Any]] = {}
    states = 0
    try:
        for at, chains in enumerate(lattices):
            if is_bottleneck(objective):
                rows = make_rows(chains, is_cover, limit)
                arrays |= flatten(f"lattice{at}", IdOrder(rows, Cutting.of(chains)))
                states += int((rows.last - rows.first + 1).sum())
            else:
                layout = make_layout(chains, limit)
                arrays |= flatten("layout", layout) | flatten("cutting", Cutting.of(chains))
                states += len(layout.groups.work) * len(layout.body.work)
    except LatticeTooLargeError:
        raise TooLargeError("plan.recipe", "describes a lattice that is too large") from None

    ratios = [ratio for chains in recipes if (ratio := proven_ratio(request, chains))]
    proven = ratio_as_float(min(ratios)) if ratios else None
    return Topology(request.key, Plan("lattice", states, proven, recipe), arrays)


def run(topology: Topology, market: Market, progress: Progress, threads: int) -> Outcome:
    arrays = topology.arrays
    if is_bottleneck(market.objective):
        count = len(topology.plan.recipe["lattices"])
        ranges = [restore(f"lattice{at}", IdOrder, arrays) for at in range(count)]
        return solve_bottleneck(ranges, market, progress, threads)
    path, curves = solve_sums(restore("layout", Layout, arrays), market, progress, threads)
    return Outcome(restore("cutting", Cutting, arrays).owners(path), curves)
