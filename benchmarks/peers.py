"""What a buyer might use instead: a general solver, and three greedy rules."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model


@dataclass(frozen=True)
class SolverRun:
    seconds: float | None
    """Until it first had a schedule as good as the target, or None if it never did."""
    makespan: float
    """Its best by then, or by the time limit."""


def cp_sat(
    sizes: list[int], costs: list[int], target: float, limit: float, *, is_hinted: bool = False
) -> SolverRun:
    """CP-SAT on the assignment model with 2 workers, hinted with LPT's schedule if asked.

    Building the model is not timed.
    """
    model = cp_model.CpModel()
    floor = int(sum(sizes) / sum(1 / cost for cost in costs))
    makespan = model.new_int_var(floor, sum(sizes) * min(costs), "makespan")
    placed = [[model.new_bool_var("") for _ in costs] for _ in sizes]
    for job in placed:
        model.add_exactly_one(job)
    for machine, cost in enumerate(costs):
        jobs = [job[machine] for job in placed]
        load = cp_model.LinearExpr.weighted_sum(jobs, [size * cost for size in sizes])
        model.add(load <= makespan)
    model.minimize(makespan)
    if is_hinted:
        owners, _ = _lpt_schedule(sizes, np.array(costs, dtype=float))
        for job, owner in zip(placed, owners, strict=True):
            for machine, variable in enumerate(job):
                model.add_hint(variable, machine == owner)
        model.add_hint(makespan, round(lpt(sizes, costs)))

    class Watcher(cp_model.CpSolverSolutionCallback):
        run = SolverRun(None, math.inf)

        def on_solution_callback(self) -> None:
            if self.run.seconds is None:
                is_equal = self.objective_value <= target
                seconds = time.perf_counter() - started if is_equal else None
                self.run = SolverRun(seconds, self.objective_value)
                if is_equal:
                    self.stop_search()

    solver, watcher = cp_model.CpSolver(), Watcher()
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = limit
    started = time.perf_counter()
    solver.solve(model, watcher)
    return watcher.run


def lpt(sizes: Sequence[float], costs: Sequence[float]) -> float:
    """The makespan when each job, largest first, goes where it ends soonest. Not truthful."""
    rates = np.array(costs, dtype=float)
    return float(np.max(_lpt_schedule(sizes, rates)[1] * rates))


def lpt_star(sizes: list[float], costs: list[float]) -> float:
    """The makespan of Kovács's truthful LPT*.

    Speeds are rounded down to powers of two, LPT runs on those, and machines with one rounded
    speed then swap shares so that the faster gets the larger.
    """
    slowest_first = np.sort(np.array(costs, dtype=float))[::-1]
    rounded = 2.0 ** np.ceil(np.log2(slowest_first))
    _, works = _lpt_schedule(sizes, rounded)
    return float(np.max(works[np.lexsort((works, -rounded))] * slowest_first))


def greedy_cover(sizes: Sequence[float], costs: Sequence[float]) -> float:
    """The cover when each job, largest first, goes to whoever lacks the most work for an aim.

    The aim is found by halving. Not truthful.
    """
    rates, covers = np.array(costs, dtype=float), []
    reached, missed = 0.0, sum(sizes) / float(np.sum(1 / rates))
    for _ in range(24):
        aim, works = (reached + missed) / 2, np.zeros(len(rates))
        for size in sorted(sizes, reverse=True):
            works[np.argmax(aim / rates - works)] += size
        covers.append(float(np.min(works * rates)))
        reached, missed = (aim, missed) if covers[-1] >= aim else (reached, aim)
    return max(covers)


def _lpt_schedule(
    sizes: Sequence[float], costs: NDArray[np.float64]
) -> tuple[list[int], NDArray[np.float64]]:
    """Each job's machine, and each machine's work."""
    owners, works = [0] * len(sizes), np.zeros(len(costs))
    for job in sorted(range(len(sizes)), key=sizes.__getitem__, reverse=True):
        owners[job] = int(np.argmin((works + sizes[job]) * costs))
        works[owners[job]] += sizes[job]
    return owners, works
