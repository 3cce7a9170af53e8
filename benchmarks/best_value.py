"""`best_value` over HTTP, beside the obvious way to run it: the plain MIP, once per winner.

    python -m benchmarks.best_value [--seeds 3] [--first-seed 0] [--markets small depots ...]
        [--solver-seconds 5] [--peer-seeds 1] [--only markets peers ...] [--data FOLDER]

It prints Markdown tables. Each cell is a median over the seeds, with the worst in brackets. Times
are also given in *units*: the time of a 10,000 x 100 makespan auction in the same run. Memory is
the peak of the server and its solvers together, on a server that has run no other market.
"""

import argparse
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import product
from pathlib import Path
from statistics import mean, median

from benchmarks import tender_peers as peers
from benchmarks.least_cost import makespan_seconds
from benchmarks.measure import Measurement, fresh_server, measure
from benchmarks.tables import Row, print_table
from benchmarks.tender_markets import MARKETS, Body, real_prices
from tests.core.best_value.planted import SHAPES, planted
from tests.support.service import Server

REAL = "real prices"
EFFORT_MARKETS = ("few jobs each", "agency")
PLANTED_SHAPES = ((20, 10), (50, 20), (90, 30), (200, 30))


class Bench:
    """Runs each market once, for all the tables that need it."""

    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.seeds = range(options.first_seed, options.first_seed + options.seeds)
        self._runs: dict[str, list[Measurement]] = {}

    @cached_property
    def unit(self) -> float:
        return makespan_seconds(10_000, 100, self.seeds)

    def bodies(self, name: str) -> list[Body]:
        if name == REAL:
            return [real_prices(self.options.data / "prices/models.csv", s) for s in self.seeds]
        return [MARKETS[name].body(seed) for seed in self.seeds]

    def runs(self, name: str) -> list[Measurement]:
        if name not in self._runs:
            with warm_server() as server:
                self._runs[name] = run_all(server, self.bodies(name))
        return self._runs[name]

    def times(self, runs: Sequence[Measurement]) -> tuple[str, str]:
        return f"{seconds(runs):.2f} s", f"{seconds(runs) / self.unit:.1f}"


@contextmanager
def warm_server() -> Iterator[Server]:
    with fresh_server() as server:
        measure(server, MARKETS["small"].body(-1))
        yield server


def run_all(server: Server, bodies: Iterable[Body]) -> list[Measurement]:
    """A plan holds nothing under `best_value`, so it does not matter whether it was cached."""
    return [measure(server, body, cached=None) for body in bodies]


def seconds(runs: Sequence[Measurement]) -> float:
    return median(run.seconds for run in runs)


def megabytes(runs: Sequence[Measurement]) -> float:
    return max(run.megabytes for run in runs)


def percent(fraction: float) -> str:
    """Only an exact 0 is shown as 0."""
    return f"{fraction:.4%}" if fraction else "0"


def certificates(runs: Sequence[Measurement]) -> Iterator[str]:
    """`max_gain` over the value, and the certified gap."""
    gains = [run.result["max_gain"] / run.result["objective_value"] for run in runs]
    for fractions in (gains, [run.gap for run in runs]):
        yield f"{percent(median(fractions))} ({percent(max(fractions))})"


def shape_of(body: Body) -> str:
    return f"{len(body['jobs']):,} x {len(body['bids'])}"


FIGURES = ("`max_gain` / value", "Certified gap", "Time", "Units")


def by_market(bench: Bench) -> Iterator[Row]:
    yield "Market", "Jobs x bidders", *FIGURES, "Peak memory"
    for name in bench.options.markets:
        runs, shape = bench.runs(name), shape_of(bench.bodies(name)[0])
        yield name, shape, *certificates(runs), *bench.times(runs), f"{megabytes(runs):.0f} MB"
    yield "makespan", "10,000 x 100", "", "", f"{bench.unit:.2f} s", 1, ""


def beside_peers(bench: Bench) -> Iterator[Row]:
    """At equal time, the MIPs share Truespan's time evenly, and the value is the main MIP's. The
    last column gives that MIP all of the time, as if the payments were free.
    """
    yield (
        *("Market", "Solver", "Time to equal values", "Truespan's time / that"),
        *("Value above Truespan's at equal time", "With all that time for one MIP"),
    )
    limit = bench.options.solver_seconds
    for name, (label, solver) in product(bench.options.markets, peers.SOLVERS.items()):
        pairs = zip(bench.bodies(name), bench.runs(name), strict=True)
        figures = []
        for body, run in list(pairs)[: bench.options.peer_seeds]:
            needed = peers.seconds_to_equal(solver, body, run.result, limit)
            allowances = run.seconds / (1 + len(peers.winners(run.result))), run.seconds
            excesses = (peers.excess_within(solver, body, run.result, t) for t in allowances)
            figures.append((needed, run.seconds / min(needed, limit), *excesses))
        needed, ratio, *excesses = map(median, zip(*figures, strict=True))
        if needed == math.inf:
            to_equal = f"over {limit:g} s", f"under {ratio:.2f}"
        else:
            to_equal = f"{needed:.2f} s", f"{ratio:.2f}"
        yield name, label, *to_equal, *map(percent, excesses)


