"""An auction as the buyer poses it, checked and put in an order that its spelling cannot change."""

from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from app.core.bid import Bid, BidderTerms, CheckedBid
from app.core.errors import InputError
from app.core.families import family_for, family_of, ignored, read_bid
from app.core.family import Posed, Posting
from app.core.numbers import (
    LARGEST,
    SMALLEST,
    Grid,
    Number,
    Ratio,
    count_of,
    exact,
    positive,
    ratio_of,
)
from app.core.objectives import Objective
from app.core.result import CapSource, LeftOut
from app.core.topology import Options, PlanRequest

_OPTIONAL_TERMS = [term.name for term in fields(Posting) if term.default is None]


class Auction:
    """Jobs (id to size), bids (bidder to a `Bid`, or to a cost per unit) and the buyer's terms.

    `max_winners` admits only so many of the bids within the reserve, the cheapest first.
    `capacities` and `speeds` map bidders to those parts of their bids.

    The last four keywords are for `BestValue`, where the search chooses the `max_winners`.
    `categories` maps jobs to their kind of work, and a job without one is its own. `reserve_costs`
    maps categories to their reserves, and no bidder takes over `max_share` of the total size.

    Raises `InputError` unless the auction is well posed. Treat its attributes as read-only:
    `jobs`, `bids` and `admitted` are sorted by id, and `capacities` allows for the speeds.
    `bids` holds the cost per unit of each bid that has one.
    """

    def __init__(
        self,
        jobs: Mapping[str, Number],
        bids: Mapping[str, Bid | Number],
        options: Options | None = None,
        *,
        reserve_cost: Number | None = None,
        curves: bool = False,
        max_winners: int | None = None,
        capacities: Mapping[str, Number] | None = None,
        speeds: Mapping[str, Number] | None = None,
        categories: Mapping[str, str] | None = None,
        reserve_costs: Mapping[str, Number] | None = None,
        max_share: Number | None = None,
        bidder_terms: Mapping[str, BidderTerms] | None = None,
    ) -> None:
        self.options = options or Options()
        self.curves = curves
        self.reserve_cost = None if reserve_cost is None else positive(reserve_cost, "reserve_cost")
        self.max_winners = None if max_winners is None else count_of(max_winners, "max_winners")
        _check_ids(jobs, "jobs", "id")
        _check_ids(bids, "bids", "bidder")
        sizes = dict(zip(jobs, _read_sizes(jobs.values()), strict=True))
        self.jobs = {job: jobs[job] for job in sorted(jobs)}
        checked = _read_bids(self.options.objective, bids, capacities, speeds)
        self.bids = {name: b.cost for name, b in sorted(checked.items()) if b.cost is not None}
        self.capacities = {name: b.limit for name, b in checked.items() if b.limit is not None}
        self.speeds = {name: bid.speed for name, bid in checked.items() if bid.speed}
        posting = Posting(
            jobs=self.jobs,
            sizes=[sizes[job] for job in self.jobs],
            options=self.options,
            reserve_cost=self.reserve_cost,
            max_winners=self.max_winners,
            curves=curves,
            categories=_read_categories(categories, jobs),
            reserve_costs=reserve_costs,
            max_share=None if max_share is None else _read_max_share(max_share),
            bidder_terms=bidder_terms,
        )
        family = family_for(self.options)
        for term in _OPTIONAL_TERMS:
            if getattr(posting, term) is not None and term not in family.terms:
                field = term
                if term == "categories" and categories:
                    field = f"jobs[{list(jobs).index(next(iter(categories)))}].category"
                raise ignored(self.options.objective, field, term)
        self.posed: Posed = family.pose(posting, checked)

    @property
    def plan_request(self) -> PlanRequest:
        return self.posed.plan_request

    @property
    def admitted(self) -> list[str]:
        return self.posed.admitted

    @property
    def left_out(self) -> dict[str, LeftOut]:
        return self.posed.left_out

    @property
    def price_cap(self) -> Fraction | None:
        return self.posed.price_cap

    @property
    def price_cap_source(self) -> CapSource | None:
        return self.posed.price_cap_source

    @property
    def grid(self) -> Grid:
        return self.posed.grid


def plan_request(
    sizes: Iterable[Number], bidder_count: int, options: Options | None = None
) -> PlanRequest:
    """What the planner would see of any auction with these sizes and this many admitted bids."""
    bidder_count, options = count_of(bidder_count, "bidder_count"), options or Options()
    return family_for(options).plan_request(_read_sizes(sizes), bidder_count, options)


def _read_bids(
    objective: Objective,
    bids: Mapping[str, Bid | Number],
    capacities: Mapping[str, Number] | None,
    speeds: Mapping[str, Number] | None,
) -> dict[str, CheckedBid]:
    """Each bid with the parts that were given apart from it, in the order of the request."""
    apart: dict[str, Mapping[str, Any]] = {
        "capacity": _by_bidder(capacities, "capacities", bids),
        "speed": _by_bidder(speeds, "speeds", bids),
    }
    checked = {}
    for at, (bidder, given) in enumerate(bids.items()):
        field = f"bids[{at}]"
        bid = given if isinstance(given, Bid) else Bid(exact(given, f"{field}.cost"))
        for name, parts in apart.items():
            if bidder not in parts:
                continue
            if not family_of(objective).limits_work:
                raise ignored(objective, f"{field}.{name}", "capacity")
            if getattr(bid, name) is not None:
                raise InputError(f"{field}.{name}", "is given twice; keep the one in its Bid")
            bid = replace(bid, **{name: parts[bidder]})
        checked[bidder] = read_bid(objective, bid, field)
    return checked


def _read_categories(
    given: Mapping[str, str] | None, jobs: Mapping[str, Number]
) -> dict[str, str] | None:
    if not isinstance(given, Mapping | None):
        raise InputError("categories", "must map jobs to their categories; give a dict")
    for job, category in (given or {}).items():
        if job not in jobs:
            raise InputError("categories", f"names {job!r}, which is no job; remove it")
        if not isinstance(category, str) or not category:
            field = f"jobs[{list(jobs).index(job)}].category"
            raise InputError(field, "must be text that is not empty")
    return dict(given) if given else None


def _read_max_share(given: Number) -> Fraction:
    if not 0 < exact(given, "max_share") <= 1:
        raise InputError("max_share", "must be above 0 and at most 1; for 40%, give 0.4")
    return positive(given, "max_share")


def _by_bidder(
    given: Mapping[str, Number] | None, field: str, bids: Mapping[str, object]
) -> Mapping[str, Number]:
    if not isinstance(given, Mapping | None):
        raise InputError(field, "must map bidders to numbers; give a dict")
    parts = {bidder: value for bidder, value in (given or {}).items() if value is not None}
    if stranger := next((repr(bidder) for bidder in parts if bidder not in bids), None):
        raise InputError(field, f"names {stranger}, who has no bid; remove it, or add its bid")
    return parts


def _check_ids(named: Mapping[str, object], field: str, key: str) -> None:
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
