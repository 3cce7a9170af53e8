"""A result as a table and a few plain sentences."""

import math
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

from rich.cells import cell_len

from app.cli.advice import advice
from app.service.currencies import DECIMALS
from app.service.exports.tables import costs_of, left_out
from app.service.readers import printable
from app.service.schemas import AuctionRequest

_OBJECTIVE_NAMES = {
    "makespan": "Makespan (the largest load)",
    "cover": "Cover (the smallest load)",
    "lp_norm": "Norm of the loads",
    "convex": "Sum of f(load)",
    "least_cost": "Cost (with unassigned work at the reserve)",
    "best_value": "Value (costs times handicaps, with unassigned work at its reserve)",
}
_CAP_SOURCES = {"reserve_cost": "the reserve", "max_winners": "the cheapest bid left out"}
_JOB_LIST_WIDTH = 36
_WIDEST_PADDING = 40


def report(request: AuctionRequest, result: dict[str, Any]) -> str:
    """Lines are never wrapped or squeezed to a terminal's width, which would cut figures."""
    parts = [_awards(request, result), _summary(request, result)]
    if heading := _heading(request):
        parts.insert(0, heading)
    if sentences := advice(request, result):
        parts.append("\n".join(sentences))
    if request.curves and result["allocations"][0]["curve"]:
        parts.append(_curves(result))
    return "\n\n".join(parts)


def _heading(request: AuctionRequest) -> str:
    lines = [request.title or "", *(request.description or "").splitlines()]
    if request.currency or request.work_unit:
        money = f" in {request.currency}" if request.currency else ""
        lines.append(f"Costs are{money} per {request.work_unit or 'unit of work'}.")
    return "\n".join(printable(line) for line in lines if line)


def _awards(request: AuctionRequest, result: dict[str, Any]) -> str:
    awards, costs = result["allocations"], costs_of(request)
    works = [award["work"] for award in awards]
    loads = [award["load"] for award in awards]
    payments = [award["payment"] for award in awards]
    counts = [len(award["jobs"]) for award in awards]
    columns = [
        _padded(["Bidder", *(printable(award["bidder"]) for award in awards), "Total"]),
        *_column_if_any("Cost", [costs.get(award["bidder"]) for award in awards]),
        _aligned(["Jobs", *(f"{count:,}" for count in [*counts, sum(counts)])]),
        _aligned(["Work", *_figures([*works, math.fsum(works)])]),
        *_column_if_any("Capacity", [award.get("capacity") for award in awards]),
        *_column_if_any("Time", [award.get("time") for award in awards]),
        _aligned(["Load", *_figures([*loads, result["total_cost"]])]),
        _aligned(["Payment", *_figures([*payments, result["total_payment"]])]),
    ]
    if request.currency:
        amounts = [*(award["payable"] for award in awards), result["total_payable"]]
        columns.append(_aligned(["Payable", *(_money(each, request.currency) for each in amounts)]))
    columns.append(["Takes", *_job_lists(request, awards), ""])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _column_if_any(header: str, values: list[float | None]) -> list[list[str]]:
    given = [value for value in values if value is not None]
    figures = iter(_figures(given))
    cells = ["" if value is None else next(figures) for value in values]
    return [_aligned([header, *cells, ""])] if given else []


def _job_lists(request: AuctionRequest, awards: list[dict[str, Any]]) -> list[str]:
    reasons = {bidder: f"({reason})" for bidder, reason in left_out(request, awards).items()}
    return [reasons.get(award["bidder"]) or _job_list(award["jobs"]) for award in awards]


def _job_list(jobs: list[str]) -> str:
    text = printable(", ".join(job[: _JOB_LIST_WIDTH + 1] for job in jobs[:_JOB_LIST_WIDTH]))
    return text if len(text) <= _JOB_LIST_WIDTH else text[: _JOB_LIST_WIDTH - 3] + "..."


