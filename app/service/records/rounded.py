"""The first release's awards where sizes were rounded: it gave works and loads on the grid."""

from copy import copy
from dataclasses import replace

from app import core
from app.core.in_range.admission import Admitted
from app.service.readers.source import quoted
from app.service.records.findings import Findings, is_same, shown
from app.service.schemas import AuctionResult


def on_rounded_sizes(
    auction: core.Auction, topology: core.Topology, today: AuctionResult, findings: Findings
) -> AuctionResult:
    """Today's result with that release's awards. A bidder whom it underpaid gets a caveat."""
    as_if_exact = copy(auction)
    assert isinstance(auction.posed, Admitted)
    as_if_exact.posed = replace(auction.posed, grid=replace(auction.grid, errors=None))
    then = AuctionResult.model_validate(core.solve(as_if_exact, topology=topology).to_dict())
    findings.caveats.extend(
        f"result.allocations[{quoted(old.bidder)}].payment: {shown(old.payment)} was paid for "
        f"rounded sizes, but the jobs as given cost this bidder {shown(new.payment)}"
        for old, new in zip(then.allocations, today.allocations, strict=True)
        if not is_same(old.payment, new.payment)
    )
    awards = ("allocations", "total_cost", "total_payment")
    return today.model_copy(update={name: getattr(then, name) for name in awards})
