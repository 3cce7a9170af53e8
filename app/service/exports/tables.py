"""What the downloads hold. Programs read them, so columns are only ever added at the end."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from app.core.families import family_of
from app.core.numbers import positive
from app.service.currencies import DECIMALS
from app.service.schemas import AuctionRequest
from app.service.schemas.labels import Labels

Cell: TypeAlias = str | int | float | None

_SHOWN_TO_A_BIDDER = ("work", "load", "time", "payment", "payable", "max_gain")


@dataclass(frozen=True)
class Table:
    name: str
    header: Sequence[str]
    rows: Collection[Sequence[Cell]]
    decimals: dict[str, int] = field(default_factory=dict)
    """By header, for the columns of payable amounts."""


def left_out(request: AuctionRequest, shares: list[dict[str, Any]]) -> dict[str, str]:
    """The bidders whose bids were not admitted, each with the reason."""
    # The first release's results do not say who was above the reserve.
    reserve = request.reserve_cost and positive(request.reserve_cost, "reserve_cost")
    return {
        bid.bidder: "bid above the reserve"
        for bid in request.bids
        if reserve and bid.exact_cost() > reserve
    } | {
        share["bidder"]: f"not among the {request.max_winners:,} cheapest"
        for share in shares
        if share.get("left_out") == "max_winners"
    }


def costs_of(request: AuctionRequest) -> dict[str, float]:
    return {bid.bidder: float(bid.exact_cost()) for bid in request.bids}


def awards(request: AuctionRequest, result: dict[str, Any], *, reasons: bool = True) -> Table:
    """One row per bidder. With `reasons`, a column says why a bidder was left out."""
    shares, costs = result["allocations"], costs_of(request)
    excluded = left_out(request, shares)
    columns: dict[str, list[Cell]] = {
        "bidder": [share["bidder"] for share in shares],
        "cost": [costs[share["bidder"]] for share in shares],
        "job_count": [len(share["jobs"]) for share in shares],
        **{name: [share[name] for share in shares] for name in ("work", "load", "payment")},
    }
    decimals = {}
    if request.currency:
        columns["payable"] = [share.get("payable") for share in shares]
        columns["currency"] = [request.currency] * len(shares)
        decimals["payable"] = DECIMALS[request.currency]
    if reasons:
        columns["left_out"] = [excluded.get(share["bidder"]) for share in shares]
    if family_of(request.objective.kind).limits_work:
        columns |= {name: [share.get(name) for share in shares] for name in ("capacity", "time")}
    return Table("Awards", list(columns), list(zip(*columns.values(), strict=True)), decimals)


def schedule(request: AuctionRequest, result: dict[str, Any]) -> Table:
    """One row per job, in the order of the request. A job that nobody takes has no bidder."""
    owners = {job: share["bidder"] for share in result["allocations"] for job in share["jobs"]}
    rows = [(job.id, job.size, owners.get(job.id)) for job in request.jobs]
    return Table("Schedule", ("id", "size", "bidder"), rows)


def summary(request: AuctionRequest, result: dict[str, Any]) -> Table:
    """The terms and the totals, one to a row, under their names in the API.

    Then comes a row for each job that nobody takes.
    """
    terms = request.model_dump(exclude={"jobs", "bids", "curves"})
    objective = terms.pop("objective")
    if points := objective.get("points"):
        objective["points"] = ",".join(f"{point['load']}:{point['cost']}" for point in points)
    facts = {name: terms.pop(name) for name in ("title", "description")}
    facts |= {"objective": objective.pop("kind"), **objective, **terms, **result}
    unassigned = [("unassigned", job) for job in result.get("unassigned", [])]
    return Table("Summary", ("name", "value"), [*_rows(facts), *unassigned])


def whole_result(request: AuctionRequest, result: dict[str, Any]) -> list[Table]:
    return [awards(request, result), schedule(request, result), summary(request, result)]


def own_award(request: AuctionRequest, award: dict[str, Any]) -> list[Table]:
    """A bidder's jobs, one to a row, and then its payment. They hold nothing of its rivals."""
    won = set(award["jobs"])
    rows = [(job.id, job.size) for job in request.jobs if job.id in won]
    facts = request.model_dump(include=set(Labels.model_fields))
    facts |= {"bidder": award["bidder"], "job_count": len(won)}
    facts |= {name: award.get(name) for name in _SHOWN_TO_A_BIDDER}
    return [Table("Jobs", ("id", "size"), rows), Table("Summary", ("name", "value"), _rows(facts))]


def _rows(facts: dict[str, Any]) -> list[tuple[Cell, Cell]]:
    return [(name, value) for name, value in facts.items() if isinstance(value, str | int | float)]
