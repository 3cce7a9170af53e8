"""What the buyer pays under each kind of terms. Nothing is timed, so every run prints the same.

    python -m benchmarks.bills [--seeds 5] [--only caps markets capacities]

It prints Markdown tables. Each cell is a median over the seeds, with the largest in brackets.
"""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from statistics import median
from typing import Any

from app import core
from app.service.schemas import AuctionRequest
from benchmarks.capacitated_markets import market
from benchmarks.instances import uniform
from benchmarks.tables import Row, print_table

CAPS: list[dict[str, int]] = [
    {},
    *({"max_winners": count} for count in (49, 45, 25)),
    *({"reserve_cost": reserve} for reserve in (1600, 800, 400, 300, 200)),
]
MARKETS = [(16, 5), (200, 10), (1_000, 50), (40, 60)]


def solve(body: dict[str, Any]) -> core.Result:
    return core.solve(AuctionRequest.model_validate(body).to_auction())


def spread(values: Iterable[float], form: str) -> str:
    listed = list(values)
    return f"{median(listed):{form}} ({max(listed):{form}})"


def markups(results: Sequence[core.Result]) -> str:
    return spread((result.total_payment / result.total_cost for result in results), ".2f")


def changes(results: Sequence[core.Result], free: Sequence[core.Result]) -> tuple[str, str]:
    """The bill and the makespan, as shares of those without a cap."""
    pairs = list(zip(results, free, strict=True))
    return (
        spread((now.total_payment / then.total_payment for now, then in pairs), ".0%"),
        spread((now.objective_value / then.objective_value for now, then in pairs), ".1%"),
    )


def by_cap(seeds: range) -> Iterator[Row]:
    yield "Terms", "Admitted", "Markup", "Bill", "Makespan"
    cases = [uniform(1_000, 50, seed) for seed in seeds]
    free = [solve(case.body()) for case in cases]
    for terms in CAPS:
        results = [solve(case.body(**terms)) for case in cases] if terms else free
        admitted = median(sum(not share.left_out for share in r.allocations) for r in results)
        name = ", ".join(f"`{field}` {value}" for field, value in terms.items())
        yield name or "No cap", f"{admitted:g}", markups(results), *changes(results, free)


def by_market(seeds: range) -> Iterator[Row]:
    yield "Jobs x bidders", "Markup with no cap", "Markup with one left out", "Bill", "Makespan"
    for jobs, bidders in MARKETS:
        cases = [uniform(jobs, bidders, seed) for seed in seeds]
        free = [solve(case.body()) for case in cases]
        capped = [solve(case.body(max_winners=bidders - 1)) for case in cases]
        yield cases[0].name, markups(free), markups(capped), *changes(capped, free)


def by_capacity(seeds: range) -> Iterator[Row]:
    reserves = (500, 1_000)
    yield (
        *("Jobs x bidders", "Capacity / work"),
        *(f"Markup at a reserve of {reserve:,}" for reserve in reserves),
        f"Work unassigned at {reserves[0]}",
    )
    for (jobs, bidders), supply in product([(16, 5), (1_000, 50)], (0.8, 1.1, 2)):
        cases = [[market(jobs, bidders, "uniform", supply, r, s) for s in seeds] for r in reserves]
        results = [[solve(case.body()) for case in some] for some in cases]
        unassigned = (
            1 - sum(share.work for share in result.allocations) / sum(case.sizes)
            for case, result in zip(cases[0], results[0], strict=True)
        )
        yield f"{jobs:,} x {bidders}", supply, *map(markups, results), spread(unassigned, ".0%")


TABLES = {"caps": by_cap, "markets": by_market, "capacities": by_capacity}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5, help="how many")
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    options = parser.parse_args()
    for name in options.only:
        print(f"\n### {name}\n")
        print_table(TABLES[name](range(options.seeds)))


if __name__ == "__main__":
    main()
