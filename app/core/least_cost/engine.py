"""Chooses, builds and searches a `least_cost` range. Both engines are lattices of chains.

`exact` has a chain for each distinct size, and an empty recipe. A `lattice` recipe lists its
chains. The states take little longer to make than to load, so a topology holds no arrays.
"""

import math
from typing import Any

import numpy as np

from app.core.chains.lattices import (
    Chain,
    LatticeTooLargeError,
    chain_per_size,
    key_layout,
    make_chains,
    states_of,
)
from app.core.chains.stored import MAX_CHAINS, read_chains
from app.core.errors import InputError, TooLargeError
from app.core.in_range.market import Market, Outcome
from app.core.least_cost import planner
from app.core.least_cost.search.poset import is_complete
from app.core.least_cost.search.solver import solve_capacitated
from app.core.numbers import Ints
from app.core.parallel import Progress
from app.core.topology import Plan, PlanRequest, Topology

ENGINES = ("exact", "lattice")


def _engine_for(request: PlanRequest) -> str:
    """`auto` takes `exact` where it is quick, or where an epsilon demands it."""
    options = request.options
    if options.engine not in ("auto", *ENGINES):
        raise InputError("engine", f"`{options.engine}` is not an engine of least_cost")
    if options.engine != "auto":
        return options.engine
    return "exact" if options.epsilon or planner.exact_is_quick(request) else "lattice"


def check(request: PlanRequest) -> None:
    """Raises `TooLargeError` if no plan gives what the options demand."""
    if request.options.epsilon and request.rounding > 1:
        raise TooLargeError(
            "epsilon",
            "cannot be kept for least_cost on sizes that must be rounded; give the sizes fewer "
            "digits, or leave epsilon out",
        )
    shape = f"{len(request.sizes)} jobs of these sizes on {request.bidder_count} bidders"
    if _engine_for(request) == "exact":
        if planner.exact_can_finish(request):
            return
        if request.options.engine == "exact":
            raise TooLargeError("engine", f"`exact` cannot finish {shape}; use `lattice` or `auto`")
    elif not request.options.epsilon:
        return
    raise TooLargeError(
        "epsilon",
        "can be kept for least_cost only by `exact`, "
        + ("so use that" if planner.exact_can_finish(request) else f"which cannot finish {shape}")
        + "; or leave epsilon out, and read the result's certified_ratio",
    )


def plan(request: PlanRequest) -> Topology:
    check(request)
    if _engine_for(request) == "exact":
        return build(request, "exact", {})
    chains = [spec._asdict() for spec in planner.choose_chains(request)]
    return build(request, "lattice", {"chains": chains})


def build(request: PlanRequest, engine: str, recipe: dict[str, Any]) -> Topology:
    if engine != ("lattice" if recipe else "exact"):
        raise InputError("plan.recipe", f"is not one of the `{engine}` engine for least_cost")
    limit = planner.most_states(request.bidder_count)
    try:
        chains = _chains(request.sizes, request.bidder_count, recipe)
        key_layout([chain.length for chain in chains])
        if recipe:
            states = planner.count_states(chains, limit)
        else:
            states = math.prod(chain.length + 1 for chain in chains)
        if states > limit:
            raise LatticeTooLargeError
    except LatticeTooLargeError:
        raise TooLargeError("plan.recipe", "describes a lattice that is too large") from None
    # A size that was rounded up may miss a capacity, and that can cost any amount.
    is_optimal = request.rounding == 1 and is_complete(chains)
    return Topology(request.key, Plan(engine, states, 1.0 if is_optimal else None, recipe), {})


def run(topology: Topology, market: Market, progress: Progress, threads: int) -> Outcome:
    chains = _chains(market.sizes, len(market.costs), topology.plan.recipe)
    states = states_of(chains, topology.plan.states)
    return solve_capacitated(chains, states, market, progress, threads)


def _chains(sizes: Ints, bidder_count: int, recipe: dict[str, Any]) -> list[Chain]:
    """The chains of a recipe, which is not trusted to be well formed."""
    if not recipe:
        if len(np.unique(sizes)) > MAX_CHAINS:
            raise LatticeTooLargeError
        return chain_per_size(sizes)
    if set(recipe) != {"chains"}:
        raise InputError("plan.recipe", "must hold only `chains`, a list of valid chains")
    return make_chains(sizes, bidder_count, read_chains(recipe["chains"], len(sizes)))
