"""What a buyer might use instead of `least_cost`: a MIP per price, and a greedy packing."""

import time
from bisect import bisect_right
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from benchmarks.capacitated_markets import Market

_TOP_UP_JOBS = 60


def seconds_to_prices(market: Market, result: dict[str, Any], limit: float) -> float | None:
    """CP-SAT's time for one MIP, and one more without each winner. None if it passes `limit`.

    Each MIP stops as soon as it equals the cost that Truespan found for the same bidders, and so
    proves nothing. Truespan's cost without a winner is its cost with it plus the winner's profit.
    """
    cost = result["objective_value"]
    problems = [(market, cost)] + [
        (_without(market, at), cost + share["payment"] - share["load"])
        for at, share in enumerate(result["allocations"])
        if share["work"]
    ]
    spent = 0.0
    for problem, target in problems:
        found, seconds = mip(problem, limit - spent, round(target))
        spent += seconds
        if found > round(target) or spent >= limit:
            return None
    return spent


def mip(market: Market, limit: float, target: int = 0) -> tuple[int, float]:
    """CP-SAT's best cost with 2 workers, and its seconds without building the model.

    It stops at the target, at a proved optimum, or at the time limit.
    """
    model, unassigned = cp_model.CpModel(), market.reserve * sum(market.sizes)
    placed = [[model.new_bool_var("") for _ in market.costs] for _ in market.sizes]
    for job in placed:
        model.add_at_most_one(job)
    savings = []
    for at, (cost, capacity) in enumerate(zip(market.costs, market.capacities, strict=True)):
        work = cp_model.LinearExpr.weighted_sum([job[at] for job in placed], market.sizes)
        model.add(work <= capacity)
        savings.append((market.reserve - cost) * work)
    model.minimize(unassigned - cp_model.LinearExpr.sum(savings))

    class Watcher(cp_model.CpSolverSolutionCallback):
        best = unassigned
        reached: float | None = None

        def on_solution_callback(self) -> None:
            self.best = min(self.best, round(self.objective_value))
            if self.best <= target and self.reached is None:
                self.reached = time.perf_counter()
                self.stop_search()

    solver, watcher = cp_model.CpSolver(), Watcher()
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = limit
    started = time.perf_counter()
    solver.solve(model, watcher)
    return watcher.best, (watcher.reached or time.perf_counter()) - started


def greedy_cost(market: Market) -> int:
    """The cost when each bidder, the cheapest first, is filled as full as it can be. Not truthful.

    A bidder takes the largest jobs that fit, and its last few are chosen by an exact subset sum.
    """
    left, total = sorted(market.sizes), 0
    for cost, capacity in sorted(zip(market.costs, market.capacities, strict=True)):
        if cost > market.reserve:
            break
        room = capacity
        while (fit := bisect_right(left, room)) and room > 3 * left[len(left) // 2] + left[fit - 1]:
            room -= left.pop(fit - 1)
        total += cost * (capacity - room + _take_fullest(left, room))
    return total + market.reserve * sum(left)


def _take_fullest(left: list[int], room: int) -> int:
    """Removes the fullest subset of a sample of the jobs, sparing small ones. Returns its work."""
    fit = bisect_right(left, room)
    places = range(fit - 1, -1, -(fit // _TOP_UP_JOBS + 1))
    sums, mask = [1], (2 << room) - 1
    for at in places:
        sums.append((sums[-1] | sums[-1] << left[at]) & mask)
    work = wanted = sums.pop().bit_length() - 1
    taken = []
    for at, without in zip(reversed(places), reversed(sums), strict=True):
        if not without >> wanted & 1:
            wanted -= left[at]
            taken.append(at)
    for at in reversed(taken):
        del left[at]
    return work


def _without(market: Market, bidder: int) -> Market:
    costs, capacities = list(market.costs), list(market.capacities)
    del costs[bidder], capacities[bidder]
    return replace(market, costs=costs, capacities=capacities)
