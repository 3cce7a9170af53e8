"""Branch and bound on the linear relaxation: first on who wins, and then on the flows.

A flow must be a sum of its lot's jobs. So where it lies between two neighbouring sums, it is either
at most the one or at least the other. That split finds the giant job which fits badly, and the flow
that is too small for any job, and leaves a plan whose flows whole jobs can meet.
"""

import math
from typing import NamedTuple, TypeAlias

import numpy as np

from app.core.best_value import params
from app.core.best_value.linear import LinearProgram, Solution
from app.core.best_value.problem import Problem
from app.core.best_value.subset_sums import sums_around
from app.core.best_value.tree import Meter
from app.core.numbers import Flags, Floats

_WHOLE = 1e-6


_Limit: TypeAlias = tuple[int, float, float]
"""A column, with a lower and an upper bound. A flow's are in units of work."""


class FlowNode(NamedTuple):
    bound: float
    limits: tuple[_Limit, ...] = ()
    solution: Solution | None = None
    """Known if the node has been solved, and was not split."""


class FlowSearch:
    """Expands nodes for a `Tree`, and keeps the best *plan*: a solution that needs no split."""

    def __init__(
        self, problem: Problem, program: LinearProgram, meter: Meter, *, splits_flows: bool
    ) -> None:
        self._problem, self.program, self._meter = problem, program, meter
        self._splits_flows = splits_flows
        self.plan: Solution | None = None
        self.plan_value = math.inf
        self.root: Solution | None = None

    def expand(self, node: FlowNode) -> list[FlowNode]:
        program, arcs = self.program, self.program.arcs
        scale = np.append(program.most, np.ones(len(program.lower) - arcs))
        lower, upper = program.lower * scale, program.upper * scale
        for column, low, high in node.limits:
            lower[column], upper[column] = max(lower[column], low), min(upper[column], high)
        if not self._can_hold(lower, upper):
            return []
        solution = node.solution or program.solve(lower / scale, upper / scale)
        bound, self.root = max(node.bound, solution.bound), self.root or solution
        splits = self._split_winning(solution, lower[arcs:] < upper[arcs:])
        if not splits and self._splits_flows:
            splits = self._split_flow(solution, lower[:arcs], upper[:arcs])
        if splits:
            return [FlowNode(bound, (*node.limits, *split)) for split in splits]
        if bound < self.plan_value:
            self.plan, self.plan_value = solution, bound
        return [FlowNode(bound, node.limits, solution)]

    def round_root(self) -> None:
        """Seek a plan by deciding all the bidders at once, as the root's solution leans."""
        assert self.root is not None
        winning, arcs = self.root.winning, self.program.arcs
        is_sure = self.program.lower[arcs:][: len(winning)] > 0
        leading = np.argsort(-winning, kind="stable")[: self._problem.max_winners]
        floors = (params.SEARCH.opens_from, _WHOLE)
        for count in dict.fromkeys(int((winning[leading] >= floor).sum()) for floor in floors):
            wins = np.maximum(is_sure, np.isin(np.arange(len(winning)), leading[:count])) * 1.0
            limits = tuple((arcs + at, won, won) for at, won in enumerate(wins.tolist()))
            self.expand(FlowNode(0.0, limits))

    def _can_hold(self, lower: Floats, upper: Floats) -> bool:
        """Whether the lower bounds fit. If they do, the reserve makes the program feasible."""
        problem, program = self._problem, self.program
        flows, winning = lower[: program.arcs], lower[program.arcs :]
        return bool(
            (lower <= upper).all()
            and winning.sum() <= problem.max_winners
            and (np.bincount(program.lot, flows, len(program.work)) <= program.work).all()
            and (np.bincount(program.owner, flows, len(problem.fee)) <= problem.capacity).all()
        )

    def _split_winning(self, solution: Solution, is_free: Flags) -> list[list[_Limit]]:
        problem, winning = self._problem, solution.winning
        doubt = np.minimum(winning, 1 - winning) * is_free[: len(winning)]
        stakes = (problem.fee + problem.least_spend * solution.rebate)[:-1]
        if winning.sum() > problem.max_winners - 1:
            stakes = stakes + stakes.max() + abs(solution.bound) / len(winning) / 10
        scores = np.where(doubt > _WHOLE, doubt * (stakes + 1e-200), 0)
        if not scores.any():
            return []
        bidder = int(scores.argmax())
        column = self.program.arcs + bidder
        splits = [[(column, 1.0, 1.0)], [(column, 0.0, 0.0)]]
        return splits if winning[bidder] >= params.SEARCH.opens_from else splits[::-1]

    def _split_flow(self, solution: Solution, lower: Floats, upper: Floats) -> list[list[_Limit]]:
        problem, program = self._problem, self.program
        flow = np.clip(solution.flow, lower, upper)
        is_split = (flow > _WHOLE) & (flow < program.work[program.lot] - _WHOLE)
        arcs = np.flatnonzero(is_split & (program.owner < len(problem.fee) - 1))
        below, above = sums_around(problem.size, problem.lot_start, program.lot[arcs], flow[arcs])
        self._meter.add(50_000 + 4000 * len(arcs))
        under, over = flow[arcs] - below, above - flow[arcs]
        owners, lots = program.owner[arcs], program.lot[arcs]
        stakes = solution.rent[owners] + solution.rebate[owners] * problem.price[lots, owners]
        doubt = np.where(above > upper[arcs], under, np.minimum(under, over))
        scores = np.where(np.minimum(under, over) > _WHOLE, doubt * (stakes + 1e-200), 0)
        if not scores.any():
            return []
        at = int(scores.argmax())
        arc, winning = int(arcs[at]), program.arcs + int(owners[at])
        splits = [[(arc, 0.0, float(below[at]))]]
        if above[at] <= upper[arc]:
            splits.append([(arc, float(above[at]), math.inf), (winning, 1.0, 1.0)])
        return splits if under[at] <= over[at] else splits[::-1]
