"""The sheet in which a bidder fills in its prices. The readers take it back as it is."""

from collections.abc import Collection, Sequence

from app.service.exports.table import Cell, LazyRows, Table
from app.service.schemas import Job
from app.service.schemas.rounds import RoundState

_LONGEST_DESCRIPTION = 1000


def price_sheet(terms: RoundState, jobs: Sequence[Job]) -> Table:
    """A row for each category that the bidder may win, with the price in its bid, if any."""
    own = (terms.bidder_terms or {}).get(terms.bidder or "")
    allowed: Collection[str] | None = None
    if own and own.categories is not None:
        allowed = set(own.categories)
    by_category: dict[str, list[Job]] = {}
    for job in jobs:
        if allowed is None or (job.category or job.id) in allowed:
            by_category.setdefault(job.category or job.id, []).append(job)
    prices = (terms.bid and terms.bid.prices) or {}
    reserves = terms.reserve_costs or {}

    def row(category: str) -> list[Cell]:
        members = by_category[category]
        shared = [
            text
            for name, text in (members[0].details or {}).items()
            if all((job.details or {}).get(name) == text for job in members)
        ]
        return [
            category,
            "; ".join(shared)[:_LONGEST_DESCRIPTION] or None,
            sum(job.size for job in members),
            reserves.get(category, terms.reserve_cost),
            prices.get(category, terms.bid.cost if terms.bid else None),
        ]

    price = f"Unit price ({terms.currency})" if terms.currency else "Unit price"
    header = ["Category", "Description", "Quantity", "Reserve", price]
    return Table("Prices", header, LazyRows(list(by_category), row))
