"""An auction as the buyer poses it, checked and put in an order that its spelling cannot change."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np

from app.core.capacities import read_limits
from app.core.errors import InputError
from app.core.numbers import (
    LARGEST,
    SMALLEST,
    Grid,
    Number,
    Ratio,
    count_of,
    positive,
    ratio_of,
    to_grid,
)
from app.core.objectives import Cover, LeastCost
from app.core.result import CapSource, LeftOut
from app.core.rounding import allowance
from app.core.topology import Options, PlanRequest


class Auction:
    """Jobs (id to size), bids (bidder to cost per unit of work) and the buyer's terms.

    `max_winners` admits only so many of the bids within the reserve, the cheapest first. Under
    `LeastCost`, `capacities` and `speeds` map bidders to the most work that they can take, and to
    their work per unit of time.

    Raises `InputError` unless the auction is well posed. Treat its attributes as read-only:
    `jobs`, `bids` and `admitted` are sorted by id, and `capacities` allows for the speeds.
    """

    def __init__(
        self,
        jobs: Mapping[str, Number],
        bids: Mapping[str, Number],
        options: Options | None = None,
        *,
        reserve_cost: Number | None = None,
        curves: bool = False,
        max_winners: int | None = None,
        capacities: Mapping[str, Number] | None = None,
        speeds: Mapping[str, Number] | None = None,
    ) -> None:
        self.options = options or Options()
        self.curves = curves
        self.reserve_cost = None if reserve_cost is None else positive(reserve_cost, "reserve_cost")
        self.max_winners = None if max_winners is None else count_of(max_winners, "max_winners")
        _check_ids(jobs, "jobs", "id")
        _check_ids(bids, "bids", "bidder")
        sizes = dict(zip(jobs, _read_sizes(jobs.values()), strict=True))
        self.jobs = {job: jobs[job] for job in sorted(jobs)}
        costs = (positive(cost, f"bids[{at}].cost") for at, cost in enumerate(bids.values()))
        self.bids = dict(sorted(zip(bids, costs, strict=True)))
        self.capacities, self.speeds = read_limits(self.options.objective, bids, capacities, speeds)
        self._admit()
        self._check_reserve()

        self.grid = _grid([sizes[job] for job in self.jobs], self.options)
        self.plan_request = _request(self.grid, max(1, len(self.admitted)), self.options)

    def _admit(self) -> None:
        """Decides who takes part, and the bid above which an admitted bidder would not."""
        reserve, seats = self.reserve_cost, self.max_winners or len(self.bids)
        within = [
            bidder for bidder, cost in self.bids.items() if reserve is None or cost <= reserve
        ]
        within.sort(key=self.bids.__getitem__)
        self.admitted, losers = sorted(within[:seats]), within[seats:]
        self.left_out: dict[str, LeftOut] = dict.fromkeys(losers, "max_winners")
        self.left_out |= dict.fromkeys(self.bids.keys() - set(within), "above_reserve")
        self.price_cap = self.bids[losers[0]] if losers else reserve
        self.price_cap_source: CapSource | None = (
            "max_winners" if losers else "reserve_cost" if reserve else None
        )

    def _check_reserve(self) -> None:
        if isinstance(self.options.objective, LeastCost):
            if self.reserve_cost is None:
                raise InputError(
                    "reserve_cost",
                    "is required for least_cost; set it to what a unit of work costs you if nobody "
                    "takes it",
                )
        elif not self.admitted:
            raise InputError(
                "reserve_cost", "is below every bid; raise it, or invite cheaper bidders"
            )
        if self.price_cap is None and isinstance(self.options.objective, Cover):
            raise InputError(
                "reserve_cost", "is required for cover, or payments would be infinite; set one"
            )
        if self.price_cap is None and len(self.admitted) == 1:
            raise InputError(
                "reserve_cost",
                "is required for a lone bidder, whose payment would be infinite; set one",
            )


def plan_request(
    sizes: Iterable[Number], bidder_count: int, options: Options | None = None
) -> PlanRequest:
    """What the planner would see of any auction with these sizes and this many admitted bids."""
    bidder_count, options = count_of(bidder_count, "bidder_count"), options or Options()
    return _request(_grid(_read_sizes(sizes), options), bidder_count, options)


def _grid(sizes: list[Ratio], options: Options) -> Grid:
    """Under capacities, sizes round upward, so that what fits on the grid really fits."""
    return to_grid(sizes, upward=isinstance(options.objective, LeastCost))


def _request(grid: Grid, bidder_count: int, options: Options) -> PlanRequest:
    sizes = np.sort(grid.sizes[grid.sizes > 0])
    if isinstance(options.objective, LeastCost) and options.engine == "ptas":
        raise InputError("engine", "`ptas` cannot run least_cost; use `auto`, `exact` or `lattice`")
    if isinstance(options.objective, Cover) and len(sizes) < bidder_count:
        raise InputError(
            "jobs",
            f"cover needs a job of positive size for each of the {bidder_count} admitted bidders, "
            f"but there are {len(sizes)}; add jobs, admit fewer bidders or use another objective",
        )
    allowed = allowance(grid, options.objective, bidder_count)
    return PlanRequest(sizes, bidder_count, options, allowed.value * allowed.optimum)


def _check_ids(named: Mapping[str, Number], field: str, key: str) -> None:
    if not isinstance(named, Mapping):
        raise InputError(field, f"must map each {key} to a number; give a dict")
    if not named:
        raise InputError(field, "is empty; give at least one")
    for at, name in enumerate(named):
        if not isinstance(name, str) or not name:
            raise InputError(f"{field}[{at}].{key}", "must be text that is not empty")


def _read_sizes(given: Iterable[Number]) -> list[Ratio]:
    sizes, ceiling = [], LARGEST.numerator
    for at, size in enumerate(given):
        above, below = ratio_of(size, f"jobs[{at}].size")
        if above < 0:
            raise InputError(f"jobs[{at}].size", "is negative; give 0 or more")
        if above > ceiling * below:
            raise InputError(f"jobs[{at}].size", "is above 1e30; use another unit")
        sizes.append((above, below))
    if not any(Fraction(*size) >= SMALLEST for size in sizes):
        raise InputError("jobs", "has no size of at least 1e-30; give a job a positive size")
    return sizes