def _summary(request: AuctionRequest, result: dict[str, Any]) -> str:
    value, bound = _figure(result["objective_value"]), _figure(result["bound"])
    quality = "No schedule is better."
    if result["certified_ratio"] > 1:
        side = "above" if request.objective.kind == "cover" else "below"
        quality = (
            f"No schedule is {side} {bound}, so the gap is at most "
            f"{_percent(result['certified_ratio'])}."
        )
    proven = result["proven_ratio"]
    if proven is None:
        proof = "no ratio is proved for other bids"
    elif proven == 1:
        proof = "optimal for any bids"
    else:
        proof = f"within {_percent(proven)} of the optimum for any bids"
    payment, cost = result["total_payment"], result["total_cost"]
    bill = _figure(payment)
    if request.currency:
        bill = f"{_money(result['total_payable'], request.currency)} {request.currency}"
    markup = f", which is {payment / cost:,.2f} times the bidders' cost" if cost else ""
    lines = [
        f"{_OBJECTIVE_NAMES[request.objective.kind]}: {value}. {quality}",
        f"The buyer pays {bill}{markup}.",
    ]
    if (gain := result.get("max_gain")) is not None:
        amount = f"{_at_most(gain)} {request.currency or ''}".rstrip()
        said = f"more than {amount}" if gain else "anything"
        lines.append(f"No bidder could have gained {said} by lying.")
    if request.max_winners and (source := result.get("price_cap_source")):
        cap = _figure(result["price_cap"])
        lines.append(f"No unit of work is paid more than {cap}, {_CAP_SOURCES[source]}.")
    if left := result.get("unassigned"):
        sizes = request.sizes_by_id()
        work, jobs = _figure(math.fsum(sizes[job] for job in left)), _job_list(left)
        lines.append(f"Unassigned: {len(left):,} of {len(sizes):,} jobs, with work {work}: {jobs}")
    return "\n".join([*lines, f"Engine: {printable(result['engine'])}, {proof}."])


def _curves(result: dict[str, Any]) -> str:
    steps = [
        (printable(award["bidder"]) if at == 0 else "", step)
        for award in result["allocations"]
        for at, step in enumerate(award["curve"])
    ]
    columns = [
        _padded(["Work curve", *(bidder for bidder, _ in steps)]),
        _aligned(["From cost", *_figures([step["from_cost"] for _, step in steps])]),
        _aligned(["Work", *_figures([step["work"] for _, step in steps])]),
    ]
    return "\n".join("  ".join(row) for row in zip(*columns, strict=True))


def _percent(ratio: float) -> str:
    return f"{_at_most((Decimal(repr(ratio)) - 1) * 100)}%"


def _at_most(limit: float | Decimal) -> str:
    """To three digits, and rounded up, since it is stated as a limit."""
    return f"{Context(prec=3, rounding=ROUND_CEILING).normalize(Decimal(str(limit))):,f}"


def _money(amount: float, currency: str) -> str:
    return f"{Decimal(repr(amount)):,.{DECIMALS[currency]}f}"


def _figure(value: float) -> str:
    return _figures([value])[0]


def _figures(values: list[float]) -> list[str]:
    """A column with one number of decimals: enough for cents, and for its smallest figure."""
    sizes = [value for value in values if value] or [1]
    if min(sizes) < 1e-6 or max(sizes) >= 1e15:
        return [f"{value:.6g}" for value in values]
    most = max(2, 3 - math.floor(math.log10(min(sizes))))
    decimals = next(
        places
        for places in range(most + 1)
        if all(round(value, places) == round(value, most) for value in values)
    )
    return [f"{value:,.{decimals}f}" for value in values]


def _aligned(cells: list[str]) -> list[str]:
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]


def _padded(cells: list[str]) -> list[str]:
    width = min(max(map(cell_len, cells)), _WIDEST_PADDING)
    return [cell + " " * (width - cell_len(cell)) for cell in cells]
