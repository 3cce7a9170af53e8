"""Chooses a plan's ranges from the sizes, the bidder count and the options. It never sees a bid.

A sum gets one lattice. Makespan and cover get a union: on lumpy jobs the price-ordered
ranges, then a searched schedule for equal bids, the tuned lattice, even shares, and if none of
those proves `epsilon`, a lattice that does.
"""

import math
from fractions import Fraction
from typing import Any

from app.core.chains.lattices import ChainSpec, Cutting, make_chains
from app.core.errors import TooLargeError
from app.core.loads.bottleneck.id_order import IdOrder
from app.core.loads.bottleneck.price_order import PriceOrder
from app.core.loads.bottleneck.rows import make_rows
from app.core.loads.bottleneck.union import Range
from app.core.loads.bottleneck.windows import SequenceSpec, make_windows
from app.core.loads.cheapest import cheapest_recipe, narrowed
from app.core.loads.lattice.epsilon import once_accepted, proving_lattice
from app.core.loads.lattice.planner.budgets import Budget, budget_for
from app.core.loads.lattice.planner.sequences import for_equal_bids, sequences_for
from app.core.loads.lattice.planner.shapes import lattice_for
from app.core.loads.lattice.planner.tuning import Tuner
from app.core.loads.lattice.proofs import largest_bundle, one_takes_all, proven_ratio
from app.core.loads.lattice.recipe import LatticeSpec, state_limit, write_recipe
from app.core.loads.parameters import TUNING
from app.core.objectives import is_bottleneck
from app.core.topology import PlanRequest


def can_plan(request: PlanRequest) -> bool:
    """Whether some lattice within the limits proves the requested epsilon, if there is one."""
    epsilon = request.options.epsilon
    return epsilon is None or proving_lattice(_narrow(request), epsilon) is not None


def check(request: PlanRequest) -> None:
    """Refuse an epsilon that cannot be proved, naming one that can."""
    asked = request.options.epsilon
    if asked is None or _proving(_narrow(request), asked):
        return
    offers = (Fraction(digit, 10**6) * 10**power for power in range(9) for digit in (1, 2, 3, 5, 7))
    offer = next((e for e in offers if e > asked and proving_lattice(_narrow(request), e)), None)
    remedy = f"epsilon {float(offer):g} would fit, or omit it" if offer else "omit it"
    raise TooLargeError(
        "epsilon",
        f"no lattice within the limits proves {float(asked):g} for {len(request.sizes)} jobs on "
        f"{request.bidder_count} bidders; {remedy} and rely on `certified_ratio`",
    )


def choose(request: PlanRequest) -> dict[str, Any]:
    check(request)
    if whole := one_takes_all(request):
        return write_recipe([whole])
    return _ranges(_narrow(request)) | cheapest_recipe(request)


def _proving(request: PlanRequest, epsilon: Fraction) -> LatticeSpec | None:
    return proving_lattice(request, epsilon) or once_accepted(request, epsilon)


def _narrow(request: PlanRequest) -> PlanRequest:
    return narrowed(request, cheapest_recipe(request))[0]


def _ranges(request: PlanRequest) -> dict[str, Any]:
    budget, epsilon = budget_for(request), request.options.epsilon
    is_union = is_bottleneck(request.options.objective)
    sequences = sequences_for(request, budget.sequences) if budget.sequences else []
    lattices = [
        _tuned(request, budget, sequences[: TUNING.rival_sequences]) or _even_shares(request)
    ]
    if is_union and lattices[0] != _even_shares(request):
        lattices.append(_even_shares(request))
    if epsilon and (proven_ratio(request, lattices[0]) or math.inf) > 1 + epsilon:
        proving = _proving(request, epsilon)
        assert proving is not None
        lattices = [*lattices, proving] if is_union else [proving]
    return write_recipe(lattices, sequences + (for_equal_bids(request) if is_union else []))


def _even_shares(request: PlanRequest) -> LatticeSpec:
    """One bundle per bidder, cut for equal bids."""
    return (ChainSpec(len(request.sizes), "even", int(request.sizes.sum())),)


def _tuned(
    request: PlanRequest, budget: Budget, sequences: list[SequenceSpec]
) -> LatticeSpec | None:
    sizes, objective = request.sizes, request.options.objective
    others: list[Range] = []
    if budget.lumpiness and is_bottleneck(objective):
        limit, is_cover = state_limit(request.bidder_count), objective.kind == "cover"
        others += [PriceOrder(make_windows(sizes, one, limit), is_cover) for one in sequences]
        even = make_chains(sizes, request.bidder_count, _even_shares(request))
        others.append(IdOrder(make_rows(even, is_cover, limit), Cutting.of(even)))
    tuner = Tuner(request, budget, others)
    lattice, bundle = tuner.best_lattice(), largest_bundle(request, TUNING.wanted_ratio)
    if lattice and bundle >= sizes[-1] and request.options.effort != "fast":
        return lattice_for(request, tuner.shape, bundle)
    return lattice
