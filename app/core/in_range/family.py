"""The mechanism of the families that are *maximal in range*.

Such a family fixes a *range* of schedules without the bids, and returns the exact optimum of that
range, breaking ties without the bids. A bidder's work then never rises with its bid, and paying the
area under its work curve is truthful. docs/mechanism.md has the proof.
"""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import ClassVar

import numpy as np

from app.core.bid import CheckedBid
from app.core.family import Family, Posting
from app.core.in_range.admission import Admission, Admitted, admit
from app.core.in_range.awarding import make_result
from app.core.in_range.market import Market, Outcome
from app.core.in_range.rounding import allowance
from app.core.numbers import Grid, Ratio, to_grid
from app.core.parallel import Progress
from app.core.result import Result
from app.core.topology import Options, Plan, PlanRequest, Topology


class MaximalInRange(Family[Admitted]):
    """Admits the bids and pays by the curves. A subclass plans, searches and certifies."""

    rounds_upward: ClassVar[bool]
    """Whether sizes with too many digits are rounded upward, or to the nearest unit."""

    @abstractmethod
    def check_reserve(self, posting: Posting, admission: Admission) -> None:
        """Refuse an auction in which a payment would be infinite."""

    @abstractmethod
    def search(
        self, topology: Topology, market: Market, progress: Progress, threads: int
    ) -> Outcome:
        """The exact optimum of the topology's range, and each bidder's work curve."""

    @abstractmethod
    def certified_ratio(self, market: Market, works: list[int], plan: Plan, grid: Grid) -> float:
        """How far, at most, the schedule with these works is from the true optimum."""

    def unassigned_cost(self, posting: Posting) -> Fraction | None:
        return None

    def pose(self, posting: Posting, bids: Mapping[str, CheckedBid]) -> Admitted:
        admission = admit(posting, {bidder: bid.unit_cost for bidder, bid in bids.items()})
        self.check_reserve(posting, admission)
        grid = to_grid(posting.sizes, upward=self.rounds_upward)
        return Admitted(
            **vars(admission),
            posting=posting,
            bids=dict(sorted(bids.items())),
            unassigned_cost=self.unassigned_cost(posting),
            grid=grid,
            plan_request=self.request_on(grid, max(1, len(admission.admitted)), posting.options),
        )

    def plan_request(
        self, sizes: Sequence[Ratio], bidder_count: int, options: Options
    ) -> PlanRequest:
        return self.request_on(to_grid(sizes, upward=self.rounds_upward), bidder_count, options)

    def request_on(self, grid: Grid, bidder_count: int, options: Options) -> PlanRequest:
        allowed = allowance(grid, options.objective, bidder_count)
        sizes = np.sort(grid.sizes[grid.sizes > 0])
        return PlanRequest(sizes, bidder_count, options, allowed.value * allowed.optimum)

    def market(self, auction: Admitted) -> Market:
        unit = auction.grid.unit
        return Market(
            sizes=auction.plan_request.sizes,
            costs=tuple(auction.bids[bidder].unit_cost * unit for bidder in auction.admitted),
            reserve=None if auction.price_cap is None else auction.price_cap * unit,
            objective=auction.objective,
        )

    def run(
        self, auction: Admitted, topology: Topology, progress: Progress, threads: int
    ) -> Result:
        market = self.market(auction)
        outcome = self.search(topology, market, progress, threads)
        works = [curve[0].work for curve in outcome.curves]
        ratio = self.certified_ratio(market, works, topology.plan, auction.grid)
        return make_result(auction, topology.plan, outcome, ratio)
