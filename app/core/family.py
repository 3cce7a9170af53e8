"""The seam of the core. A *family* is the objectives that run on one mechanism."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Generic, Protocol, TypeVar

from app.core.bid import Bid, BidderTerms, CheckedBid
from app.core.numbers import Grid, Number, Ratio
from app.core.objectives import Objective
from app.core.parallel import Progress
from app.core.result import CapSource, LeftOut, Result
from app.core.topology import Options, Plan, PlanRequest, Topology


@dataclass(frozen=True, eq=False)
class Posting:
    """All that the buyer fixes before any bid. A term that is not used is None."""

    jobs: Mapping[str, Number]
    """The sizes as given, in order of id."""
    sizes: Sequence[Ratio]
    """The same sizes, exactly."""
    options: Options
    reserve_cost: Fraction | None
    max_winners: int | None
    curves: bool
    categories: Mapping[str, str] | None = None
    """By job, for the jobs that were given one."""
    reserve_costs: Mapping[str, Number] | None = None
    max_share: Fraction | None = None
    bidder_terms: Mapping[str, BidderTerms] | None = None


class Posed(Protocol):
    """An auction in the form in which its family runs it."""

    @property
    def plan_request(self) -> PlanRequest: ...
    @property
    def grid(self) -> Grid: ...
    @property
    def admitted(self) -> list[str]: ...
    @property
    def left_out(self) -> dict[str, LeftOut]: ...
    @property
    def price_cap(self) -> Fraction | None: ...
    @property
    def price_cap_source(self) -> CapSource | None: ...
    def cost_of(self, bidder: str, jobs: Collection[str]) -> Fraction:
        """What these jobs, of which there is at least one, cost a bidder by its own bid."""


PosedAuction = TypeVar("PosedAuction", bound=Posed)


class Family(ABC, Generic[PosedAuction]):
    """What a mechanism takes and refuses, and how it plans, runs, pays and certifies.

    `families.py` refuses the fields and engines that are not listed here, so that no method below
    meets one.
    """

    objectives: ClassVar[tuple[type[Objective], ...]]
    engines: ClassVar[tuple[str, ...]]
    """Those that a buyer may ask for, beside `auto`."""
    bid_fields: ClassVar[frozenset[str]]
    """The parts of a `Bid` that it reads."""
    terms: ClassVar[frozenset[str]] = frozenset()
    """The parts of a `Posting` that it reads, of those that have a default."""

    @property
    def limits_work(self) -> bool:
        """Whether bids may limit their work. A speed is then such a limit, and never a cost."""
        return "capacity" in self.bid_fields

    @abstractmethod
    def read_bid(self, objective: Objective, bid: Bid, field: str) -> CheckedBid:
        """Check one bid by itself. Errors name its parts after `field`."""

    @abstractmethod
    def pose(self, posting: Posting, bids: Mapping[str, CheckedBid]) -> PosedAuction:
        """Check the auction as a whole. `bids` are in the order of the request."""

    @abstractmethod
    def plan_request(
        self, sizes: Sequence[Ratio], bidder_count: int, options: Options
    ) -> PlanRequest:
        """What the planner would see of any auction with these sizes and so many admitted bids."""

    @abstractmethod
    def check_plan(self, request: PlanRequest) -> None:
        """Raise whatever refusal `plan` would, quickly and without running a kernel."""

    @abstractmethod
    def plan(self, request: PlanRequest) -> Topology:
        """Fix all that must not depend on the bids."""

    @abstractmethod
    def replay(self, request: PlanRequest, stored: Plan) -> Topology:
        """Build what a stored plan describes. Neither its engine nor its recipe is trusted."""

    @abstractmethod
    def run(
        self, auction: PosedAuction, topology: Topology, progress: Progress, threads: int
    ) -> Result:
        """Find the schedule, pay for it, and certify it."""

    @abstractmethod
    def warm_up(self) -> None:
        """Compile the kernels that a small auction on each of its engines would not call."""
