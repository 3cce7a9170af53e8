"""A lattice plan's recipe: one lattice, or for makespan and cover a union of two."""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from app.core.errors import InputError
from app.core.numbers import Ints
from app.core.objectives import is_bottleneck
from app.core.search.chains import ChainSpec
from app.core.search.stored_chains import is_chain
from app.core.topology import PlanRequest

LatticeSpec: TypeAlias = tuple[ChainSpec, ...]
"""One lattice's chains, from the largest jobs to the smallest."""

MAX_CHAINS = 24
# The most states, and states times bidders, that a plan may need. Stored plans must still fit, so
# both may only rise.
_MAX_STATES = 1_000_000
_MAX_ENTRIES = 60_000_000


def state_limit(bidder_count: int) -> int:
    """The most states that a lattice may have for a sum, or rows for makespan and cover."""
    return min(_MAX_STATES, _MAX_ENTRIES // bidder_count)


def size_classes(sizes: Ints, spread: Fraction) -> LatticeSpec | None:
    """Ascending sizes as the fewest chains within a factor `spread`, or None if too many."""
    classes: list[ChainSpec] = []
    end = len(sizes)
    while end:
        begin = int(np.searchsorted(sizes, -(-int(sizes[end - 1]) // spread)))
        classes.append(ChainSpec(end - begin, "sorted"))
        end = begin
        if len(classes) > MAX_CHAINS - 8:
            return None
    return tuple(classes)


def write_recipe(recipes: list[LatticeSpec]) -> dict[str, Any]:
    return {"lattices": [[chain._asdict() for chain in recipe] for recipe in recipes]}


def read_recipe(request: PlanRequest, stored: dict[str, Any]) -> list[LatticeSpec]:
    """The recipes of a stored plan, which is not trusted to be well formed."""
    lattices = stored.get("lattices")
    most = 2 if is_bottleneck(request.options.objective) else 1
    if len(stored) != 1 or not isinstance(lattices, list) or not 1 <= len(lattices) <= most:
        raise InputError("plan.recipe", f"must hold only `lattices`, a list of at most {most}")
    for chains in lattices:
        is_list = isinstance(chains, list) and len(chains) <= MAX_CHAINS
        if not is_list or not all(map(is_chain, chains)):
            raise InputError("plan.recipe", "has a lattice that is not a list of valid chains")
        if sum(chain["jobs"] for chain in chains) != len(request.sizes):
            raise InputError("plan.recipe", "has a lattice that does not hold each job once")
    return [tuple(ChainSpec(**chain) for chain in chains) for chains in lattices]
