"""`least_cost` over HTTP, beside the usual way to get its prices: a MIP per winner plus one.

    python -m benchmarks.least_cost [--seeds 3] [--jobs 16 50 ...] [--solver-seconds 4]

It prints a Markdown table. Each cell is a median over the seeds, with the worst in brackets. The
best known cost is the least of Truespan's, a greedy packing's and, on small markets, CP-SAT's.
"""

import argparse
import math
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import median

from benchmarks import capacitated_peers as peers
from benchmarks.capacitated_markets import SHAPES, Market, market
from benchmarks.instances import uniform
from benchmarks.measure import Measurement, fresh_server, measure

SUPPLIES = (0.8, 1.1, 2)
BIDDERS = {16: 5, 50: 20, 1_000: 50, 100_000: 500}
UNITS = {50: (10_000, 100), 1_000: (10_000, 100), 100_000: (100_000, 500)}
"""By job count, the makespan auction whose time is the unit. At 16 jobs the unit is the MIPs'."""
MOST_SEARCHED_JOBS = 50
"""Beyond this, a few seconds of CP-SAT end far above the greedy packing."""
MOST_PRICED_JOBS = 1_000


def excess(shares: Sequence[float]) -> str:
    return f"{median(shares):.2%} ({max(shares):.2%})"


def makespan_seconds(jobs: int, bidders: int, seeds: range) -> float:
    with fresh_server() as server:
        measure(server, uniform(5, 2, 0).body())
        return median(measure(server, uniform(jobs, bidders, s).body()).seconds for s in seeds)


def above_best_known(case: Market, run: Measurement, limit: float) -> float:
    cost: int = round(run.result["objective_value"])
    known = [cost, peers.greedy_cost(case)]
    if len(case.sizes) <= MOST_SEARCHED_JOBS:
        known.append(peers.mip(case, limit)[0])
    if min(known) < run.result["bound"] * (1 - 1e-12):
        raise RuntimeError("A peer's schedule costs less than the bound.")
    return cost / min(known) - 1


def beside_mips(pairs: Sequence[tuple[Market, Measurement]], limit: float) -> tuple[str, str]:
    """The MIPs' time, and Truespan's as a share of it."""
    if len(pairs[0][0].sizes) > MOST_PRICED_JOBS:
        return "not run", ""
    times = [peers.seconds_to_prices(case, run.result, limit) for case, run in pairs]
    ratio = median(run.seconds / (t or limit) for (_, run), t in zip(pairs, times, strict=True))
    typical = median(time or math.inf for time in times)
    if typical == math.inf:
        return f"over {limit:g} s", f"under {ratio:.2f}"
    return f"{typical:.2f} s", f"{ratio:.2f}"


def rows(options: argparse.Namespace) -> Iterator[Sequence[object]]:
    yield (
        *("Jobs x bidders", "Sizes", "Capacity / work", "Above best known", "Certified gap"),
        *("Time", "MIPs to equal", "Time / MIPs", "Time / makespan auction", "Peak memory"),
    )
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    needed = {UNITS[jobs] for jobs in options.jobs if jobs in UNITS}
    units = {shape: makespan_seconds(*shape, seeds) for shape in sorted(needed)}
    for jobs in options.jobs:
        bidders, limit = BIDDERS[jobs], options.solver_seconds
        with fresh_server() as server:
            measure(server, market(5, 2, "uniform", 1, options.reserve, 0).body())
            for shape, supply in product(SHAPES, SUPPLIES):
                cases = [market(jobs, bidders, shape, supply, options.reserve, s) for s in seeds]
                runs = [measure(server, case.body()) for case in cases]
                pairs = list(zip(cases, runs, strict=True))
                seconds = median(run.seconds for run in runs)
                yield (
                    *(f"{jobs:,} x {bidders}", shape, supply),
                    excess([above_best_known(case, run, limit) for case, run in pairs]),
                    *(excess([run.gap for run in runs]), f"{seconds:.3f} s"),
                    *beside_mips(pairs, limit),
                    f"{seconds / units[UNITS[jobs]]:.2f}" if jobs in UNITS else "",
                    f"{max(run.megabytes for run in runs):.0f} MB",
                )
    for (jobs, bidders), seconds in units.items():
        yield f"{jobs:,} x {bidders}", "makespan", "", "", "", f"{seconds:.3f} s", "", "", 1, ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, nargs="+", choices=BIDDERS, default=list(BIDDERS))
    parser.add_argument("--reserve", type=int, default=500, help="costs lie in 100..400")
    parser.add_argument("--solver-seconds", type=float, default=4, help="for each market's MIPs")
    for at, row in enumerate(rows(parser.parse_args())):
        print("|", " | ".join(map(str, row)), "|", flush=True)
        if at == 0:
            print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
