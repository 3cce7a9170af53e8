"""The `lattice` engine: builds a recipe's topology, and runs auctions on it."""

from typing import Any

from numpy.typing import NDArray

from app.core.arrays import flatten, restore
from app.core.chains.lattices import Cutting, LatticeTooLargeError, make_chains
from app.core.errors import InputError, TooLargeError
from app.core.in_range.market import Market, Outcome
from app.core.loads.bottleneck.curves import solve_bottleneck
from app.core.loads.bottleneck.id_order import IdOrder
from app.core.loads.bottleneck.price_order import PriceOrder
from app.core.loads.bottleneck.rows import make_rows
from app.core.loads.bottleneck.union import Range
from app.core.loads.bottleneck.windows import Windows, make_windows
from app.core.loads.cheapest import among_cheapest, narrowed
from app.core.loads.lattice.proofs import proven_ratio
from app.core.loads.lattice.recipe import (
    plan_row_limit,
    read_lattices,
    read_sequences,
    sequence_state_limit,
    state_limit,
)
from app.core.loads.sums.curves import solve_sums
from app.core.loads.sums.layout import Layout, make_layout
from app.core.objectives import is_bottleneck
from app.core.parallel import Progress
from app.core.topology import Plan, PlanRequest, Topology, ratio_as_float


def build(request: PlanRequest, recipe: dict[str, Any]) -> Topology:
    key = request.key
    request, ranges = narrowed(request, recipe)
    objective, bidder_count = request.options.objective, request.bidder_count
    specs, limit = read_lattices(request, ranges), state_limit(bidder_count)
    lattices = [make_chains(request.sizes, bidder_count, spec) for spec in specs]
    is_cover = objective.kind == "cover"
    if is_cover and sum(chain.length for chain in lattices[0]) < bidder_count:
        raise InputError("plan.recipe", "has fewer bundles than bidders, so it cannot cover them")

    arrays: dict[str, NDArray[Any]] = {}
    sequences, states, rows_left = read_sequences(request, ranges), 0, plan_row_limit(bidder_count)
    most = sequence_state_limit(bidder_count, max((len(one.order) for one in sequences), default=1))
    try:
        for at, sequence in enumerate(sequences):
            windows = make_windows(request.sizes, sequence, min(limit, most - states))
            arrays |= flatten(f"sequence{at}", windows)
            states += len(windows.first)
        for at, chains in enumerate(lattices):
            if is_bottleneck(objective):
                rows = make_rows(chains, is_cover, min(limit, rows_left))
                rows_left -= len(rows.key)
                arrays |= flatten(f"lattice{at}", IdOrder(rows, Cutting.of(chains)))
                states += int((rows.last - rows.first + 1).sum())
            else:
                layout = make_layout(chains, limit)
                arrays |= flatten("layout", layout) | flatten("cutting", Cutting.of(chains))
                states += len(layout.groups.work) * len(layout.body.work)
    except LatticeTooLargeError:
        raise TooLargeError(
            "plan.recipe",
            "describes a range that is too large: its windows or chains span more states in all "
            f"than a plan for {bidder_count} bidders may have",
        ) from None

    # A union is at least as good as each of its ranges.
    ratios = [ratio for spec in specs if (ratio := proven_ratio(request, spec))]
    proven = ratio_as_float(min(ratios)) if ratios else None
    return Topology(key, Plan("lattice", states, proven, recipe), arrays)


def run(topology: Topology, market: Market, progress: Progress, threads: int) -> Outcome:
    arrays, recipe = topology.arrays, topology.plan.recipe

    def search(market: Market) -> Outcome:
        if is_bottleneck(market.objective):
            ranges = _union_of(topology, market.objective.kind == "cover")
            return solve_bottleneck(ranges, market, progress, threads)
        path, curves = solve_sums(restore("layout", Layout, arrays), market, progress, threads)
        return Outcome(restore("cutting", Cutting, arrays).owners(path), curves)

    return among_cheapest(market, recipe, search)


def _union_of(topology: Topology, is_cover: bool) -> list[Range]:
    """The price-ordered ranges come first, so that they take the ties."""
    arrays, recipe = topology.arrays, topology.plan.recipe
    sequences, lattices = range(len(recipe.get("sequences", ()))), range(len(recipe["lattices"]))
    return [
        *(PriceOrder(restore(f"sequence{at}", Windows, arrays), is_cover) for at in sequences),
        *(restore(f"lattice{at}", IdOrder, arrays) for at in lattices),
    ]