def by_effort(bench: Bench) -> Iterator[Row]:
    yield "Market", "`effort`", *FIGURES
    chosen = bench.options.markets
    names = [name for name in chosen if name in EFFORT_MARKETS] or chosen
    balanced = {name: bench.runs(name) for name in names}
    with warm_server() as server:
        for name, effort in product(names, ("fast", "balanced", "best")):
            bodies = (body | {"effort": effort} for body in bench.bodies(name))
            runs = balanced[name] if effort == "balanced" else run_all(server, bodies)
            yield name, effort, *certificates(runs), *bench.times(runs)


def by_size(bench: Bench) -> Iterator[Row]:
    """The cloud market's first seed, and the same bidders with ten times the jobs."""
    yield "Jobs x bidders", *FIGURES, "Peak memory", "Time ratio", "Memory ratio"
    base, cloud = bench.runs("cloud")[:1], MARKETS["cloud"]
    larger = replace(cloud, jobs=10 * cloud.jobs)
    with warm_server() as server:
        grown = run_all(server, [larger.body(bench.seeds[0])])
    for market, runs in ((cloud, base), (larger, grown)):
        yield (
            *(f"{market.jobs:,} x {market.bidders}", *certificates(runs), *bench.times(runs)),
            f"{megabytes(runs):.0f} MB",
            f"{seconds(runs) / seconds(base):.1f}",
            f"{megabytes(runs) / megabytes(base):.1f}",
        )


def on_planted(bench: Bench) -> Iterator[Row]:
    yield "Jobs x bidders", "Sizes", "Mean above optimum", "Worst", "Optima found", *FIGURES

    def summary(excesses: list[float], runs: list[Measurement]) -> Row:
        found = f"{excesses.count(0)} of {len(excesses)}"
        above = percent(mean(excesses)), percent(max(excesses))
        return *above, found, *certificates(runs), *bench.times(runs)

    all_excesses, all_runs = [], []
    with warm_server() as server:
        for (jobs, bidders), shape in product(PLANTED_SHAPES, SHAPES):
            cases = [planted(jobs, bidders, shape, seed) for seed in bench.seeds]
            runs, excesses = run_all(server, (case.request for case in cases)), []
            for case, run in zip(cases, runs, strict=True):
                value = run.result["objective_value"]
                if not run.result["bound"] <= case.optimum <= value:
                    raise RuntimeError(
                        "The planted optimum is not between the bound and the value."
                    )
                excesses.append(value / case.optimum - 1)
            yield f"{jobs} x {bidders}", shape, *summary(excesses, runs)
            all_excesses += excesses
            all_runs += runs
    yield "All", "", *summary(all_excesses, all_runs)


TABLES = {
    "markets": by_market,
    "peers": beside_peers,
    "effort": by_effort,
    "growth": by_size,
    "planted": on_planted,
}


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="how many")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--markets", nargs="+", choices=[*MARKETS, REAL], help="for markets, peers and effort"
    )
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    parser.add_argument("--solver-seconds", type=float, default=5, help="for each tender's MIPs")
    parser.add_argument("--peer-seeds", type=int, default=1, help="how many the peers run")
    parser.add_argument("--data", type=Path, help="a folder that holds prices/models.csv")
    options = parser.parse_args()
    if min(options.seeds, options.peer_seeds, options.solver_seconds) <= 0:
        parser.error("--seeds, --peer-seeds and --solver-seconds must be above 0")
    has_prices = bool(options.data and (options.data / "prices/models.csv").is_file())
    if REAL in (options.markets or ()) and not has_prices:
        parser.error(f"'{REAL}' needs --data, a folder that holds prices/models.csv")
    options.markets = options.markets or [*MARKETS, *[REAL] * has_prices]
    return options


def main() -> None:
    bench = Bench(read_options())
    for name in bench.options.only:
        print(f"\n### {name}\n")
        print_table(TABLES[name](bench))


if __name__ == "__main__":
    main()
