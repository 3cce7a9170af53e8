"""What a buyer sends, and its translation into the mechanism's terms."""

from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import AfterValidator, Field, StringConstraints

from app import core
from app.core.numbers import exact
from app.service.money import CurrencyAuction
from app.service.schemas import examples
from app.service.schemas.fields import (
    AtLeastOne,
    Category,
    Details,
    Id,
    NonNegative,
    Portion,
    Positive,
    PriceTable,
    Strict,
    absent_if_none,
)
from app.service.schemas.labels import Labels


class Job(Strict):
    """A piece of work that goes, whole, to one bidder."""

    id: Id
    """Unique among the jobs, and at most 10,000 characters long."""
    size: NonNegative
    """In any unit of work. 0 is valid."""
    category: Category | None = absent_if_none()
    """For `best_value`: the kind of work. A job without one is its own, named by its id."""
    details: Details | None = absent_if_none()
    """Text by column name, such as a due date. Bidders see it, and exports carry it."""


class Price(Strict):
    """What a machine asks: exactly one of `cost` and `speed`.

    Under `least_cost`, it is always a `cost`, and `capacity` and `speed` limit the work. Under
    `best_value`, `prices` may stand in place of the `cost`.
    """

    cost: NonNegative | None = None
    """Per unit of work, whatever its category. Only `best_value` takes 0."""
    speed: Positive | None = None
    """1 / cost, exactly: speed 3 is a cost of one third. Under `least_cost` and `best_value` it
    is the work per unit of time instead, and limits the work to speed x deadline."""
    capacity: NonNegative | None = None
    """The most work that the bidder can take. For `least_cost` and `best_value`."""
    prices: PriceTable | None = absent_if_none()
    """For `best_value`: a price per unit for each category that the bidder can do."""
    fixed_fee: NonNegative | None = absent_if_none()
    """For `best_value`: added to the bidder's cost if it has any job."""
    minimum_charge: NonNegative | None = absent_if_none()
    """For `best_value`: the least that the bidder costs, with its fee, if it has any job."""

    def to_bid(self) -> core.Bid:
        return core.Bid(**{name: getattr(self, name) for name in Price.model_fields})

    def exact_cost(self) -> Fraction:
        """The cost per unit of work of a valid bid that has no `prices`."""
        if self.cost is None and self.speed is not None and self.prices is None:
            return core.cost_of_speed(self.speed)
        assert self.cost is not None
        return exact(self.cost, "cost")


class Bid(Price):
    """One bidder's sealed bid: exactly one of `cost` and `speed`.

    Under `least_cost`, it is always a `cost`, and `capacity` and `speed` limit the work. Under
    `best_value`, `prices` may stand in place of the `cost`.
    """

    bidder: Id
    """Unique among the bids, and at most 10,000 characters long."""


class MakespanObjective(Strict):
    """Minimise the largest load."""

    kind: Literal["makespan"]

    def to_objective(self) -> core.Makespan:
        return core.Makespan()


class CoverObjective(Strict):
    """Maximise the smallest load. Needs `reserve_cost`."""

    kind: Literal["cover"]

    def to_objective(self) -> core.Cover:
        return core.Cover()


class LpNormObjective(Strict):
    """Minimise the p-norm of the loads."""

    kind: Literal["lp_norm"]
    p: AtLeastOne

    def to_objective(self) -> core.LpNorm:
        return core.LpNorm(self.p)


class Point(Strict):
    """A corner of the function f."""

    load: NonNegative
    cost: NonNegative


class ConvexObjective(Strict):
    """Minimise the sum of f(load), for a convex, strictly increasing, piecewise-linear f."""

    kind: Literal["convex"]
    points: Annotated[list[Point], Field(min_length=2, fail_fast=True)]
    """f starts at load 0 and continues on its last slope."""

    def to_objective(self) -> core.Convex:
        return core.Convex([(point.load, point.cost) for point in self.points])


class LeastCostObjective(Strict):
    """Minimise the total cost within the bidders' capacities. Needs `reserve_cost`.

    Work that is left unassigned counts at the reserve.
    """

    kind: Literal["least_cost"]
    deadline: Positive | None = absent_if_none()
    """In the unit of time of the bids' speeds. Each bid then needs a speed or a capacity."""

    def to_objective(self) -> core.LeastCost:
        return core.LeastCost(self.deadline)


class BestValueObjective(Strict):
    """Minimise the bidders' costs, each times its handicap, plus the unassigned jobs' reserves.

    Bidders price each category of work apart. Every category needs a reserve.
    """

    kind: Literal["best_value"]
    deadline: Positive | None = absent_if_none()
    """In the unit of time of the bids' speeds. Each bid then needs a speed or a capacity."""

    def to_objective(self) -> core.BestValue:
        return core.BestValue(self.deadline)


AnyObjective: TypeAlias = (
    MakespanObjective
    | CoverObjective
    | LpNormObjective
    | ConvexObjective
    | LeastCostObjective
    | BestValueObjective
)


class BidderTerms(Strict):
    """The buyer's terms for one bidder, under `best_value`."""

    handicap: AtLeastOne | None = absent_if_none()
    """Its cost counts so many times over when schedules are compared. The default is 1."""
    categories: Annotated[list[Id], Field(fail_fast=True)] | None = absent_if_none()
    """The only categories that it may win. The default is all."""
    salt: Annotated[Id, StringConstraints(max_length=100)] | None = absent_if_none()
    """Set by a round, to hide this entry from the other bidders in the digest of the terms. An
    entry that has one may name a bidder who did not bid."""

    def to_terms(self) -> core.BidderTerms:
        return core.BidderTerms(1 if self.handicap is None else self.handicap, self.categories)


