"""Whole auctions over HTTP, beside CP-SAT, Kovács's truthful LPT* and plain LPT.

    python -m benchmarks.auctions [--data FOLDER] [--seeds 5] [--only peers ...] [--plot FILE]

It prints Markdown tables. FOLDER holds real/, with job files, and pcmax/, with published optima.
"""

import argparse
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from statistics import mean, median

from app import core
from benchmarks import instances, peers
from benchmarks.instances import uniform
from benchmarks.measure import Measurement, fresh_server, measure, payment_share
from benchmarks.plot import Point, draw

Row = Sequence[object]

SIZES = [(16, 5), (30, 12), (200, 20), (1_000, 50), (10_000, 100), (100_000, 500)]
MIDDLE_SIZES = SIZES[2:5]
# Past this many pairs of job and machine, CP-SAT's model outgrows an ordinary machine's memory.
MOST_SOLVER_VARIABLES = 1_000_000


def percent(share: float) -> str:
    return f"{100 * share:.2f}%" if share < 0.1 else f"{100 * share:.0f}%"


def seconds(value: float) -> str:
    return f"{value:.3f} s" if value < 1 else f"{value:.1f} s"


def gaps(runs: Sequence[Measurement]) -> str:
    return f"{percent(median(run.gap for run in runs))} ({percent(max(run.gap for run in runs))})"


def typical_seconds(runs: Sequence[Measurement]) -> float:
    return median(run.seconds for run in runs)


def against_peers(options: argparse.Namespace) -> Iterator[Row]:
    yield (
        *("Jobs x bidders", "Gap (worst)", "Cold", "Cached", "On payments", "Peak memory"),
        *("Payment / cost", "CP-SAT to equal", "Cold / CP-SAT (worst)", "LPT* gap", "LPT gap"),
    )
    core.warm_up()
    points = []
    for jobs, bidders in SIZES:
        cases = [uniform(jobs, bidders, seed) for seed in options.seeds]
        with fresh_server() as server:
            measure(server, uniform(5, 2, 0).body())
            cold = [measure(server, case.body()) for case in cases]
            cached = [measure(server, case.body(), cached=True) for case in cases]
        pairs = list(zip(cases, cold, strict=True))
        lpt_star, lpt = (
            median(rule(case.sizes, case.costs) / run.result["bound"] - 1 for case, run in pairs)
            for rule in (peers.lpt_star, peers.lpt)
        )
        solver, ratio, solver_seconds = "not run", "", None
        if jobs * bidders <= MOST_SOLVER_VARIABLES:
            limit = options.solver_seconds
            times = [
                peers.cp_sat(case.sizes, case.costs, run.result["objective_value"], limit).seconds
                for case, run in pairs
            ]
            solver_seconds = median(time or math.inf for time in times)
            ratios = [run.seconds / (time or limit) for run, time in zip(cold, times, strict=True)]
            over = solver_seconds == math.inf
            solver = f"over {limit:g} s" if over else seconds(solver_seconds)
            ratio = f"{'under ' * over}{median(ratios):.2f} ({max(ratios):.2f})"
        gap = median(run.gap for run in cold)
        points.append(
            Point(cases[0].name, gap, lpt_star, lpt, typical_seconds(cold), solver_seconds)
        )
        yield (
            *(cases[0].name, gaps(cold), seconds(typical_seconds(cold))),
            *(seconds(typical_seconds(cached)), percent(payment_share(cases[0].body()))),
            f"{max(run.megabytes for run in cold):.0f} MB",
            f"{median(run.result['total_payment'] / run.result['total_cost'] for run in cold):.1f}",
            *(solver, ratio, percent(lpt_star), percent(lpt)),
        )
    if options.plot:
        draw(points, options.solver_seconds, options.plot)


def by_objective(options: argparse.Namespace) -> Iterator[Row]:
    names = ["makespan", "cover", "p = 2", "p = 2.5", "convex"]
    yield "Jobs x bidders", *names
    with fresh_server() as server:
        for jobs, bidders in MIDDLE_SIZES:
            cases = [uniform(jobs, bidders, seed) for seed in options.seeds]
            runs = [[measure(server, c.body(**c.objective(name))) for c in cases] for name in names]
            ratios = [typical_seconds(some) / typical_seconds(runs[0]) for some in runs]
            cells = (
                f"{gaps(some)}, {ratio:.1f}x" for some, ratio in zip(runs, ratios, strict=True)
            )
            yield cases[0].name, *cells


def by_effort(options: argparse.Namespace) -> Iterator[Row]:
    efforts = ["fast", "balanced", "best"]
    yield "Jobs x bidders", *efforts
    with fresh_server() as server:
        for jobs, bidders in SIZES[1:5]:
            cases = [uniform(jobs, bidders, seed) for seed in options.seeds[:3]]
            runs = [[measure(server, c.body(effort=effort)) for c in cases] for effort in efforts]
            yield (
                cases[0].name,
                *(f"{gaps(some)}, {seconds(typical_seconds(some))}" for some in runs),
            )


