"""An auction as the buyer poses it, checked and put in an order that its spelling cannot change."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction

import numpy as np

from app.core.errors import InputError
from app.core.numbers import LARGEST, SMALLEST, Ints, Number, Ratio, exact, positive, to_grid
from app.core.objectives import Cover
from app.core.topology import Options, PlanRequest


class Auction:
    """Jobs (id to size), bids (bidder to cost per unit of work) and the buyer's terms.

    Raises `InputError` unless the auction is well posed. Treat its attributes as read-only:
    `jobs` and `bids` are sorted by id, and `admitted` lists the bidders within the reserve.
    """

    def __init__(
        self,
        jobs: Mapping[str, Number],
        bids: Mapping[str, Number],
        options: Options | None = None,
        *,
        reserve_cost: Number | None = None,
        curves: bool = False,
    ) -> None:
        self.options = options or Options()
        self.curves = curves
        self.reserve_cost = None if reserve_cost is None else positive(reserve_cost, "reserve_cost")
        _check_ids(jobs, "jobs", "id")
        _check_ids(bids, "bids", "bidder")
        sizes = dict(zip(jobs, _read_sizes(jobs.values()), strict=True))
        self.jobs = {job: jobs[job] for job in sorted(jobs)}
        costs = (positive(cost, f"bids[{at}].cost") for at, cost in enumerate(bids.values()))
        self.bids = dict(sorted(zip(bids, costs, strict=True)))
        self.admitted = [
            bidder
            for bidder, cost in self.bids.items()
            if self.reserve_cost is None or cost <= self.reserve_cost
        ]
        self._check_reserve()

        self.grid = to_grid([sizes[job] for job in self.jobs])
        self.plan_request = _request(self.grid.sizes, len(self.admitted), self.options)

    def _check_reserve(self) -> None:
        if not self.admitted:
            raise InputError(
                "reserve_cost", "is below every bid; raise it, or invite cheaper bidders"
            )
        if self.reserve_cost is None and isinstance(self.options.objective, Cover):
            raise InputError(
                "reserve_cost", "is required for cover, or payments would be infinite; set one"
            )
        if self.reserve_cost is None and len(self.admitted) == 1:
            raise InputError(
                "reserve_cost",
                "is required for a lone bidder, whose payment would be infinite; set one",
            )


def plan_request(
    sizes: Iterable[Number], bidder_count: int, options: Options | None = None
) -> PlanRequest:
    """What the planner would see of any auction with these sizes and this many admitted bids."""
    if isinstance(bidder_count, bool) or not isinstance(bidder_count, int) or bidder_count < 1:
        raise InputError("bidder_count", "must be a whole number of at least 1")
    return _request(to_grid(_read_sizes(sizes)).sizes, bidder_count, options or Options())


def _request(on_grid: Ints, bidder_count: int, options: Options) -> PlanRequest:
    sizes = np.sort(on_grid[on_grid > 0])
    if isinstance(options.objective, Cover) and len(sizes) < bidder_count:
        raise InputError(
            "jobs",
            f"cover needs a job of positive size for each of the {bidder_count} admitted bidders, "
            f"but there are {len(sizes)}; add jobs, admit fewer bidders or use another objective",
        )
    return PlanRequest(sizes, bidder_count, options)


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
        if type(size) is int:
            above, below = size, 1
        elif type(size) is float and math.isfinite(size):
            above, below = Decimal(repr(size)).as_integer_ratio()
        else:
            above, below = exact(size, f"jobs[{at}].size").as_integer_ratio()
        if above < 0:
            raise InputError(f"jobs[{at}].size", "is negative; give 0 or more")
        if above > ceiling * below:
            raise InputError(f"jobs[{at}].size", "is above 1e30; use another unit")
        sizes.append((above, below))
    if not any(Fraction(*size) >= SMALLEST for size in sizes):
        raise InputError("jobs", "has no size of at least 1e-30; give a job a positive size")
    return sizes
