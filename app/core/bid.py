"""A bid as its bidder gives it, and as a family of objectives reads it."""

from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction

from app.core.errors import InputError
from app.core.numbers import Number, non_negative, positive


@dataclass(frozen=True)
class Bid:
    """What one bidder asks. An objective refuses the parts that it would ignore."""

    cost: Number | None = None
    """Per unit of work, whatever its category."""
    _: KW_ONLY
    speed: Number | None = None
    """For the objectives on loads, 1 / cost. For the others, the work per unit of time, which
    limits the work to speed x deadline."""
    capacity: Number | None = None
    """The most work that the bidder can take."""
    prices: Mapping[str, Number] | None = None
    """In place of `cost`, a price per unit for each category that the bidder can do."""
    fixed_fee: Number | None = None
    """Added to its cost if it has any job."""
    minimum_charge: Number | None = None
    """The least that it costs, with its fee, if it has any job."""


@dataclass(frozen=True)
class BidderTerms:
    """The buyer's terms for one bidder, under `BestValue`."""

    handicap: Number = 1
    """Its cost counts so many times over when schedules are compared. At least 1."""
    categories: Collection[str] | None = None
    """The only categories that it may win, or None for all."""


@dataclass(frozen=True)
class CheckedBid:
    """A valid bid, in exact numbers."""

    cost: Fraction | None
    """None only beside `prices`."""
    limit: Fraction | None = None
    """The most work, by its capacity and by its speed, or None for any."""
    speed: Fraction | None = None
    """Its work per unit of time, where that is not its cost."""
    prices: Mapping[str, Number] | None = None
    fixed_fee: Fraction = Fraction(0)
    minimum_charge: Fraction = Fraction(0)

    @property
    def unit_cost(self) -> Fraction:
        """Its cost, in a family whose bids always have one."""
        assert self.cost is not None
        return self.cost


def part_of(field: str, part: str) -> str:
    """How errors name a part of the bid at `field`. A bid that is a whole body has no field."""
    return f"{field}.{part}" if field else part


def read_limit(
    bid: Bid, deadline: Fraction | None, field: str
) -> tuple[Fraction | None, Fraction | None]:
    """The bid's limit on its work, and its speed."""
    capacity, speed = bid.capacity, None
    limits = [] if capacity is None else [non_negative(capacity, part_of(field, "capacity"))]
    if bid.speed is not None:
        if deadline is None:
            raise InputError(
                part_of(field, "speed"),
                "limits nothing without a deadline; set one, or give a capacity",
            )
        speed = positive(bid.speed, part_of(field, "speed"))
        limits.append(speed * deadline)
    if not limits and deadline is not None:
        raise InputError(
            field or "body", "has neither speed nor capacity; under a deadline, give at least one"
        )
    return min(limits, default=None), speed
