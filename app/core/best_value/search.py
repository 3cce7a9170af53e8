"""One search: a schedule for a problem, and how far from the optimum it can be.

1. Branch and bound on the linear relaxation chooses the winners, and plans each lot's flows.
2. Subset sums turn that plan into whole jobs. With many jobs to a lot, that often meets the bound.
3. Several methods then take turns at the gap, and each gets more turns while it closes some of it.
   Annealing improves the schedule. From the open nodes of step 1, one tree splits the flows and
   another keeps jobs whole. A third keeps them whole from the root. The highest bound holds.

It ends with a proof, or when its budget is spent. It is a pure function of its arguments.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from app.core.best_value import params
from app.core.best_value.annealing import Lead, cool
from app.core.best_value.assignments import AssignmentSearch
from app.core.best_value.budget import Budget, Mandate
from app.core.best_value.flows import FlowNode, FlowSearch
from app.core.best_value.incumbent import Incumbent
from app.core.best_value.linear import LinearProgram, Solution
from app.core.best_value.packing import packings
from app.core.best_value.problem import Instance
from app.core.best_value.randomness import new_state
from app.core.best_value.tree import Meter, Tree
from app.core.numbers import Ints
from app.core.parallel import Pause


def search(instance: Instance, mandate: Mandate, pause: Pause) -> tuple[Ints, float]:
    """Each job's owner, and by how much a schedule could be better. That is 0 for a proof."""
    best = Incumbent(instance)
    best.offer_fitted(np.full_like(best.owners, -1), np.zeros_like(instance.problem.fee))
    if best.cutoff <= 0:
        return best.owners, 0.0
    state = _Search(instance, mandate, best, Meter(pause))
    state.run()
    return best.owners, state.gap


@dataclass
class _Method:
    take_turn: Callable[[float], bool]
    """Spends about so many steps, and says whether it can go on."""
    bound: Callable[[], float]
    least_weight: float
    is_tree: bool = True
    weight: float = 1.0
    time: float = 0.0
    """Its steps so far, each over its weight then. The method with the least goes next."""


