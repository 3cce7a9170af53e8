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
    if request.curves:
        parts.append(_curves(result))
    return "\n\n".join(parts)


def _heading(request: AuctionRequest) -> str:
    lines = [request.title or "", *(request.description or "").splitlines()]
    if request.currency or request.work_unit:
        money = f" in {request.currency}" if request.currency else ""
        lines.append(f"Costs are{money} per {request.work_unit or 'unit of work'}.")
    return "\n".join(printable(line) for line in lines if line)


def _awards(request: AuctionRequest, result: dict[str, Any]) -> str:
    shares, costs = result["allocations"], costs_of(request)
    works = [share["work"] for share in shares]
    loads = [share["load"] for share in shares]
    payments = [share["payment"] for share in shares]
    counts = [len(share["jobs"]) for share in shares]
    columns = [
        _padded(["Bidder", *(printable(share["bidder"]) for share in shares), "Total"]),
        _aligned(["Cost", *_figures([costs[share["bidder"]] for share in shares]), ""]),
        _aligned(["Jobs", *(f"{count:,}" for count in [*counts, sum(counts)])]),
        _aligned(["Work", *_figures([*works, math.fsum(works)])]),
        *_column_if_any("Capacity", [share.get("capacity") for share in shares]),
        *_column_if_any("Time", [share.get("time") for share in shares]),
        _aligned(["Load", *_figures([*loads, result["total_cost"]])]),
        _aligned(["Payment", *_figures([*payments, result["total_payment"]])]),
    ]
    if request.currency:
        amounts = [*(share["payable"] for share in shares), result["total_payable"]]
        columns.append(_aligned(["Payable", *(_money(each, request.currency) for each in amounts)]))
    columns.append(["Takes", *_job_lists(request, shares), ""])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def _column_if_any(header: str, values: list[float | None]) -> list[list[str]]:
    given = [value for value in values if value is not None]
    figures = iter(_figures(given))
    cells = ["" if value is None else next(figures) for value in values]
    return [_aligned([header, *cells, ""])] if given else []


def _job_lists(request: AuctionRequest, shares: list[dict[str, Any]]) -> list[str]:
    reasons = {bidder: f"({reason})" for bidder, reason in left_out(request, shares).items()}
    return [reasons.get(share["bidder"]) or _job_list(share["jobs"]) for share in shares]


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
        (printable(share["bidder"]) if at == 0 else "", step)
        for share in result["allocations"]
        for at, step in enumerate(share["curve"])
    ]
    columns = [
        _padded(["Work curve", *(bidder for bidder, _ in steps)]),
        _aligned(["From cost", *_figures([step["from_cost"] for _, step in steps])]),
        _aligned(["Work", *_figures([step["work"] for _, step in steps])]),
    ]
    return "\n".join("  ".join(row) for row in zip(*columns, strict=True))


def _percent(ratio: float) -> str:
    """A gap to three digits, rounded up, since it is stated as a limit."""
    gap = (Decimal(repr(ratio)) - 1) * 100
    return f"{Context(prec=3, rounding=ROUND_CEILING).normalize(gap):,f}%"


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
