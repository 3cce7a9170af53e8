"""Hunts for small auctions that take long: `python -m benchmarks.worst_cases --cases 500`.

Each case is drawn from its number alone, so `--first N --cases 1` runs case N again. A time is the
CPU time of planning and solving, as a multiple of the unit: that of a default makespan auction of
10,000 uniform jobs on 100 bidders.
"""

import argparse
import math
import random
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from typing import Any

from app import core
from benchmarks.instances import uniform

OBJECTIVES = ("makespan", "cover", "lp_norm", "convex")
_EXPONENTS = (1, 1 + 1e-12, 1.000001, 1.01, 1.5, 2, 2, 2.5, 3, 7, 40, 63.5, 100, 1000, 1e6, 1e9)
_Draw = Callable[[random.Random, int], list[Any]]


def _each(draw: Callable[[random.Random], Any]) -> _Draw:
    return lambda rng, count: [draw(rng) for _ in range(count)]


def _few(draw: _Draw) -> _Draw:
    return lambda rng, count: rng.choices(draw(rng, rng.randint(2, 8)), k=count)


def _with_giants(draw: _Draw) -> _Draw:
    def with_giants(rng: random.Random, count: int) -> list[Any]:
        sizes, factor = draw(rng, count), 10 ** rng.choice([1, 2, 4, 9])
        giants = rng.choice([1, 1, 2, 5, count // 3])
        return [size * factor for size in sizes[:giants]] + sizes[giants:]

    return with_giants


def _nearly_equal(rng: random.Random, count: int) -> list[float]:
    apart = rng.choice([2**-52, 1e-14, 1e-9, 1e-4])
    return [1 + rng.randint(0, count) * apart for _ in range(count)]


_UNIFORM = _each(lambda rng: rng.randint(1_000, 100_000))
# Sums of decimals in doubles, such as 0.30000000000000004, need a very fine grid.
_NOISY = _each(lambda rng: math.ceil(rng.lognormvariate(9, 1.5)) * 0.001)
_SIZES: dict[str, _Draw] = {
    "uniform": _UNIFORM,
    "small": _each(lambda rng: rng.randint(1, 20)),
    "skewed": _each(lambda rng: math.ceil(rng.lognormvariate(8, 2))),
    "noisy": _NOISY,
    "noisy duplicates": _each(lambda rng: rng.randint(1, 7) * 0.1),
    "span 1e9": _each(lambda rng: round(10 ** rng.uniform(0, 9))),
    "duplicates": _few(_UNIFORM),
    "nearly equal": _each(lambda rng: 10**9 + rng.randint(0, 50)),
    "giants": _with_giants(_UNIFORM),
    "noisy giants": _with_giants(_NOISY),
    "duplicate giants": _with_giants(_few(_UNIFORM)),
}
_NARROW = _each(lambda rng: round(rng.uniform(1, 4), 2))
_COSTS: dict[str, _Draw] = {
    "narrow": _NARROW,
    "equal": lambda rng, count: [rng.choice([1, 1 / 3])] * count,
    "nearly equal": _nearly_equal,
    "classes": _few(_NARROW),
    "whole": _each(lambda rng: rng.randint(1, 4)),
    "speeds": _each(lambda rng: core.cost_of_speed(rng.uniform(1, 4))),
    "spread 100": _each(lambda rng: round(10 ** rng.uniform(0, 2), 2)),
    "spread 1e6": _each(lambda rng: 10 ** rng.uniform(0, 6)),
}


def _convex(rng: random.Random, balanced_load: float) -> core.Convex:
    """An f with kinks around the load at which all machines would finish together."""
    pieces, growth = rng.choice([(1, 1), (2, 3), (2, 10**6), (3, 3), (4, 2), (30, Fraction(9, 8))])
    width = Fraction(f"{balanced_load * rng.choice([0.3, 0.7, 1, 1.5]) / (1 + pieces // 10):.3g}")
    costs = accumulate((width * growth**piece for piece in range(pieces)), initial=0)
    return core.Convex([(width * at, cost) for at, cost in enumerate(costs)])


@dataclass(frozen=True)
class Case:
    name: str
    sizes: list[Any]
    costs: list[Any]
    objective: core.Objective
    reserve: Any = None

    def auction(self, **options: Any) -> core.Auction:
        jobs = {f"j{at:06}": size for at, size in enumerate(self.sizes)}
        bids = {f"b{at:04}": cost for at, cost in enumerate(self.costs)}
        terms = core.Options(self.objective, **options)
        return core.Auction(jobs, bids, terms, reserve_cost=self.reserve)


def draw_case(number: int, kind: str, most_jobs: int = 200, most_bidders: int = 60) -> Case:
    rng = random.Random(f"{kind} {number}")
    jobs = max(2, round(most_jobs * rng.choice([0.06, 0.08, 0.12, 0.2, 0.3, 0.5, 0.75, 1])))
    bidders = max(2, round(most_bidders * rng.choice([0.05, 0.13, 0.27, 0.5, 0.75, 1, 1])))
    bidders = min(bidders, jobs) if kind == "cover" else bidders
    size_kind, cost_kind = rng.choice(list(_SIZES)), rng.choice(list(_COSTS))
    sizes, costs = _SIZES[size_kind](rng, jobs), _COSTS[cost_kind](rng, bidders)
    objective: core.Objective = core.Cover() if kind == "cover" else core.Makespan()
    label = kind
    if kind == "lp_norm":
        objective = core.LpNorm(p := rng.choice(_EXPONENTS))
        label = f"p = {p:.13g}"
    elif kind == "convex":
        objective = _convex(rng, sum(sizes) / sum(1 / float(cost) for cost in costs))
        label = f"convex of {len(objective.slopes)} pieces"
    reserve = 2 * max(costs) if kind == "cover" or rng.random() < 0.3 else None
    name = f"case {number}, {label}, {jobs} x {bidders}, {size_kind} sizes, {cost_kind} costs"
    return Case(name, sizes, costs, objective, reserve)


def known_cases() -> Iterator[tuple[Case, float]]:
    """The slowest kinds of request with an epsilon that are known, each with its epsilon."""
    usual, rng = uniform(10_000, 100, seed=0), random.Random(0)
    for factor in (10**4, 10**6):
        costs = [cost * (1 if at in (10, 80) else factor) for at, cost in enumerate(usual.costs)]
        name = f"makespan, {usual.name}, two bidders {factor:,} times cheaper"
        yield Case(name, usual.sizes, costs, core.Makespan()), 0.01
    sizes = [*(rng.randint(1, 250) for _ in range(22)), 10**5, 10**6]
    costs = [*(rng.randint(250, 500) for _ in range(8)), 55, 80]
    yield Case("cover, 24 x 10, two giants", sizes, costs, core.Cover(), 500), 0.3


class _OutOfTimeError(Exception):
    """The case has run for as long as the hunt allows."""


def cpu_seconds(auction: core.Auction, most: float = math.inf) -> tuple[float, float]:
    """The time of planning, and that of planning and solving. A solve is stopped past `most`."""
    started = time.process_time()

    def stop_if_late(_: float) -> None:
        if time.process_time() - started > most:
            raise _OutOfTimeError

    topology = core.plan(auction.plan_request)
    planning = time.process_time() - started
    with suppress(_OutOfTimeError):
        core.solve(auction, topology=topology, progress=stop_if_late, threads=1)
    return planning, time.process_time() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=100, help="how many for each objective")
    parser.add_argument("--first", type=int, default=0, help="the first case's number")
    parser.add_argument("--objectives", nargs="+", choices=OBJECTIVES, default=OBJECTIVES)
    parser.add_argument("--jobs", type=int, default=200, help="the most jobs")
    parser.add_argument("--bidders", type=int, default=60, help="the most bidders")
    parser.add_argument("--epsilon", type=float, help="ask for this; refusals are counted")
    parser.add_argument("--show", type=float, default=1.5, help="name cases above these units")
    parser.add_argument("--stop", type=float, default=20, help="stop a case at these units")
    parser.add_argument("--known", action="store_true", help="run only the known slow epsilons")
    args = parser.parse_args()

    core.warm_up()
    usual = uniform(10_000, 100, seed=0)
    _, unit = cpu_seconds(Case(usual.name, usual.sizes, usual.costs, core.Makespan()).auction())
    print(f"The unit is {unit:.2f} s of CPU time.", flush=True)
    if args.known:
        for case, epsilon in known_cases():
            _, whole = cpu_seconds(case.auction(epsilon=epsilon))
            print(f"{whole:5.1f} s of CPU time: {case.name}, epsilon {epsilon}", flush=True)
        return
    times: dict[str, list[float]] = defaultdict(list)
    for kind in args.objectives:
        for number in range(args.first, args.first + args.cases):
            case = draw_case(number, kind, args.jobs, args.bidders)
            with suppress(core.TooLargeError):
                planning, whole = cpu_seconds(case.auction(epsilon=args.epsilon), args.stop * unit)
                times[kind].append(whole / unit)
                if whole > args.show * unit:
                    spent = f"{whole / unit:5.1f} units, {planning / unit:.1f} of them planning"
                    print(f"{spent}: {case.name}", flush=True)

    print("\n| Objective | Run | Refused | Median | Worst | Above 3 |\n|---|---|---|---|---|---|")
    for kind in args.objectives:
        units = times[kind]
        figures = f"{statistics.median(units or [0]):.2f} | {max(units, default=0):.2f}"
        slow = sum(some > 3 for some in units)
        print(f"| {kind} | {len(units)} | {args.cases - len(units)} | {figures} | {slow} |")


if __name__ == "__main__":
    main()