def by_epsilon(options: argparse.Namespace) -> Iterator[Row]:
    yield "Objective, 10,000 x 100", "epsilon", "Proven ratio", "Gap", "Cold"
    case = uniform(10_000, 100, options.seeds[0])
    with fresh_server() as server:
        for name in ["makespan", "cover", "p = 2", "convex"]:
            for epsilon in (10, 1, 0.2, 0.1, 0.01)[3 if name == "makespan" else 0 :]:
                try:
                    run = measure(server, case.body(epsilon=epsilon, **case.objective(name)))
                except core.InputError:
                    yield name, epsilon, "refused", "", ""
                    break
                proven = f"{run.result['proven_ratio']:.4f}"
                yield name, epsilon, proven, percent(run.gap), seconds(run.seconds)


def by_job_count(options: argparse.Namespace) -> Iterator[Row]:
    yield "Jobs x bidders", "Gap (worst)", "Cold", "Peak memory"
    for jobs in (200, 2_000, 20_000, 200_000):
        cases = [uniform(jobs, 20, seed) for seed in options.seeds[:3]]
        with fresh_server() as server:
            runs = [measure(server, case.body()) for case in cases]
        memory = f"{max(run.megabytes for run in runs):.0f} MB"
        yield cases[0].name, gaps(runs), seconds(typical_seconds(runs)), memory


def by_reserve(options: argparse.Namespace) -> Iterator[Row]:
    yield "Reserve", "Admitted", "Payment / cost", "Payment", "Makespan"
    cases = [uniform(1_000, 50, seed) for seed in options.seeds]
    with fresh_server() as server:
        free = [measure(server, case.body()).result for case in cases]
        for reserve in (None, 1600, 800, 400, 300, 200):
            terms = {"reserve_cost": reserve} if reserve else {}
            results = [measure(server, c.body(**terms), cached=None).result for c in cases]
            admitted = median(sum(x <= (reserve or x) for x in case.costs) for case in cases)
            markup = median(result["total_payment"] / result["total_cost"] for result in results)
            changes = (
                median(now[name] / then[name] for now, then in zip(results, free, strict=True))
                for name in ("total_payment", "objective_value")
            )
            yield reserve or "none", admitted, f"{markup:.2f}", *map(percent, changes)


def on_real_jobs(options: argparse.Namespace) -> Iterator[Row]:
    yield "Source", "Jobs x bidders", "Gap (worst)", "Slowest", "Peak memory", "LPT gap"
    every: list[Measurement] = []
    for cases in instances.real(options.data / "real", options.seeds):
        with fresh_server() as server:
            runs = [measure(server, case.body(), cached=None) for case in cases]
        pairs = zip(cases, runs, strict=True)
        lpt = median(peers.lpt(c.sizes, c.costs) / run.result["bound"] - 1 for c, run in pairs)
        every += runs
        yield (
            *(cases[0].name, f"{len(cases[0].sizes):,} x {len(cases[0].costs)}", gaps(runs)),
            seconds(max(run.seconds for run in runs)),
            *(f"{max(run.megabytes for run in runs):.0f} MB", percent(max(0, lpt))),
        )
    yield "All", "", gaps(every), "", "", ""


def on_published_optima(options: argparse.Namespace) -> Iterator[Row]:
    yield "Family", "Jobs x bidders", "Above the optimum", "Certified gap", "Cold", "LPT"
    excesses = []
    with fresh_server() as server:
        for case in instances.published(options.data / "pcmax"):
            assert case.optimum is not None
            run = measure(server, case.body())
            if run.result["bound"] > case.optimum * (1 + 1e-12):
                raise RuntimeError(f"The bound for {case.name} exceeds its published optimum.")
            excesses.append(run.result["objective_value"] / case.optimum - 1)
            yield (
                *(case.name, f"{len(case.sizes):,} x {len(case.costs)}", percent(excesses[-1])),
                *(percent(run.gap), seconds(run.seconds)),
                percent(peers.lpt(case.sizes, case.costs) / case.optimum - 1),
            )
    yield "Mean (worst)", "", f"{percent(mean(excesses))} ({percent(max(excesses))})", "", "", ""


SEEDED = {
    "peers": against_peers,
    "objectives": by_objective,
    "effort": by_effort,
    "epsilon": by_epsilon,
    "growth": by_job_count,
    "reserve": by_reserve,
}
FROM_DATA = {"real": on_real_jobs, "optima": on_published_optima}
TABLES: dict[str, Callable[[argparse.Namespace], Iterator[Row]]] = SEEDED | FROM_DATA


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seeds", type=int, default=5, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--solver-seconds", type=float, default=30)
    parser.add_argument("--only", nargs="+", choices=TABLES)
    parser.add_argument("--plot", type=Path)
    options = parser.parse_args()
    options.seeds = range(options.first_seed, options.first_seed + options.seeds)
    names = options.only or (TABLES if options.data else SEEDED)
    if not options.data and set(names) & set(FROM_DATA):
        parser.error("that table needs --data")
    for name in names:
        print(f"\n### {name}\n")
        for at, row in enumerate(TABLES[name](options)):
            print("|", " | ".join(map(str, row)), "|", flush=True)
            if at == 0:
                print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
