"""The relaxation in which each lot's work is divisible, solved by HiGHS.

An *arc* is a lot and an owner that prices it, and a *flow* is the work on an arc. The columns are
each arc's flow as a fraction of the most that it could be, each bidder's winning as 0 or 1, and
each top-up as a fraction of the least spend. So all lie in [0, 1]. The rows place each lot's work,
and keep the capacities, the minimum charges and `max_winners`. The rows that hold a bidder's
flows below its winning are added only once one of them is broken.

HiGHS works to tolerances, so its values are not believed. Every bound is worked out here from its
duals, which gives a valid bound whatever they are (Neumaier and Shcherbina, 2004).
"""

from typing import NamedTuple

import numpy as np

from app.core.best_value.params import ROUNDING_ERROR
from app.core.best_value.problem import Problem
from app.core.best_value.tree import Meter
from app.core.errors import SolverError
from app.core.numbers import Floats, Ints

_SCALED_VALUE = 1e5
_DEAREST = 1e9
"""HiGHS sees a schedule's value as `_SCALED_VALUE`, and no cost above this."""
_STEEPEST = 1e6
_BROKEN = 1e-7


class Solution(NamedTuple):
    bound: float
    flow: Floats
    """By arc."""
    winning: Floats
    """By bidder."""
    lot_price: Floats
    """By lot, what one more unit of its work would add."""
    rent: Floats
    """By owner, what one more unit of capacity would save."""
    rebate: Floats
    """By owner, the part of its prices that its minimum charge covers anyway."""


