"""Branch and bound on the Lagrangian relaxation: on who wins, and on who gets a job.

Jobs or bidders that a node cannot tell apart are *alike*. The branch that bars an arc also bars
the arcs that are like it, since the other branch holds a mirror image of each schedule that uses
one (orbital branching; Ostrowski, Linderoth, Rossi and Smriglio, 2011).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.core.best_value import params
from app.core.best_value.annealing import Lead
from app.core.best_value.flows import FlowNode, FlowSearch
from app.core.best_value.incumbent import Incumbent
from app.core.best_value.knapsack import new_knapsack
from app.core.best_value.lagrangian import ascend, bar_arcs, new_dual
from app.core.best_value.params import AscentParams
from app.core.best_value.problem import Problem, distinct_rows
from app.core.best_value.residual import OPEN, SHUT, UNDECIDED, new_residual, restrict
from app.core.best_value.tree import Meter
from app.core.numbers import Flags, Floats, Ints


class AssignmentNode(NamedTuple):
    bound: float
    allowed: Flags
    """By owner and job."""
    status: Ints
    paid: Floats
    """The multipliers to start from."""


class AssignmentSearch:
    """Expands nodes for a `Tree`. Each offers the incumbent a schedule, and the annealing a lead.

    The linear relaxation is better at choosing winners, so it keeps a node until they are whole.
    """

    def __init__(
        self, problem: Problem, linear: FlowSearch, best: Incumbent, leads: list[Lead], meter: Meter
    ) -> None:
        self._problem, self._linear, self._best = problem, linear, best
        self._leads, self._meter = leads, meter
        fits = problem.size <= problem.capacity[:, None]
        self._allowed = np.ascontiguousarray(np.isfinite(problem.price.T[:, problem.lot]) & fits)
        arcs = int(self._allowed.sum())
        self._dual, self._residual = new_dual(problem, arcs), new_residual(problem, arcs)
        self._sack = new_knapsack(len(problem.size) + len(problem.fee))
        self._kinds = distinct_rows(np.vstack([problem.price, problem.fee]).T)[1]
        self._kinds[-1] = -1

    def expand(self, node: AssignmentNode | FlowNode) -> Sequence[AssignmentNode | FlowNode]:
        if isinstance(node, AssignmentNode):
            return self._expand(node, params.LATER_ASCENT)
        if node.solution is None:
            return self._linear.expand(node)
        problem, program = self._problem, self._linear.program
        always_open = program.lower[program.arcs :][: len(problem.fee) - 1] > 0
        status = np.append(np.where(always_open, OPEN, UNDECIDED), OPEN)
        for column, low, _ in node.limits:
            status[column - program.arcs] = OPEN if low else SHUT
        paid = node.solution.lot_price[problem.lot] * problem.amount
        if not self._dual.scale.any():
            costs = np.abs(paid) + problem.price.min(axis=1)[problem.lot] * problem.amount
            self._dual.scale[:] = costs + 0.05 * (costs.mean() or self._best.value / len(costs))
        first = AssignmentNode(node.bound, self._allowed, status, paid)
        return self._expand(first, params.FIRST_ASCENT)

    def _expand(self, node: AssignmentNode, tuning: AscentParams) -> list[AssignmentNode]:
        problem, residual, dual, best = self._problem, self._residual, self._dual, self._best
        bound, allowed = node.bound, node.allowed.copy()
        status, paid = node.status.copy(), node.paid.copy()
        state = (status, self._sack, dual, paid)
        settled = self._restrict(allowed, status)
        for _ in range(tuning.turns):
            if settled >= best.cutoff:
                return []
            target = best.value + tuning.overshoot * (best.value - bound) - settled
            free, steps = ascend(problem, residual, *state, best.cutoff - settled, target, tuning)
            bound = max(bound, settled + free)
            self._meter.add(steps)
            if bound >= best.cutoff:
                return []
            taken = self._mean_schedule()
            wishes = taken.argmax(axis=0)
            best.offer_fitted(wishes, dual.rent)
            arcs, cutoff = residual.start[-1], best.cutoff - settled
            changes, steps = bar_arcs(
                problem, residual, allowed, *state, cutoff, tuning.knapsack_nodes
            )
            self._meter.add(100_000 + steps + 100 * len(paid))
            settled = self._restrict(allowed, status)
            if changes < tuning.worth_a_turn * arcs:
                break
        if max(bound, settled) >= best.cutoff:
            return []
        splits = self._split_winning(allowed, status)
        if not splits:
            self._leads.append(Lead(bound, wishes, dual.rent.copy(), dual.rebate.copy()))
            splits = self._split_job(allowed, status, taken)
        return [AssignmentNode(bound, *split, paid) for split in splits]

    def _restrict(self, allowed: Flags, status: Ints) -> float:
        """A bound on the cost that is settled. It is infinite once nothing is left to decide."""
        settled = restrict(self._problem, allowed, status, self._residual)
        self._meter.add(20_000 + 8 * allowed.size)
        if settled < math.inf and self._residual.owner.min() >= 0:
            self._best.offer(self._residual.owner)
            return math.inf
        return settled * (1 - params.ROUNDING_ERROR)

    def _mean_schedule(self) -> Floats:
        """By owner and job, how much of the job the owner has had."""
        residual, taken = self._residual, np.zeros(self._allowed.shape)
        count = residual.start[-1]
        owners = np.repeat(np.arange(len(taken)), np.diff(residual.start))
        taken[owners, residual.offers.job[:count]] = self._dual.mean_taken[:count]
        rest = np.where(residual.owner < 0, residual.safe_owner, residual.owner)
        jobs = np.flatnonzero(rest >= 0)
        taken[rest[jobs], jobs] = np.maximum(0, 1 - taken.sum(axis=0))[jobs]
        return taken

    def _split_winning(self, allowed: Flags, status: Ints) -> list[tuple[Flags, Ints]]:
        wins = self._dual.mean_wins
        doubt = np.minimum(wins, 1 - wins) * (status == UNDECIDED)
        if doubt.max() < params.SEARCH.least_doubt:
            return []
        problem = self._problem
        stakes = problem.fee + problem.least_spend
        bidder = int((doubt * (stakes + stakes.mean() + 1e-200)).argmax())
        opened, shut = status.copy(), status.copy()
        opened[bidder], shut[self._bidders_like(bidder, allowed, status)] = OPEN, SHUT
        splits = [(allowed, opened), (allowed, shut)]
        return splits if wins[bidder] >= params.SEARCH.opens_from else splits[::-1]

    def _split_job(self, allowed: Flags, status: Ints, taken: Floats) -> list[tuple[Flags, Ints]]:
        problem, is_free = self._problem, self._residual.owner < 0
        # A large job that the owner mostly has, but not always, changes both branches the most.
        doubt = np.minimum(taken * (1 + (taken > 0.5)), 1.15 - taken).clip(0) + 1e-6
        scores = doubt * problem.amount * (allowed & is_free)
        owner, job = np.unravel_index(scores.argmax(), scores.shape)
        given, barred = allowed.copy(), allowed.copy()
        given[:, job], given[owner, job] = False, True
        is_like = (problem.lot == problem.lot[job]) & (problem.amount == problem.amount[job])
        jobs = np.flatnonzero(is_like & (problem.size == problem.size[job]) & is_free)
        jobs = jobs[(allowed[:, jobs] == allowed[:, [job]]).all(axis=0)]
        barred[np.ix_(self._bidders_like(int(owner), allowed, status), jobs)] = False
        splits = [(given, status), (barred, status)]
        return splits if taken[owner, job] >= params.SEARCH.opens_from else splits[::-1]

    def _bidders_like(self, bidder: int, allowed: Flags, status: Ints) -> Ints:
        residual, alike = self._residual, np.flatnonzero(self._kinds == self._kinds[bidder])
        if len(alike) == 1:
            return alike
        for figures in (status, residual.room, residual.least_spend):
            alike = alike[figures[alike] == figures[bidder]]
        may_get = allowed[:, residual.owner < 0]
        return np.compress((may_get[alike] == may_get[bidder]).all(axis=1), alike)
