"""What the downloads hold. Programs read them, so columns are only ever added at the end."""

from collections.abc import Iterator
from typing import Any

from app.core.families import family_of
from app.core.numbers import positive
from app.core.result import UnassignedReason
from app.service.currencies import DECIMALS
from app.service.exports.job_columns import Columns, job_table
from app.service.exports.table import Cell, Table
from app.service.schemas import AuctionRequest
from app.service.schemas.labels import Labels

_SHOWN_TO_A_BIDDER = ("work", "load", "time", "payment", "payable", "max_gain")
_WHY_UNASSIGNED: dict[UnassignedReason, str] = {
    "not_priced": "nobody prices its category",
    "not_allowed": "those who price its category may not win it",
    "above_reserve": "every price is above its reserve",
    "too_large": "too large for every bidder that could take it",
    "no_room": "the bidders that could take it are full",
    "max_winners": "it would need more winners than are allowed",
    "fee": "not worth a fee or a minimum charge",
}


def left_out(request: AuctionRequest, allocations: list[dict[str, Any]]) -> dict[str, str]:
    """The bidders whose bids were not admitted, each with the reason."""
    if "prices" in family_of(request.objective.kind).bid_fields:
        return {}  # A reserve then holds for each job, and shuts out no bid as a whole.
    # The first release's results do not say who was above the reserve.
    reserve = request.reserve_cost and positive(request.reserve_cost, "reserve_cost")
    return {
        bid.bidder: "bid above the reserve"
        for bid in request.bids
        if reserve and bid.exact_cost() > reserve
    } | {
        award["bidder"]: f"not among the {request.max_winners:,} cheapest"
        for award in allocations
        if award.get("left_out") == "max_winners"
    }


def costs_of(request: AuctionRequest) -> dict[str, float]:
    """The cost per unit of each bidder that has one, and not a table of prices."""
    return {bid.bidder: float(bid.exact_cost()) for bid in request.bids if bid.prices is None}


def awards(request: AuctionRequest, result: dict[str, Any], *, reasons: bool = True) -> Table:
    """One row per bidder. With `reasons`, a column says why a bidder was left out."""
    allocations, costs = result["allocations"], costs_of(request)

    def copied(*names: str) -> dict[str, list[Cell]]:
        return {name: [award.get(name) for award in allocations] for name in names}

    columns = copied("bidder")
    columns["cost"] = [costs.get(award["bidder"]) for award in allocations]
    columns["job_count"] = [len(award["jobs"]) for award in allocations]
    columns |= copied("work", "load", "payment")
    decimals = {}
    if request.currency:
        columns |= copied("payable") | {"currency": [request.currency] * len(allocations)}
        decimals["payable"] = DECIMALS[request.currency]
    if reasons:
        excluded = left_out(request, allocations)
        columns["left_out"] = [excluded.get(award["bidder"]) for award in allocations]
    if family_of(request.objective.kind).limits_work:
        columns |= copied("capacity", "time")
    if result.get("max_gain") is not None:
        columns |= copied("value_without", "max_gain")
    return Table("Awards", list(columns), list(zip(*columns.values(), strict=True)), decimals)


def schedule(request: AuctionRequest, result: dict[str, Any]) -> Table:
    """One row per job, in the order of the request. A job that nobody takes has no bidder."""
    owners = {job: award["bidder"] for award in result["allocations"] for job in award["jobs"]}
    columns: Columns = {"bidder": lambda job: owners.get(job.id)}
    if (reasons := result.get("unassigned_reasons")) is not None:
        columns["unassigned_reason"] = lambda job: _WHY_UNASSIGNED.get(reasons.get(job.id))
    return job_table("Schedule", request.jobs, request.jobs, columns)


def summary(request: AuctionRequest, result: dict[str, Any]) -> Table:
    """The terms and the totals, one to a row, under their names in the API.

    Then come the terms for single categories and bidders, and each job that nobody takes.
    """
    terms = request.model_dump(exclude={"jobs", "bids", "curves"})
    objective = terms.pop("objective")
    if points := objective.get("points"):
        objective["points"] = ",".join(f"{point['load']}:{point['cost']}" for point in points)
    facts = {name: terms.pop(name) for name in ("title", "description")}
    facts |= {"objective": objective.pop("kind"), **objective, **terms, **result}
    unassigned = [("unassigned", job) for job in result.get("unassigned", [])]
    return Table("Summary", ("name", "value"), [*_rows(facts), *_rules(request), *unassigned])


def whole_result(request: AuctionRequest, result: dict[str, Any]) -> list[Table]:
    return [awards(request, result), schedule(request, result), summary(request, result)]


def own_award(request: AuctionRequest, award: dict[str, Any]) -> list[Table]:
    """A bidder's jobs, one to a row, and then its payment. They hold nothing of its rivals."""
    won = set(award["jobs"])
    jobs = job_table("Jobs", [job for job in request.jobs if job.id in won], request.jobs, {})
    facts = request.model_dump(include=set(Labels.model_fields))
    facts |= {"bidder": award["bidder"], "job_count": len(won)}
    facts |= {name: award.get(name) for name in _SHOWN_TO_A_BIDDER}
    return [jobs, Table("Summary", ("name", "value"), _rows(facts))]


def _rows(facts: dict[str, Any]) -> list[tuple[Cell, Cell]]:
    return [(name, value) for name, value in facts.items() if isinstance(value, str | int | float)]


def _rules(request: AuctionRequest) -> Iterator[tuple[Cell, Cell]]:
    for category, reserve in (request.reserve_costs or {}).items():
        yield f"reserve_costs[{category}]", reserve
    for bidder, terms in (request.bidder_terms or {}).items():
        if terms.handicap is not None:
            yield f"bidder_terms[{bidder}].handicap", terms.handicap
        if terms.categories is not None:
            name = f"bidder_terms[{bidder}].categories"
            yield from ((name, category) for category in terms.categories or ["(none)"])
