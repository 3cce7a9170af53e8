"""The limits that bidders put on their work, which only `least_cost` can keep."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from app.core.errors import InputError
from app.core.numbers import Number, non_negative, positive
from app.core.objectives import LeastCost, Objective


def read_limits(
    objective: Objective,
    bidders: Iterable[str],
    capacities: Mapping[str, Number] | None,
    speeds: Mapping[str, Number] | None,
) -> tuple[dict[str, Fraction], dict[str, Fraction]]:
    """The most work of each bidder that has a limit, and the speed of each that gave one."""
    places = {bidder: at for at, bidder in enumerate(bidders)}
    capacities, speeds = _by_bidder(capacities, "capacities"), _by_bidder(speeds, "speeds")
    for field, given in (("capacities", capacities), ("speeds", speeds)):
        if stranger := next((repr(bidder) for bidder in given if bidder not in places), None):
            raise InputError(field, f"names {stranger}, who has no bid; remove it, or add its bid")
    limits = {
        bidder: work_limit(objective, capacities.get(bidder), speeds.get(bidder), f"bids[{at}]")
        for bidder, at in places.items()
    }
    return (
        {bidder: limit for bidder, limit in limits.items() if limit is not None},
        {bidder: positive(speed, "speed") for bidder, speed in speeds.items()},
    )


def work_limit(
    objective: Objective, capacity: Number | None, speed: Number | None, field: str = ""
) -> Fraction | None:
    """The most work under one bid, or None for any. Errors name its parts after `field`."""
    prefix = f"{field}." if field else ""
    if not isinstance(objective, LeastCost):
        if capacity is None and speed is None:
            return None
        raise InputError(
            prefix + ("speed" if capacity is None else "capacity"),
            f"would be ignored by {objective.kind}; use the objective least_cost, or leave it out",
        )
    limits = [] if capacity is None else [non_negative(capacity, f"{prefix}capacity")]
    if speed is not None:
        if objective.deadline is None:
            raise InputError(
                f"{prefix}speed", "limits nothing without a deadline; set one, or give a capacity"
            )
        limits.append(positive(speed, f"{prefix}speed") * objective.deadline)
    if not limits and objective.deadline is not None:
        raise InputError(
            field or "body", "has neither speed nor capacity; under a deadline, give at least one"
        )
    return min(limits, default=None)


def _by_bidder(given: Mapping[str, Number] | None, field: str) -> Mapping[str, Number]:
    if not isinstance(given, Mapping | None):
        raise InputError(field, "must map bidders to numbers; give a dict")
    return {bidder: value for bidder, value in (given or {}).items() if value is not None}