class LinearProgram:
    """Solves the relaxation under changing bounds on its columns, each time from the last basis."""

    def __init__(self, problem: Problem, value: float, meter: Meter, patience: float) -> None:
        """Past `patience` steps it adds no more rows, which leaves its bounds valid but weaker."""
        import highspy  # Here, so that a server which solves nothing never loads it.

        self._problem, self._meter, self._patience = problem, meter, patience
        self._bidders = bidders = len(problem.fee) - 1
        self.work = np.add.reduceat(problem.amount, problem.lot_start[:-1])
        """By lot."""
        self.lot, self.owner, self.most = _arcs(problem)
        self.arcs = arcs = len(self.lot)
        self._cost = np.concatenate(
            [problem.excess[self.lot, self.owner] * self.most, problem.fee[:-1]]
        )
        self._cost = np.append(self._cost, problem.least_spend[:-1])
        self._scale = _SCALED_VALUE / max(value, 1e-200)
        self._rows = self._columns = np.zeros(0, np.int64)
        self._entries = self._sides = np.zeros(0)
        self._is_linked = self.owner == bidders
        self.lower, self.upper = np.zeros(len(self._cost)), np.ones(len(self._cost))
        """The columns' bounds at the root."""
        if problem.max_winners == bidders:
            self.lower[arcs : arcs + bidders] = (problem.fee + problem.least_spend == 0)[:-1]
        self._bounds = self.lower, self.upper

        self._highs = highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._failure = highspy.HighsStatus.kError
        for option, setting in (("output_flag", False), ("presolve", "off"), ("solver", "simplex")):
            highs.setOptionValue(option, setting)
        highs.setOptionValue("threads", 1)
        highs.setOptionValue("simplex_iteration_limit", 20 * len(self._cost) + 1000)
        highs.addVars(len(self._cost), self.lower, self.upper)
        costs = np.minimum(self._cost * self._scale, _DEAREST)
        highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self._add_first_rows()
        meter.add(400_000 + 500 * arcs)

    def solve(self, lower: Floats, upper: Floats) -> Solution:
        changed = np.flatnonzero((lower != self._bounds[0]) | (upper != self._bounds[1]))
        self._highs.changeColsBounds(
            len(changed), changed.astype(np.int32), lower[changed], upper[changed]
        )
        self._bounds, arcs, bidders = (lower, upper), self.arcs, self._bidders
        while True:
            values, duals = self._run()
            winning = np.append(values[arcs : arcs + bidders], 1)
            is_broken = (values[:arcs] > winning[self.owner] + _BROKEN) & ~self._is_linked
            if not is_broken.any() or self._meter.steps >= self._patience:
                break
            self._link(np.flatnonzero(np.isin(self.owner, self.owner[is_broken])))

        lots = len(self.work)
        duals[lots:] = np.minimum(duals[lots:], 0)
        terms = self._entries * duals[self._rows]
        pulled = np.bincount(self._columns, terms, len(self._cost))
        magnitude = self._cost + np.bincount(self._columns, np.abs(terms), len(self._cost))
        reduced = self._cost - pulled - ROUNDING_ERROR * magnitude
        parts = np.append(duals * self._sides, np.minimum(reduced * lower, reduced * upper))
        rent = -duals[lots : lots + bidders] / np.maximum(self._problem.capacity[:-1], 1)
        least = self._problem.least_spend[:-1]
        rebate = -duals[lots + bidders : lots + 2 * bidders] / np.where(least > 0, least, 1)
        return Solution(
            bound=float(parts.sum() - ROUNDING_ERROR * np.abs(parts).sum()),
            flow=values[:arcs] * self.most,
            winning=winning[:-1],
            lot_price=duals[:lots] / self.work,
            rent=np.append(rent, 0),
            rebate=np.append(np.minimum(rebate, 1), 0),
        )

    def _run(self) -> tuple[Floats, Floats]:
        """The columns' values and the rows' duals, as far as HiGHS got."""
        status = self._highs.run()
        if status == self._failure:  # The last basis may be too ill-conditioned to go on from.
            self._highs.clearSolver()
            status = self._highs.run()
        solution = self._highs.getSolution()
        pivots = int(self._highs.getInfoValue("simplex_iteration_count")[1])
        values, duals = np.array(solution.col_value), np.array(solution.row_dual) / self._scale
        is_whole = (len(values), len(duals)) == (len(self._cost), len(self._sides))
        if status == self._failure or not is_whole or not np.isfinite(duals.sum() + values.sum()):
            raise SolverError(f"HiGHS ended with {self._highs.getModelStatus().name}")
        breadth = len(self._sides) + len(self._cost) // 8
        self._meter.add(200_000 + 1200 * breadth + max(0, pivots) * (3000 + 10 * breadth))
        return values, duals

    def _add_first_rows(self) -> None:
        problem, arcs, bidders = self._problem, np.arange(self.arcs), np.arange(self._bidders)
        self._add(self.lot, arcs, self.most / self.work[self.lot], np.ones(len(self.work)), True)

        arcs = arcs[self.owner < self._bidders]
        owner, most, winning = self.owner[arcs], self.most[arcs], self.arcs + bidders
        ones, zeros = np.ones(len(bidders)), np.zeros(len(bidders))
        rows, columns = np.append(owner, bidders), np.append(arcs, winning)
        self._add(rows, columns, np.append(most / problem.capacity[owner], -ones), zeros)

        # A minimum charge that is nothing beside its bidder's prices is left out.
        spend = problem.price[self.lot[arcs], owner] * most
        largest = np.zeros(len(bidders))
        np.maximum.at(largest, owner, spend)
        applies = problem.least_spend[:-1] * _STEEPEST > largest
        spend = spend * applies[owner] / np.where(applies, problem.least_spend[:-1], 1)[owner]
        entries = np.concatenate([-spend, ones * applies, -ones * applies])
        self._add(
            np.append(rows, bidders), np.append(columns, winning + len(bidders)), entries, zeros
        )
        self._add(0 * bidders, winning, ones, np.array([float(problem.max_winners)]))

    def _link(self, arcs: Ints) -> None:
        rows, ones = np.arange(len(arcs)), np.ones(len(arcs))
        columns = np.append(arcs, self.arcs + self.owner[arcs])
        self._add(np.append(rows, rows), columns, np.append(ones, -ones), 0 * ones)
        self._is_linked[arcs] = True

    def _add(
        self, rows: Ints, columns: Ints, entries: Floats, sides: Floats, is_equation: bool = False
    ) -> None:
        """Add rows, numbered from 0, that are at most their sides, or equal to them."""
        order = np.argsort(rows, kind="stable")
        order = order[entries[order] != 0]
        rows, columns, entries = rows[order], columns[order], entries[order]
        starts = np.searchsorted(rows, np.arange(len(sides))).astype(np.int32)
        floors = sides if is_equation else np.full(len(sides), -np.inf)
        status = self._highs.addRows(
            len(sides), floors, sides, len(entries), starts, columns.astype(np.int32), entries
        )
        if status == self._failure:
            raise SolverError("HiGHS refused the model")
        self._rows = np.append(self._rows, rows + len(self._sides))
        self._columns = np.append(self._columns, columns)
        self._entries = np.append(self._entries, entries)
        self._sides = np.append(self._sides, sides)


def _arcs(problem: Problem) -> tuple[Ints, Ints, Floats]:
    """Each arc's lot and owner, and its most flow: the lot's jobs that fit, up to the capacity."""
    lot, owner = np.nonzero(np.isfinite(problem.price))
    negated, ranks = np.unique(-problem.size, return_inverse=True)
    stride = len(negated) + 1
    first_fit = np.searchsorted(negated, -problem.capacity)
    first = np.searchsorted(problem.lot * stride + ranks, lot * stride + first_fit[owner])
    fits = first < problem.lot_start[lot + 1]
    lot, owner, first = lot[fits], owner[fits], first[fits]
    return lot, owner, np.minimum(_tails(problem)[first], problem.capacity[owner])


def _tails(problem: Problem) -> Floats:
    """By job, the work from it to its lot's end. Lots are summed apart, to keep their digits."""
    tails = problem.amount.copy()
    for lot in np.flatnonzero(np.diff(problem.lot_start) > 1):
        jobs = slice(problem.lot_start[lot], problem.lot_start[lot + 1])
        tails[jobs] = np.cumsum(tails[jobs][::-1])[::-1]
    return tails