class _Search:
    def __init__(self, instance: Instance, mandate: Mandate, best: Incumbent, meter: Meter) -> None:
        self._instance, self._best, self._meter = instance, best, meter
        self._problem = problem = instance.problem
        self._budget, self._random = Budget(problem, mandate), new_state(mandate.seed)
        self._program = LinearProgram(problem, best.value, meter, self._budget.planning)
        self._winners = FlowSearch(problem, self._program, meter, splits_flows=False)
        self._flows = FlowSearch(problem, self._program, meter, splits_flows=True)
        self._trees: list[Tree[Any]] = []
        self._leads: list[Lead] = []
        """Starts for the annealing that it has not had yet."""
        self._followed: dict[bytes, Lead] = {}
        """Those that it has had, by their winners."""
        self._anneals = 0
        self._has_large_lots = len(problem.size) >= params.SEARCH.jobs_per_lot * len(problem.price)

    @property
    def bound(self) -> float:
        return max(0.0, *(tree.bound for tree in self._trees))

    @property
    def gap(self) -> float:
        return 0.0 if self.bound >= self._best.cutoff else self._best.value - self.bound

    def run(self) -> None:
        best, meter, budget, tuning = self._best, self._meter, self._budget, params.SEARCH
        self.plan()
        methods = self.methods()
        while self.gap:
            allowed = budget.steps(self._relative(self.gap))
            if meter.steps >= allowed and (self._anneals or not allowed):
                break
            # Turns lengthen, so that a long search also anneals slowly.
            turn = max(budget.base * tuning.turn_fraction, min(meter.steps, budget.planning) / 8)
            method = min(methods, key=lambda method: method.time)
            gap, steps = best.value - method.bound(), meter.steps
            if not method.take_turn(turn):
                methods.remove(method)
            has_progress = best.value - method.bound() <= gap * (1 - tuning.progress)
            least = method.least_weight
            if budget.wants_bound and method.is_tree and method.bound() >= self.bound:
                least = 1.0
            method.weight = 1.0 if has_progress else max(least, method.weight / 2)
            method.time += (meter.steps - steps + 1) / method.weight

    def plan(self) -> None:
        base, tuning, winners = self._budget.base, params.SEARCH, self._winners
        tree, end = Tree([FlowNode(0.0)], winners.expand, self._meter), self._budget.planning
        for turn in range(3):
            if turn:
                tree.grow(base * tuning.winners_fraction / 2, lambda: winners.plan_value)
            tree.dive(max(1, end - self._meter.steps), lambda: winners.plan_value)
            if self._meter.steps >= end:
                break
        # A dive is long where one like bidder after another stands in for the one that it shuts.
        if self._meter.steps >= tuning.long_dives * base or not winners.plan:
            winners.round_root()
        self._trees = [tree, Tree(tree.nodes, self._flows.expand, self._meter)]
        self._pack(winners.plan)

    def methods(self) -> list[_Method]:
        tuning, problem, flow_tree = params.SEARCH, self._problem, self._trees[1]
        least = tuning.least_annealing_weight if self._budget.wants_bound else 1.0
        methods = [_Method(self._anneal, lambda: self.bound, least, is_tree=False)]
        jobs, owners = len(problem.size), len(problem.fee)
        splits_flows = self._has_large_lots
        is_fine = splits_flows and jobs > max(tuning.few_jobs, tuning.jobs_per_owner * owners)
        keeps_whole = jobs * owners <= tuning.most_cells and (
            self._budget.wants_proof or not is_fine
        )
        if splits_flows or self._budget.wants_bound or not keeps_whole:
            methods.append(
                _Method(self._split_flows, lambda: flow_tree.bound, tuning.least_tree_weight)
            )
        if keeps_whole and self.gap:
            whole = AssignmentSearch(problem, self._winners, self._best, self._leads, self._meter)
            chosen, root = self._trees[0].nodes, self._winners.root
            method = self._assigning(whole, chosen)
            methods.insert(0 if self._budget.wants_proof else len(methods), method)
            # Where jobs pack badly, the winners that look best with divisible work mislead.
            if root and chosen[0].limits:
                methods.append(self._assigning(whole, [FlowNode(root.bound, solution=root)]))
                methods[-1].time = self._budget.base * tuning.late_start
        return methods

    def _assigning(self, whole: AssignmentSearch, roots: list[FlowNode]) -> _Method:
        tree = Tree[Any](roots, whole.expand, self._meter)
        self._trees.append(tree)

        def take_turn(steps: float) -> bool:
            tree.grow(steps, lambda: self._best.cutoff)
            return True

        return _Method(take_turn, lambda: tree.bound, params.SEARCH.least_tree_weight)

    def _flows_cutoff(self) -> float:
        return min(self._best.cutoff, self._flows.plan_value)

    def _split_flows(self, steps: float) -> bool:
        tree, flows, known = self._trees[1], self._flows, self._flows.plan
        tree.grow(steps, self._flows_cutoff)
        if flows.plan is not known:
            self._pack(flows.plan)
        return tree.bound < self._flows_cutoff()

    def _pack(self, plan: Solution | None) -> None:
        """Packing is quick and partly luck, so it is tried again while it falls short."""
        best, meter, tuning = self._best, self._meter, params.SEARCH
        if plan is None:
            return
        end, lead = meter.steps + self._budget.base * tuning.packing_fraction, None
        tries = packings(self._problem, self._program, plan, self._random, meter)
        for wishes in islice(tries, tuning.packings if self._has_large_lots else 1):
            value = best.value
            best.offer_fitted(wishes, plan.rent)
            if lead is None or best.value < value:
                lead = Lead(plan.bound, wishes, plan.rent, plan.rebate)
            if meter.steps >= end or self._relative(best.value - plan.bound) < tuning.near_enough:
                break
        assert lead is not None
        self._leads.append(lead)

    def _relative(self, gap: float) -> float:
        return gap / (self._best.value + self._instance.unavoidable) if gap > 0 else 0.0

    def _anneal(self, steps: float) -> bool:
        """In turn: winners that have not been tried, the best winners afresh, and the incumbent."""
        best, self._anneals = self._best, self._anneals + 1
        self._leads[:] = [lead for lead in self._leads if lead.bound < best.cutoff]
        fresh = {_winners_of(lead.wishes): lead for lead in self._leads}
        self._leads[:] = fresh.values()
        untried = [lead for key, lead in fresh.items() if key not in self._followed]
        own = _winners_of(best.owners)
        if untried and (self._anneals % 3 or not self._followed):
            lead = min(untried, key=lambda lead: lead.bound)
            self._followed[_winners_of(lead.wishes)] = lead
        elif self._followed or fresh:
            known = self._followed | fresh
            lead = known.get(own) or min(known.values(), key=lambda lead: lead.bound)
            if self._anneals % params.SEARCH.incumbent_every == 0 or own not in known:
                lead = lead._replace(wishes=best.owners)
        else:
            lead = Lead(0.0, best.owners, *np.zeros((2, len(self._problem.fee))))
        cool(self._instance, best, lead, self.bound, steps, self._random, self._meter)
        return True


def _winners_of(owners: Ints) -> bytes:
    return np.flatnonzero(np.bincount(owners)).tobytes()


def warm_up(instance: Instance) -> None:
    """Give every method a turn. The instance must be one that its linear relaxation leaves open."""
    mandate = Mandate("fast", must_prove=False, is_main=True, seed=0)
    for turn in range(3):
        best = Incumbent(instance)
        state = _Search(instance, mandate, best, Meter(lambda: None))
        state.plan()
        state.methods()[turn].take_turn(1e6)
