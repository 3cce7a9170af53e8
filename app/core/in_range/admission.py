"""Who takes part in an auction, and the bid above which an admitted bidder would not."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from fractions import Fraction

from app.core.bid import CheckedBid
from app.core.family import Posting
from app.core.numbers import Grid, exact_sum
from app.core.objectives import Objective
from app.core.result import CapSource, LeftOut
from app.core.topology import PlanRequest


@dataclass(frozen=True)
class Admission:
    admitted: list[str]
    """In order of id."""
    left_out: dict[str, LeftOut]
    price_cap: Fraction | None
    price_cap_source: CapSource | None


def admit(posting: Posting, costs: Mapping[str, Fraction]) -> Admission:
    """The `max_winners` cheapest bids within the reserve. Equal ones go in order of id."""
    reserve, places = posting.reserve_cost, posting.max_winners or len(costs)
    within = [bidder for bidder, cost in costs.items() if reserve is None or cost <= reserve]
    within.sort(key=lambda bidder: (costs[bidder], bidder))
    losers = within[places:]
    left_out: dict[str, LeftOut] = dict.fromkeys(losers, "max_winners")
    left_out |= dict.fromkeys(costs.keys() - set(within), "above_reserve")
    return Admission(
        admitted=sorted(within[:places]),
        left_out=left_out,
        price_cap=costs[losers[0]] if losers else reserve,
        price_cap_source="max_winners" if losers else "reserve_cost" if reserve else None,
    )


@dataclass(frozen=True, eq=False)
class Admitted(Admission):
    """An auction whose bids have been admitted or left out, and whose sizes are on a grid."""

    posting: Posting
    bids: Mapping[str, CheckedBid]
    """All of them, in order of id."""
    unassigned_cost: Fraction | None
    """What a unit of work costs if nobody takes it, or None if all work must be assigned."""
    grid: Grid
    plan_request: PlanRequest

    @property
    def objective(self) -> Objective:
        return self.posting.options.objective

    def cost_of(self, bidder: str, jobs: Collection[str]) -> Fraction:
        return exact_sum(self.posting.jobs[job] for job in jobs) * self.bids[bidder].unit_cost
