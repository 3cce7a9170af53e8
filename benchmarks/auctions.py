"""Whole auctions over HTTP, beside CP-SAT, Kovács's truthful LPT* and plain LPT.

    python -m benchmarks.auctions [--data FOLDER] [--seeds 5] [--only peers ...] [--plot FILE]

It prints Markdown tables. FOLDER holds real/, with job files, and pcmax/, with published optima.
"""

import argparse
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product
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
EVERYDAY_SIZES = [(24, 24), (30, 12), (40, 60), (50, 20), (70, 45), (100, 40), (200, 60)]
COVER_SIZES = [(24, 12), (50, 20), (100, 40), (100, 50), (200, 60)]
# Past this many pairs of job and machine, CP-SAT's model outgrows an ordinary machine's memory.
MOST_SOLVER_VARIABLES = 1_000_000


def percent(fraction: float) -> str:
    return f"{100 * fraction:.2f}%" if fraction < 0.1 else f"{100 * fraction:.0f}%"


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


def on_everyday_auctions(options: argparse.Namespace) -> Iterator[Row]:
    yield (
        *("Jobs x bidders", "Time (worst)", "Gap (worst)", "On LPT, mean (worst)"),
        *("CP-SAT equals it", "Hinted CP-SAT equals it"),
    )
    with fresh_server() as server:
        unit = typical_seconds([measure(server, uniform(10_000, 100, s).body()) for s in range(3)])
        for jobs, bidders in EVERYDAY_SIZES:
            cases = [c for s in options.seeds[:3] for c in instances.everyday(jobs, bidders, s)]
            runs = [measure(server, case.body()) for case in cases]
            values = [run.result["objective_value"] for run in runs]
            trials = list(zip(cases, values, (run.seconds for run in runs), strict=True))
            on_lpt = [value / peers.lpt(c.sizes, c.costs) - 1 for c, value, _ in trials]
            equalled = (
                sum(
                    peers.cp_sat(c.sizes, c.costs, value, limit, is_hinted=hint).seconds is not None
                    for c, value, limit in trials
                )
                for hint in (False, True)
            )
            slowest = max(run.seconds for run in runs)
            yield (
                cases[0].name,
                f"{typical_seconds(runs) / unit:.2f} ({slowest / unit:.2f})",
                *(gaps(runs), f"{mean(on_lpt):+.1%} ({max(on_lpt):+.1%})"),
                *(f"{count} of {len(cases)}" for count in equalled),
            )


def for_cover(options: argparse.Namespace) -> Iterator[Row]:
    yield "Jobs x bidders", "Time (worst)", "Gap (worst)", "Greedy's lead, mean (worst)"
    with fresh_server() as server:
        unit = typical_seconds([measure(server, uniform(10_000, 100, s).body()) for s in range(3)])
        for jobs, bidders in COVER_SIZES:
            cases = [c for s in options.seeds[:3] for c in instances.everyday(jobs, bidders, s)]
            runs = [measure(server, case.body(**case.objective("cover"))) for case in cases]
            leads = [
                peers.greedy_cover(case.sizes, case.costs) / run.result["objective_value"] - 1
                for case, run in zip(cases, runs, strict=True)
            ]
            slowest = max(run.seconds for run in runs)
            yield (
                cases[0].name,
                f"{typical_seconds(runs) / unit:.2f} ({slowest / unit:.2f})",
                *(gaps(runs), f"{mean(leads):+.1%} ({max(leads):+.1%})"),
            )


def on_crowds(options: argparse.Namespace) -> Iterator[Row]:
    yield "Jobs x bidders", "Spread", "Cold", "Gap (worst)", "On LPT, mean (worst)"
    with fresh_server() as server:
        for spread in (15, 100):
            cases = [instances.crowd(1_000, spread, seed) for seed in options.seeds]
            runs = [measure(server, case.body()) for case in cases]
            on_lpt = [
                run.result["objective_value"] / peers.lpt(case.sizes, case.costs) - 1
                for case, run in zip(cases, runs, strict=True)
            ]
            yield (
                *(cases[0].name, spread, seconds(typical_seconds(runs)), gaps(runs)),
                f"{mean(on_lpt):+.1%} ({max(on_lpt):+.1%})",
            )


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
    yield "Jobs x bidders", "Objective", "epsilon", "Proven ratio", "Gap", "Time"
    with fresh_server() as server:
        for jobs, epsilons in ((10_000, (None, 0.01)), (100_000, (0.01,))):
            case = uniform(jobs, 100, options.seeds[0])
            plain = measure(server, case.body()).seconds
            for name, epsilon in product(["makespan", "cover", "p = 2", "convex"], epsilons):
                body = case.body(**case.objective(name)) | ({"epsilon": epsilon} if epsilon else {})
                try:
                    run = measure(server, body, cached=None)
                except core.InputError:
                    yield case.name, name, epsilon, "refused", "", ""
                    continue
                proven, time = f"{run.result['proven_ratio']:.4f}", f"{run.seconds / plain:.1f}x"
                yield case.name, name, epsilon or "none", proven, percent(run.gap), time


def by_job_count(options: argparse.Namespace) -> Iterator[Row]:
    yield "Jobs x bidders", "Gap (worst)", "Cold", "Peak memory"
    for jobs in (200, 2_000, 20_000, 200_000):
        cases = [uniform(jobs, 20, seed) for seed in options.seeds[:3]]
        with fresh_server() as server:
            runs = [measure(server, case.body()) for case in cases]
        memory = f"{max(run.megabytes for run in runs):.0f} MB"
        yield cases[0].name, gaps(runs), seconds(typical_seconds(runs)), memory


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
    "everyday": on_everyday_auctions,
    "cover": for_cover,
    "crowds": on_crowds,
    "objectives": by_objective,
    "effort": by_effort,
    "epsilon": by_epsilon,
    "growth": by_job_count,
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
