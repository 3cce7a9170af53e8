"""How large an auction the `ptas` engine takes, beside `exact` and `lattice`.

    python -m benchmarks.ptas_reach [--seeds 3] [--quick]

It prints two Markdown tables: the most jobs that each engine accepts, with the time that auction
takes; and two kinds of job list that `ptas` is meant for, under every objective. Each auction
runs in a process of its own, with compiled kernels, an empty topology cache and all payments.
"""

import argparse
import multiprocessing
import random
import resource
import sys
import time
from bisect import bisect_left
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from app.core import (
    Auction,
    Convex,
    Cover,
    LpNorm,
    Makespan,
    Objective,
    Options,
    TooLargeError,
    check_plan,
    plan_request,
    solve,
)
from app.core.topology import Engine

ENGINES: tuple[Engine, ...] = ("ptas", "exact", "lattice")
JOB_COUNTS = [*range(4, 41), 45, 50, 60, 80, 100, 150, 200, 300, 500, 1000, 3000, 10_000, 100_000]


class Case(NamedTuple):
    sizes: list[int]
    costs: list[float]


class Measure(NamedTuple):
    seconds: float
    megabytes: float
    states: int
    certified_ratio: float


def uniform(rng: random.Random, jobs: int) -> list[int]:
    return [rng.randint(1000, 100_000) for _ in range(jobs)]


def spread(rng: random.Random, jobs: int) -> list[int]:
    return [1, 2**40, *(int(2 ** rng.uniform(0, 40)) for _ in range(jobs - 2))]


def clusters(rng: random.Random, jobs: int) -> list[int]:
    """Three clusters, each 2% wide, so each lies in one mini-class or two."""
    centres = [1000 * 5**cluster * rng.uniform(1, 2) for cluster in range(3)]
    return [round(centres[job % 3] * rng.uniform(0.99, 1.01)) for job in range(jobs)]


def three_sizes(rng: random.Random, jobs: int) -> list[int]:
    sizes = uniform(rng, 3)
    return [sizes[job % 3] for job in range(jobs)]


SHAPES: dict[str, Callable[[random.Random, int], list[int]]] = {
    "uniform in 1,000..100,000": uniform,
    "spread from 1 to 2^40": spread,
    "three clusters, 2% wide": clusters,
    "three exact sizes": three_sizes,
}


def near_costs(rng: random.Random, bidders: int) -> list[float]:
    return [round(rng.uniform(1, 4), 3) for _ in range(bidders)]


def objectives(case: Case) -> dict[str, Objective]:
    """The four objectives. The convex one bends around the balanced load."""
    load = round(sum(case.sizes) / sum(1 / cost for cost in case.costs))
    return {
        "makespan": Makespan(),
        "cover": Cover(),
        "lp_norm, p = 2.5": LpNorm(2.5),
        "convex": Convex([(0, 0), (load, load), (2 * load, 5 * load), (3 * load, 20 * load)]),
    }


def timed(case: Case, options: Options) -> Measure:
    def auction(sizes: list[int]) -> Auction:
        jobs = {f"job {at}": size for at, size in enumerate(sizes)}
        bids = {f"bidder {at}": cost for at, cost in enumerate(case.costs)}
        reserve = 2 * max(case.costs) if isinstance(options.objective, Cover) else None
        return Auction(jobs, bids, options, reserve_cost=reserve)

    solve(auction(case.sizes[: len(case.costs) + 1]))  # Loads the kernels.
    started = time.perf_counter()
    result = solve(auction(case.sizes))
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return Measure(seconds, megabytes, result.plan.states, result.certified_ratio)


def measure(case: Case, options: Options) -> Measure:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(timed, case, options).result()


def is_refused(sizes: list[int], bidders: int, options: Options) -> bool:
    try:
        check_plan(plan_request(sizes, bidders, options))
    except TooLargeError:
        return True
    return False


def reach(shape: str, bidders: int, engine: Engine, counts: list[int]) -> str:
    """The longest accepted prefix of one seeded job list, and how that auction goes."""
    rng, options = random.Random(0), Options(engine=engine)
    costs, sizes = near_costs(rng, bidders), SHAPES[shape](rng, counts[-1])
    fitting = bisect_left(counts, True, key=lambda jobs: is_refused(sizes[:jobs], bidders, options))
    if not fitting:
        return "none"
    jobs = counts[fitting - 1]
    seen = measure(Case(sizes[:jobs], costs), options)
    more = "+" if fitting == len(counts) else ""
    return f"{jobs:,}{more} ({seen.seconds:.1f} s, {seen.megabytes:,.0f} MB)"


def print_reach(shapes: list[str], bidder_counts: list[int], counts: list[int]) -> None:
    print("| Sizes | Bidders | Most jobs: `ptas` | `exact` | `lattice` |\n|---|---|---|---|---|")
    for shape in shapes:
        for bidders in bidder_counts:
            cells = " | ".join(reach(shape, bidders, engine, counts) for engine in ENGINES)
            print(f"| {shape} | {bidders} | {cells} |", flush=True)


def print_cases(name: str, cases: list[Case]) -> None:
    served = [c for c in cases if not is_refused(c.sizes, len(c.costs), Options(engine="ptas"))]
    rows: dict[str, list[Measure]] = {}
    for case in served:
        for label, objective in objectives(case).items():
            rows.setdefault(label, []).append(measure(case, Options(objective, engine="ptas")))
    for label, seen in rows.items():
        seconds, megabytes, states, ratio = map(max, zip(*seen, strict=True))
        print(
            f"| {name} | {label} | {len(served)} of {len(cases)} | {states:,} | {seconds:.2f} s "
            f"| {megabytes:,.0f} MB | {ratio:.4f} |",
            flush=True,
        )
    if not served:
        print(f"| {name} | all | 0 of {len(cases)} | | | | |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the script")
    arguments = parser.parse_args()
    if arguments.quick:
        print_reach(list(SHAPES)[:1], [3], JOB_COUNTS[:3])
    else:
        print_reach(list(SHAPES), [4], JOB_COUNTS)

    rngs = [random.Random(seed) for seed in range(1 if arguments.quick else arguments.seeds)]
    jobs = 9 if arguments.quick else 30
    print(
        "\n| Auction | Objective | Seeds served | Most states | Longest time | Peak memory "
        "| Worst certified ratio |\n|---|---|---|---|---|---|---|"
    )
    print_cases(
        "7 jobs from 1 to 2^40, 3 bidders with costs from 1 to 2^25",
        [Case(spread(rng, 7), [1, round(2 ** rng.uniform(0, 25)), 2**25]) for rng in rngs],
    )
    print_cases(
        f"{jobs} jobs in three clusters, 4 bidders",
        [Case(clusters(rng, jobs), near_costs(rng, 4)) for rng in rngs],
    )


if __name__ == "__main__":
    main()
