"""The `exact` engine: the lattice with one chain per distinct size, which holds every schedule.

For makespan and cover, a recipe with `"order": "price"` visits the bidders by price, so that a
cheaper one never gets less. Without it they go by id. The sums hand out sorted works either way.
"""

import math
from typing import Any

import numpy as np

from app.core.arrays import flatten, restore
from app.core.chains.lattices import Chain, Cutting, chain_per_size
from app.core.errors import InputError, TooLargeError
from app.core.in_range.market import Market, Outcome
from app.core.loads.bottleneck.all_subsets import AllSubsets, Subsets, make_subsets
from app.core.loads.bottleneck.curves import solve_bottleneck
from app.core.loads.cheapest import among_cheapest, cheapest_recipe, narrowed
from app.core.loads.parameters import EFFORTS, EXACT
from app.core.loads.sums.cost import operations_for_chains
from app.core.loads.sums.curves import solve_sums
from app.core.loads.sums.layout import Layout, make_layout
from app.core.numbers import Ints
from app.core.objectives import is_bottleneck
from app.core.parallel import Progress
from app.core.topology import Plan, PlanRequest, Topology

_BY_PRICE = {"order": "price"}


def _search_size(request: PlanRequest) -> float:
    """An estimate of the auction's work. 1 is a fraction of a second, and at worst some seconds."""
    request = narrowed(request, cheapest_recipe(request))[0]
    counts: list[int] = np.unique(request.sizes, return_counts=True)[1].tolist()
    if len(counts) > EXACT.most_distinct_sizes:
        return math.inf
    subsets = math.prod(count + 1 for count in counts)
    busy = min(request.bidder_count, len(request.sizes))
    if is_bottleneck(request.options.objective):
        search = max(busy, EXACT.fewest_bidders) * (
            1 + request.bidder_count / EXACT.doubling_bidders
        )
        search /= EXACT.subsets_times_bidders
        is_cover = request.options.objective.kind == "cover"
        per_tiny_step = EXACT.per_cover_step if is_cover else EXACT.per_makespan_step
        return subsets * (search + _tiny_steps(request.sizes) * per_tiny_step)
    return operations_for_chains(request, sorted(counts)) / EXACT.sum_operations


def _is_always_accepted(request: PlanRequest) -> bool:
    """Sum auctions that stored records may hold, so that no estimate may refuse them.

    This is the first release's rule. Its numbers are a fact about that release, and tune nothing.
    """
    counts: list[int] = sorted(np.unique(request.sizes, return_counts=True)[1].tolist())
    if is_bottleneck(request.options.objective) or len(counts) > EXACT.most_distinct_sizes:
        return False
    subsets = math.prod(count + 1 for count in counts)
    edges = math.prod((count + 1) * (count + 2) / 2 for count in counts[:-1]) * 3 * counts[-1]
    return (edges * request.bidder_count + subsets**2 / 20) / 3e7 <= 40


def _tiny_steps(sizes: Ints) -> int:
    """*Tiny* jobs, together below half of the largest, give a curve a step for each sum."""
    tiny = sizes[np.cumsum(sizes) < sizes[-1] // 2]
    counts: list[int] = np.unique(tiny, return_counts=True)[1].tolist()
    return min(math.prod(count + 1 for count in counts), int(tiny.sum()) + 1)


def is_quick(request: PlanRequest) -> bool:
    """Whether `auto` should prefer this engine."""
    return _search_size(request) <= EFFORTS[request.options.effort].exact_size


def can_plan(request: PlanRequest) -> bool:
    options = request.options
    is_last_resort = options.objective.kind == "cover" and options.epsilon is not None
    most = EXACT.most_size_for_cover_epsilon if is_last_resort else EXACT.most_size
    return _search_size(request) <= most or _is_always_accepted(request)


def choose(request: PlanRequest) -> dict[str, Any]:
    if not can_plan(request):
        raise TooLargeError(
            "engine",
            f"`exact` cannot finish {len(request.sizes)} jobs of these sizes on "
            f"{request.bidder_count} bidders; use `lattice` or `auto`",
        )
    return cheapest_recipe(request) | (
        _BY_PRICE if is_bottleneck(request.options.objective) else {}
    )


def build(request: PlanRequest, recipe: dict[str, Any]) -> Topology:
    if recipe not in (choose(request), {}):
        raise InputError("plan.recipe", "is not one that the `exact` engine writes")
    chains = chain_per_size(request.sizes)
    states = math.prod(chain.length + 1 for chain in chains)
    if is_bottleneck(request.options.objective):
        arrays = flatten("subsets", make_subsets(chains))
    else:
        arrays = flatten("layout", make_layout(_for_sums(chains), states))
    return Topology(request.key, Plan("exact", states, 1.0, recipe), arrays)


def run(topology: Topology, market: Market, progress: Progress, threads: int) -> Outcome:
    chains, recipe = chain_per_size(market.sizes), topology.plan.recipe

    def search(market: Market) -> Outcome:
        if not is_bottleneck(market.objective):
            layout = restore("layout", Layout, topology.arrays)
            path, curves = solve_sums(layout, market, progress, threads)
            return Outcome(Cutting.of(_for_sums(chains)).owners(path), curves)
        subsets = AllSubsets(restore("subsets", Subsets, topology.arrays), "order" in recipe)
        return solve_bottleneck([subsets], market, progress, threads)

    return among_cheapest(market, recipe, search)


def _for_sums(chains: list[Chain]) -> list[Chain]:
    """The longest chains go last, into the layout's body, until it has at least 8 states."""
    chains = sorted(chains, key=lambda chain: chain.length)
    body, states = 0, 1
    while body < len(chains) and states < 8:
        body += 1
        states *= chains[-body].length + 1
    paced = [Chain(chain.jobs, chain.cuts, chain.work, slack=1.0) for chain in chains[-body:]]
    return chains[:-body] + paced
