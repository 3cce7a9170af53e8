"""The registry of families, and the refusal of what only another family takes."""

from typing import Any, get_args

from app.core.best_value.family import BestValueFamily
from app.core.bid import Bid, CheckedBid, part_of
from app.core.errors import InputError
from app.core.family import Family
from app.core.least_cost.family import LeastCostFamily
from app.core.loads.family import LoadsFamily
from app.core.objectives import Objective
from app.core.topology import Options

FAMILIES: tuple[Family[Any], ...] = (LoadsFamily(), LeastCostFamily(), BestValueFamily())
"""A refusal offers the first of these that would take the field."""

_BY_KIND = {objective.kind: family for family in FAMILIES for objective in family.objectives}
assert set(_BY_KIND) == {objective.kind for objective in get_args(Objective)}


def family_of(objective: Objective | str) -> Family[Any]:
    """The family of an objective, or of its `kind`."""
    return _BY_KIND[objective if isinstance(objective, str) else objective.kind]


def family_for(options: Options) -> Family[Any]:
    """The family that runs these options, if it has their engine."""
    family = family_of(options.objective)
    if options.engine not in ("auto", *family.engines):
        *others, last = (f"`{name}`" for name in ("auto", *family.engines))
        raise InputError(
            "engine",
            f"`{options.engine}` cannot run {options.objective.kind}; "
            f"use {', '.join(others)} or {last}",
        )
    return family


def objective_taking(name: str) -> str:
    """The kind of the first objective that takes this field of a bid, or this term."""
    takers = (family for family in FAMILIES if name in family.bid_fields | family.terms)
    return next(takers).objectives[0].kind


def ignored(objective: Objective, field: str, name: str) -> InputError:
    """The refusal of a `field` that only the objectives which take `name` would read."""
    return InputError(
        field,
        f"would be ignored by {objective.kind}; use the objective {objective_taking(name)}, "
        "or leave it out",
    )


def read_bid(objective: Objective, bid: Bid, field: str = "") -> CheckedBid:
    """Check a bid under an objective. Errors name its parts after `field`."""
    family = family_of(objective)
    for name, part in vars(bid).items():
        if part is not None and name not in family.bid_fields:
            raise ignored(objective, part_of(field, name), name)
    return family.read_bid(objective, bid, field)
