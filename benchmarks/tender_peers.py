"""The obvious way to run a `best_value` tender: the plain MIP, and again without each winner.

The MIP has a binary for each job and bidder that can do it, and one for each bidder's fee. It takes
the prices, fees, capacities, reserves and `max_winners` of the benchmark's markets, and no other
terms. Each solver has two threads, and its time leaves out building the model.
"""

import math
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from ortools.sat.python import cp_model

from benchmarks.tender_markets import Body

THREADS = 2
TOLERANCE = 1e-9
"""Values within this fraction of each other are equal."""


class Model(NamedTuple):
    """Minimise `offset` + `costs` x binaries. A row is its columns, their weights and a limit."""

    offset: float
    costs: list[float]
    rows: list[tuple[list[int], list[int], int]]


class Solve(NamedTuple):
    value: float
    """Of the best schedule found, which at worst leaves every job unassigned."""
    seconds: float


Solver = Callable[[Model, float, float], Solve]
"""Takes a limit in seconds and a target. Stops at either, or at a proved optimum."""


def plain_model(body: Body, without: str | None = None) -> Model:
    bids, jobs = [bid for bid in body["bids"] if bid["bidder"] != without], body["jobs"]
    kinds = [job.get("category", job["id"]) for job in jobs]
    reserves = [body.get("reserve_costs", {}).get(kind, body.get("reserve_cost")) for kind in kinds]
    costs, rows, takers = [bid.get("fixed_fee", 0) for bid in bids], [], defaultdict(list)
    for at, bid in enumerate(bids):
        columns, sizes = [at], [-bid["capacity"]]
        for job, kind, reserve in zip(jobs, kinds, reserves, strict=True):
            if bid["prices"].get(kind, reserve) < reserve and job["size"] <= bid["capacity"]:
                takers[job["id"]].append(len(costs))
                columns.append(len(costs))
                sizes.append(job["size"])
                costs.append(job["size"] * (bid["prices"][kind] - reserve))
        rows.append((columns, sizes, 0))
    rows += [(columns, [1] * len(columns), 1) for columns in takers.values()]
    if "max_winners" in body:
        rows.append((list(range(len(bids))), [1] * len(bids), body["max_winners"]))
    offset = math.fsum(job["size"] * r for job, r in zip(jobs, reserves, strict=True))
    return Model(offset, costs, rows)


def highs(model: Model, limit: float, target: float) -> Solve:
    solver, count = highspy.Highs(), len(model.costs)
    solver.silent()
    options = {"threads": THREADS, "time_limit": limit, "objective_target": target}
    for name, value in (options | {"mip_rel_gap": 0.0}).items():
        if solver.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS refused its option {name}.")
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, np.arange(count), model.costs)
    solver.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    solver.changeObjectiveOffset(model.offset)
    for columns, weights, most in model.rows:
        solver.addRow(-highspy.kHighsInf, most, len(columns), columns, weights)
    started = time.perf_counter()
    if solver.run() == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS failed.")
    seconds, solution = time.perf_counter() - started, solver.getSolution()
    change = np.rint(solution.col_value) @ model.costs if solution.value_valid else 0
    return Solve(model.offset + min(0, change), seconds)


def cp_sat(model: Model, limit: float, target: float) -> Solve:
    program, weighted = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    chosen = [program.new_bool_var("") for _ in model.costs]
    for columns, weights, most in model.rows:
        program.add(weighted([chosen[at] for at in columns], weights) <= most)
    program.minimize(weighted(chosen, model.costs))

    class Watcher(cp_model.CpSolverSolutionCallback):
        best = model.offset
        reached: float | None = None

        def on_solution_callback(self) -> None:
            self.best = min(self.best, model.offset + self.objective_value)
            if self.best <= target and self.reached is None:
                self.reached = time.perf_counter()
                self.stop_search()

    solver, watcher = cp_model.CpSolver(), Watcher()
    solver.parameters.num_workers = THREADS
    solver.parameters.max_time_in_seconds = limit
    started = time.perf_counter()
    if solver.solve(program, watcher) in (cp_model.MODEL_INVALID, cp_model.INFEASIBLE):
        raise RuntimeError("CP-SAT failed.")
    return Solve(watcher.best, (watcher.reached or time.perf_counter()) - started)


SOLVERS: dict[str, Solver] = {"HiGHS": highs, "CP-SAT": cp_sat}


def seconds_to_equal(solver: Solver, body: Body, result: Body, limit: float) -> float:
    """The time for all the MIPs, or infinity if it passes `limit`.

    Each stops as soon as it equals Truespan's value for the same bidders, and so proves nothing.
    """
    targets = {None: result["objective_value"]}
    targets |= {award["bidder"]: award["value_without"] for award in winners(result)}
    spent = 0.0
    for without, value in targets.items():
        target = value * (1 + TOLERANCE)
        solve = solver(plain_model(body, without), limit - spent, target)
        spent += solve.seconds
        if solve.value > target or spent >= limit:
            return math.inf
    return spent


def excess_within(solver: Solver, body: Body, result: Body, seconds: float) -> float:
    """How far the main MIP's value is above Truespan's after so many seconds, as a fraction."""
    value = solver(plain_model(body), seconds, -math.inf).value
    if value < result["bound"] * (1 - TOLERANCE):
        raise RuntimeError("A peer's schedule beats the bound.")
    excess = float(value / result["objective_value"] - 1)
    return excess if abs(excess) > TOLERANCE else 0.0


def winners(result: Body) -> list[dict[str, Any]]:
    return [award for award in result["allocations"] if award["jobs"]]
