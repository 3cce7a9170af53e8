"""The family of `least_cost`."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from app.core.bid import Bid, CheckedBid, part_of, read_limit
from app.core.errors import InputError
from app.core.family import Posting
from app.core.in_range.admission import Admission, Admitted
from app.core.in_range.family import MaximalInRange
from app.core.in_range.market import UNASSIGNED, Market, Outcome
from app.core.least_cost import bound, engine
from app.core.numbers import Grid, positive
from app.core.objectives import LeastCost, Objective
from app.core.parallel import Progress
from app.core.topology import Plan, PlanRequest, Topology


class LeastCostFamily(MaximalInRange):
    """A bid is a cost per unit of work and a limit. Work that nobody takes costs the reserve."""

    objectives = (LeastCost,)
    engines = engine.ENGINES
    bid_fields = frozenset({"cost", "speed", "capacity"})
    rounds_upward = True  # So that what fits on the grid really fits.

    def read_bid(self, objective: Objective, bid: Bid, field: str) -> CheckedBid:
        assert isinstance(objective, LeastCost)
        if bid.cost is None:
            raise InputError(
                part_of(field, "cost"),
                "is missing; under least_cost every bid needs a cost per unit of work",
            )
        limit, speed = read_limit(bid, objective.deadline, field)
        return CheckedBid(positive(bid.cost, part_of(field, "cost")), limit, speed)

    def unassigned_cost(self, posting: Posting) -> Fraction | None:
        return posting.reserve_cost

    def check_reserve(self, posting: Posting, admission: Admission) -> None:
        if posting.reserve_cost is None:
            raise InputError(
                "reserve_cost",
                "is required for least_cost; set it to what a unit of work costs you if nobody "
                "takes it",
            )

    def check_plan(self, request: PlanRequest) -> None:
        engine.check(request)

    def plan(self, request: PlanRequest) -> Topology:
        return engine.plan(request)

    def replay(self, request: PlanRequest, stored: Plan) -> Topology:
        return engine.build(request, stored.engine, stored.recipe)

    def market(self, auction: Admitted) -> Market:
        assert auction.unassigned_cost is not None
        market, unit = super().market(auction), auction.grid.unit
        total = int(market.sizes.sum())
        limits = (auction.bids[bidder].limit for bidder in auction.admitted)
        return replace(
            market,
            capacities=tuple(total if lim is None else min(total, lim // unit) for lim in limits),
            unassigned_cost=auction.unassigned_cost * unit,
            wants_curves=auction.posting.curves,
        )

    def search(
        self, topology: Topology, market: Market, progress: Progress, threads: int
    ) -> Outcome:
        if not market.costs:
            return Outcome(np.full_like(market.sizes, UNASSIGNED), [])
        return engine.run(topology, market, progress, threads)

    def certified_ratio(self, market: Market, works: list[int], plan: Plan, grid: Grid) -> float:
        return bound.certified_ratio(market, works, plan, grid.is_rounded)

    def warm_up(self) -> None:
        """Any small auction calls all of its kernels."""
