"""The explanation of a `best_value` award, which has no curve: the bid scaled by a few factors.

Its probe is the auction's own request, with a `scale` that names the bidder. A solver answers that
with the scaled outcomes in place of a result.
"""

import hashlib
import json
from dataclasses import dataclass, field

from app import core
from app.core.best_value.scaling import scaled_outcomes
from app.core.best_value.tender import Tender
from app.core.parallel import Progress
from app.service.intake import restore
from app.service.json_text import to_json
from app.service.ports import Evidence, Submission
from app.service.schemas import Allocation, Status
from app.service.schemas.explanations import Explanation, ScaledBid

FACTORS = (0.8, 0.9, 0.95, 1.05, 1.1, 1.25)
# A fixed sentence, since a probe's own error may speak of rivals and their bids.
_FAILED = "What other bids would have brought could not be worked out within the service's limits."


@dataclass(frozen=True)
class TenderCase:
    """One bidder's award in a finished `best_value` auction."""

    evidence: Evidence
    award: Allocation = field(repr=False)

    @property
    def key(self) -> str:
        """Names this bidder's probe among those of the auction."""
        return hashlib.sha256(self.award.bidder.encode()).hexdigest()

    def probe(self) -> Submission:
        request = json.loads(self.evidence.request)
        body = to_json(request | {"scale": [self.award.bidder, self.award.value_without]})
        counts = len(request["jobs"]), len(request["bids"])
        return Submission(body, restore("auction", body), *counts, idempotency_key=self.key)

    def explain(self, status: Status, probed: Evidence | None = None) -> Explanation:
        """The explanation, given the probe's status and, once that is done, its evidence."""
        award, request = self.award, json.loads(self.evidence.request)
        own = next(bid for bid in request["bids"] if bid["bidder"] == award.bidder)
        terms = (request.get("bidder_terms") or {}).get(award.bidder, {})
        profit = award.payment - award.load
        as_bid = ScaledBid(
            factor=1, work=award.work, cost=award.load, payment=award.payment, profit=profit
        )
        others = json.loads(probed.result)["scaled"] if probed else []
        has_failed = not probed and status not in ("queued", "running")
        return Explanation(
            bidder=award.bidder,
            cost=own.get("cost"),
            status="failed" if has_failed else status,
            reason=_FAILED if has_failed else None,
            steps=[],
            load=award.load,
            saving=profit * (terms.get("handicap") or 1),
            max_gain=award.max_gain,
            scaled=sorted(
                [as_bid, *map(ScaledBid.model_validate, others)], key=lambda row: row.factor
            ),
        )


def answer_probe(
    auction: core.Auction, scale: tuple[str, float], progress: Progress, threads: int
) -> bytes:
    assert isinstance(auction.posed, Tender)
    outcomes = scaled_outcomes(auction.posed, *scale, FACTORS, progress, threads)
    return to_json({"scaled": [outcome._asdict() for outcome in outcomes]})
