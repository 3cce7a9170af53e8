"""How many steps one search may take. It depends on that search's own problem alone."""

from typing import NamedTuple

import numpy as np

from app.core.best_value import params
from app.core.best_value.problem import Problem
from app.core.topology import Effort


class Mandate(NamedTuple):
    """What a search is told beside its problem. Nothing in it comes from a bid."""

    effort: Effort
    must_prove: bool
    is_main: bool
    seed: int


class Budget:
    def __init__(self, problem: Problem, mandate: Mandate) -> None:
        tuning, effort = params.BUDGET, params.EFFORT_FACTORS[mandate.effort]
        jobs, bidders = len(problem.size), len(problem.fee) - 1
        base = tuning.steps * min(1, tuning.crowd / max(1, bidders)) ** 0.5
        self.base = effort * max(base, tuning.steps_per_job * jobs)
        self._factor = tuning.main_factor if mandate.is_main else 1
        is_small = jobs <= tuning.small_jobs and bidders <= tuning.small_bidders
        self._proof_steps = 0.0
        if mandate.must_prove:
            self._proof_steps = effort * tuning.exact_steps
        elif is_small or not _has_capacities(problem):
            crowding = max(1, bidders / tuning.proof_crowd)
            self._proof_steps = effort * tuning.proof_steps / crowding
        planning = effort * self._factor * tuning.planning_steps / max(1, bidders)
        self.planning = max(planning, self.base, self._proof_steps)
        self.wants_proof = self._proof_steps > 0
        self.wants_bound = mandate.is_main or self.wants_proof

    def steps(self, relative_gap: float) -> float:
        tuning = params.BUDGET
        by_gap = float(np.interp(relative_gap, tuning.gaps, tuning.factors))
        return max(self._proof_steps, self.base * self._factor * by_gap)


def _has_capacities(problem: Problem) -> bool:
    """Whether any bidder prices more work than it can take."""
    works = np.add.reduceat(problem.size, problem.lot_start[:-1])
    return bool((works @ np.isfinite(problem.price) > problem.capacity).any())