def _let_other_threads_run(job: Job) -> Job:
    """pydantic keeps the GIL until it calls Python, which would stall a server on a long list."""
    return job


_ListedJob = Annotated[Job, AfterValidator(_let_other_threads_run)]


class _RangeTerms(Strict):
    """The fields that shape the range of schedules."""

    jobs: Annotated[list[_ListedJob], Field(min_length=1, fail_fast=True)]
    """At least one must have a positive size."""
    objective: AnyObjective = Field(
        default_factory=lambda: MakespanObjective(kind="makespan"), discriminator="kind"
    )
    """What the buyer optimises. Makespan by default."""
    engine: Literal["auto", "exact", "lattice", "ptas", "certified"] = "auto"
    """`auto` chooses between `exact` and `lattice`, without looking at the bids. Under
    `best_value` it is `certified`, and `exact` proves every optimum or fails."""
    epsilon: Positive | None = None
    """Demands a `proven_ratio` of at most 1 + epsilon."""
    effort: Literal["fast", "balanced", "best"] = "balanced"
    """The planner's budget."""
    max_winners: Annotated[int, Field(ge=1, le=2**31 - 1)] | None = None
    """Admit only so many of the bids within the reserve: the cheapest, and equal ones in order of
    id. The cheapest bid left out then caps the pay, as a reserve does. Under `best_value`, at most
    so many bidders get work, and the search chooses them."""

    def to_options(self) -> core.Options:
        return core.Options(
            self.objective.to_objective(),
            engine=self.engine,
            epsilon=self.epsilon,
            effort=self.effort,
        )

    def sizes_by_id(self) -> dict[str, int | float]:
        sizes = {job.id: job.size for job in self.jobs}
        if len(sizes) < len(self.jobs):
            require_unique((job.id for job in self.jobs), "jobs[{}].id")
        return sizes

    def to_plan_request(self, bidder_count: int) -> core.PlanRequest:
        """What the planner would see, given this many bids within the reserve."""
        admitted = min(bidder_count, self.max_winners or bidder_count)
        return core.plan_request(list(self.sizes_by_id().values()), admitted, self.to_options())


class AuctionTerms(Labels, _RangeTerms):
    """All of an auction but its bids."""

    reserve_cost: Positive | None = None
    """Bids above it get no work and no pay. Required for `least_cost`. `cover` and a lone bidder
    need it too, unless `max_winners` leaves a bid out. Under `best_value` it serves the categories
    that `reserve_costs` does not name."""
    reserve_costs: PriceTable | None = absent_if_none()
    """For `best_value`: by category, what a unit of work costs the buyer if nobody takes it."""
    max_share: Portion | None = absent_if_none()
    """For `best_value`: no bidder takes more than this part of the total size."""
    bidder_terms: Annotated[dict[Id, BidderTerms], Field(fail_fast=True)] | None = absent_if_none()
    """For `best_value`: the buyer's terms by bidder. In a round, a bidder sees only its own."""
    curves: bool = False
    """Include each bidder's work curve. `best_value` has none."""


_EXAMPLE_JOBS = [{"id": "render", "size": 7}, {"id": "encode", "size": 2.5}]
AUCTION_EXAMPLE: dict[str, Any] = {
    "jobs": _EXAMPLE_JOBS,
    "bids": [{"bidder": "north", "cost": 2}, {"bidder": "south", "speed": 3}],
    "objective": {"kind": "makespan"},
    "reserve_cost": 10,
    "curves": True,
}


class AuctionRequest(AuctionTerms):
    """Jobs, sealed bids and options. A number means its shortest decimal spelling."""

    model_config = examples.shown_as(AUCTION_EXAMPLE)

    bids: Annotated[list[Bid], Field(min_length=1, fail_fast=True)]

    def to_auction(self) -> CurrencyAuction:
        """The auction posed, or an `InputError` that says why it cannot run."""
        require_unique((bid.bidder for bid in self.bids), "bids[{}].bidder")
        auction = CurrencyAuction(
            self.sizes_by_id(),
            {bid.bidder: bid.to_bid() for bid in self.bids},
            self.to_options(),
            reserve_cost=self.reserve_cost,
            curves=self.curves,
            max_winners=self.max_winners,
            categories={job.id: job.category for job in self.jobs if job.category},
            reserve_costs=self.reserve_costs,
            max_share=self.max_share,
            bidder_terms=self._terms_of_bidders(),
        )
        auction.currency = self.currency
        return auction

    def _terms_of_bidders(self) -> dict[str, core.BidderTerms] | None:
        if self.bidder_terms is None:
            return None
        bidders = {bid.bidder for bid in self.bids}
        return {
            bidder: terms.to_terms()
            for bidder, terms in self.bidder_terms.items()
            if bidder in bidders or terms.salt is None
        }


class PlanTerms(Labels, _RangeTerms):
    """All that the planner sees of an auction. Labels are accepted, and change no plan."""

    model_config = examples.shown_as({"jobs": _EXAMPLE_JOBS, "bidder_count": 2})

    bidder_count: Annotated[int, Field(ge=1)]
    """How many bids will lie within the reserve."""


def require_unique(ids: Iterable[str], field: str) -> None:
    """Refuse the first repeated id. `field` has {} where the index goes."""
    first_at: dict[str, int] = {}
    for at, name in enumerate(ids):
        if first_at.setdefault(name, at) != at:
            raise core.InputError(
                field.format(at), f"repeats {field.format(first_at[name])}; make each one unique"
            )
