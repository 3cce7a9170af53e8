"""What an engine is given and what it returns, in grid units."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from app.core.numbers import Ints
from app.core.objectives import Objective

UNASSIGNED = -1
"""The owner of a job that nobody takes."""


@dataclass(frozen=True, eq=False)
class Market:
    """The admitted bids. Costs are per grid unit, so a load is simply work x cost."""

    sizes: Ints
    """The positive sizes, ascending, as in the `PlanRequest`."""
    costs: tuple[Fraction, ...]
    """One per admitted bidder, in order of id. The engines for loads get two or more."""
    reserve: Fraction | None
    """Where every curve ends: the buyer's reserve, or the first bid that `max_winners` left out."""
    objective: Objective
    capacities: tuple[int, ...] = ()
    """Where bids limit their work: the most for each bidder, which is at most the total."""
    unassigned_cost: Fraction = Fraction(0)
    """Where work may be left unassigned: the buyer's reserve."""
    wants_curves: bool = True
    """If not, an engine that gives `Outcome.payments` may cut the curves short."""


class Step(NamedTuple):
    """A bidder gets `work` at bids above `from_cost`, up to the next step's."""

    from_cost: Fraction
    work: int


@dataclass(frozen=True, eq=False)
class Outcome:
    """The range's optimum, and each bidder's work at every higher bid."""

    owners: Ints
    """The bidder of each job, by rank."""
    curves: list[list[Step]]
    """Per bidder, from its own bid and work, as `tidy_curve` leaves it."""
    payments: list[Fraction] | None = None
    """Per bidder, from an engine that finds them without the curves."""


def tidy_curve(steps: Iterable[Step], reserve: Fraction | None) -> list[Step]:
    """Put steps in canonical form: works strictly fall, and the last is 0, by the reserve.

    The first step is the bidder's own bid and work, and stays even if it has no width. Later
    steps without width go, since they have no area.
    """
    curve: list[Step] = []
    # A thousand bidders can have half a million steps, and pairs compare faster than fractions.
    bids: list[tuple[int, int]] = []
    top, bottom = (1, 0) if reserve is None else reserve.as_integer_ratio()

    def add(step: Step, bid: tuple[int, int]) -> None:
        if len(curve) > 1 and bids[-1] == bid:
            del curve[-1], bids[-1]
        if not curve or step.work != curve[-1].work:
            curve.append(step)
            bids.append(bid)

    for step in steps:
        bid = step.from_cost.as_integer_ratio()
        if curve and bid[0] * bottom >= top * bid[1]:
            break
        add(step, bid)
    if reserve is not None:
        add(Step(reserve, 0), (top, bottom))
    return curve


def payments_by_step(curve: Iterable[tuple[Fraction | float, float]]) -> Iterator[float]:
    """What is paid for the work that each step after the first loses. Their sum is the payment.

    `curve` holds pairs of a bid and the work above it. Each unit of work is paid the bid at which
    it would be lost, so the sum has no cancellation.
    """
    for (_, work), (bid, less) in pairwise(curve):
        if isinstance(bid, Fraction):  # Rounded once, and without making another fraction.
            yield (work - less) * bid.numerator / bid.denominator
        else:
            yield (work - less) * bid
