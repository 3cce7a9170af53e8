"""One search: a schedule for a problem, and how far from the optimum it can be."""

import math

import numpy as np

from app.core.best_value import params as P
from app.core.best_value.annealing import anneal, make_guide, start_walk
from app.core.best_value.flows import FlowNode, FlowSearch
from app.core.best_value.incumbent import Incumbent
from app.core.best_value.packing import make_fit, pack_flows
from app.core.best_value.params import Budget
from app.core.best_value.problem import Instance
from app.core.best_value.randomness import new_state
from app.core.best_value.tree import Meter, Tree
from app.core.numbers import Ints
from app.core.parallel import Pause


def search(instance: Instance, budget: Budget, pause: Pause) -> tuple[Ints, float]:
    problem, meter, random = instance.problem, Meter(pause), new_state()
    best = Incumbent(instance)
    if best.value <= 0:
        return best.owners, 0.0
    largest_first = np.argsort(-problem.size, kind="stable")
    no_wish = np.full(len(problem.size), -1)
    best.offer(make_fit(problem, no_wish, largest_first, 0 * problem.fee))
    flows = FlowSearch(problem, best.value, meter)
    tree = Tree(FlowNode(0.0), flows.expand, meter)
    tree.dive(math.inf, lambda: flows.plan_value)
    tree.grow(budget.steps / 4, lambda: min(best.cutoff, flows.plan_value))
    plan, program = flows.plan, flows.program
    assert plan
    arcs = np.flatnonzero(plan.flow > 1e-9 * program.most)
    arcs = arcs[np.lexsort((plan.flow[arcs], program.lot[arcs]))]
    works = np.rint(plan.flow[arcs]).astype(np.int64)
    owners, _ = pack_flows(problem, program.lot[arcs], program.owner[arcs], works, random)
    best.offer(make_fit(problem, owners, largest_first, plan.rent))
    for _ in range(3):
        gap = best.value - tree.bound
        if tree.bound >= best.cutoff:
            return best.owners, 0.0
        guide = make_guide(problem, plan.rent, plan.rebate, np.zeros(0, np.int64), gap)
        heat = gap / len(problem.fee)
        walk = start_walk(problem, best.owners, 2 * plan.rent + heat / problem.amount.mean())
        for stage in range(24):
            anneal(
                problem, guide, walk, best.owners, heat * 0.85**stage, 10**6, P.ANNEALING, random
            )
        best.offer(best.owners)
    return best.owners, max(0.0, best.value - tree.bound)


def warm_up() -> None:
    pass
