"""Seeded tenders whose bidders have price tables, fees and capacities, as request bodies."""

import csv
import random
from collections import defaultdict
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Any

Body = dict[str, Any]

_GOING_RATES = (80, 200)


@dataclass(frozen=True)
class Market:
    jobs: int
    bidders: int
    categories: int | None
    """None where each job is its own."""
    priced: float
    """The fraction of the price table that is filled."""
    supply: float
    """The total capacity over the total work."""
    fees: float
    """All the bidders' fees together, over the cost of all the work at the mean going rate."""
    max_winners: int | None = None

    def body(self, seed: int) -> Body:
        """Sizes are log-normal, around 1,100. A bidder's prices lie within 15% of its own level,
        which is 0.8 to 1.3 times the going rates. Capacities lie within a factor of 3.
        """
        rng = random.Random(f"{self.bidders} {self.categories} {self.supply} {seed}")
        rates = [rng.uniform(*_GOING_RATES) for _ in range(self.categories or self.jobs)]
        tables = [self._price_table(rates, rng) for _ in range(self.bidders)]
        scales = [(rng.uniform(1, 3), rng.uniform(0, 2)) for _ in tables]
        # The jobs come last, so that a market with more of them keeps its bidders.
        kinds = [rng.randrange(len(rates)) if self.categories else at for at in range(self.jobs)]
        sizes = [ceil(rng.lognormvariate(7, 0.9)) for _ in kinds]
        room = self.supply * sum(sizes) / sum(scale for scale, _ in scales)
        mean_fee = self.fees * sum(sizes) * sum(_GOING_RATES) / 2 / self.bidders
        used = set(kinds)
        bids = [
            {
                "bidder": f"b{at:03}",
                "prices": {f"c{kind}": price for kind, price in table.items() if kind in used},
                "capacity": ceil(room * capacity),
                "fixed_fee": round(mean_fee * fee),
            }
            for at, (table, (capacity, fee)) in enumerate(zip(tables, scales, strict=True))
        ]
        reserves = {f"c{kind}": round(2 * (1 + self.fees) * rates[kind]) for kind in sorted(used)}
        body = _body(sizes, [f"c{kind}" for kind in kinds], bids, reserves)
        return body | {"max_winners": self.max_winners} if self.max_winners else body

    def _price_table(self, rates: list[float], rng: random.Random) -> dict[int, int]:
        level, sure = rng.uniform(0.8, 1.3), rng.randrange(len(rates))
        kinds = [kind for kind in range(len(rates)) if rng.random() < self.priced] or [sure]
        return {kind: round(level * rates[kind] * rng.uniform(0.85, 1.15)) for kind in kinds}


MARKETS = {
    "small": Market(16, 5, categories=3, priced=0.7, supply=1.4, fees=0.05),
    "translation": Market(40, 7, categories=3, priced=0.6, supply=1.6, fees=0.02),
    "studio": Market(120, 5, categories=3, priced=0.9, supply=1.3, fees=0),
    "few jobs each": Market(50, 20, categories=5, priced=0.5, supply=1.3, fees=0.02),
    "agency": Market(200, 20, categories=8, priced=0.5, supply=1.5, fees=0.03),
    "line items": Market(300, 15, None, priced=0.6, supply=5, fees=0.05, max_winners=5),
    "tight line items": Market(300, 15, None, priced=0.6, supply=1.5, fees=0.05),
    "depots": Market(100, 20, None, priced=1, supply=3, fees=1),
    "marketplace": Market(1_000, 50, categories=20, priced=0.3, supply=1.5, fees=0.02),
    "cloud": Market(10_000, 100, categories=30, priced=0.2, supply=1.5, fees=0.01),
}


def real_prices(path: Path, seed: int) -> Body:
    """Providers' prices from a CSV file of `provider`, `model` and `price`. The rest is made up.

    Each model has ten jobs, and a reserve of twice its highest price. A provider has room for one
    to five times an equal share of the work.
    """
    rng, tables, reserves = random.Random(f"real {seed}"), defaultdict(dict), defaultdict(float)
    with path.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            tables[row["provider"]][row["model"]] = price = float(row["price"])
            reserves[row["model"]] = max(reserves[row["model"]], 2 * price)
    kinds = [model for model in reserves for _ in range(10)]
    sizes = [ceil(rng.lognormvariate(4, 1)) for _ in kinds]
    share = sum(sizes) / len(tables)
    bids = [
        {"bidder": provider, "prices": table, "capacity": ceil(share * rng.uniform(1, 5))}
        for provider, table in tables.items()
    ]
    return _body(sizes, kinds, bids, dict(reserves))


def _body(sizes: list[int], kinds: list[str], bids: list[Body], reserves: dict[str, Any]) -> Body:
    jobs = enumerate(zip(sizes, kinds, strict=True))
    return {
        "jobs": [{"id": f"j{at:06}", "size": size, "category": kind} for at, (size, kind) in jobs],
        "bids": [bid for bid in bids if bid["prices"]],
        "objective": {"kind": "best_value"},
        "reserve_costs": reserves,
    }
