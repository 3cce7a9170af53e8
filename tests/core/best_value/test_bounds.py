"""Each tree against brute force, with no annealing to find the optimum and hide a false bound."""

import itertools
import math
import random

import numpy as np
import pytest

from app.core.best_value import params
from app.core.best_value.assignments import AssignmentSearch
from app.core.best_value.flows import FlowNode, FlowSearch
from app.core.best_value.incumbent import Incumbent
from app.core.best_value.knapsack import Offers, arrange, best_set, new_knapsack
from app.core.best_value.linear import LinearProgram
from app.core.best_value.problem import Table
from app.core.best_value.subset_sums import sums_around
from app.core.best_value.tree import Meter, Tree
from tests.core.best_value.planted import SHAPES as PLANTED_SHAPES
from tests.core.best_value.planted import planted
from tests.core.best_value.tenders import SHAPES, auction_of, optima, run, tender


class Unbeaten(Incumbent):
    """Starts just above the optimum, where the most is pruned, but without a schedule there."""

    def __init__(self, instance, value):
        self._start = value
        super().__init__(instance)

    def offer(self, owners):
        super().offer(owners)
        self.found, self.value = self.value, min(self.value, self._start)


def check_trees(request):
    posed = auction_of(request).posed
    instance, optimum = Table(posed).problem(None, lenient=True), optima(request)[None]
    problem, meter = instance.problem, Meter(lambda: None)
    if not len(problem.size) or Incumbent(instance).value == 0:
        return

    def value(owners):
        everyone = np.full(len(posed.category_of), posed.reserve)
        everyone[instance.jobs] = instance.owners[owners]
        return posed.schedule(everyone).value

    # What the search does not count is the same for every schedule.
    best = Incumbent(instance)
    program = LinearProgram(problem, best.value, meter, math.inf)
    winners = FlowSearch(problem, program, meter, splits_flows=False)
    search = AssignmentSearch(problem, winners, best, [], meter)
    Tree([FlowNode(0.0)], search.expand, meter).grow(math.inf, lambda: best.cutoff)
    assert abs(value(best.owners) - optimum) <= 1e-12 * best.value

    near = Unbeaten(instance, best.value * (1 + 1e-9) + 2 * instance.granule + 1e-200)
    search = AssignmentSearch(problem, winners, near, [], meter)
    Tree([FlowNode(0.0)], search.expand, meter).grow(math.inf, lambda: near.cutoff)
    assert near.found <= best.value * (1 + 1e-12)

    flows = FlowSearch(problem, program, meter, splits_flows=True)
    tree = Tree([FlowNode(0.0)], flows.expand, meter)
    tree.grow(2e7, lambda: flows.plan_value)
    assert tree.bound <= best.value * (1 + 1e-14)


@pytest.mark.parametrize("shape", SHAPES)
def test_no_tree_cuts_off_the_optimum(shape):
    for seed in range(100, 108):
        check_trees(tender(seed, 5 + seed % 3, 3 + seed % 2, shape))


def test_a_knapsack_with_a_least_spend_is_solved_exactly_or_bounded():
    rng = random.Random(0)
    for _ in range(400):
        count, barred = rng.randint(1, 8), rng.choice([-1, 0])
        size = np.array([rng.randint(1, 30) for _ in range(count)])
        spend = size * np.array([rng.choice([0, 1, 2.5]) for _ in size])
        cost, paid = spend / 2, np.array([rng.uniform(-1, 2) * each for each in size])
        room, least = rng.randint(0, size.sum()), rng.choice([0, rng.uniform(0, 120)])

        def gain(held, paid=paid, cost=cost, least=least, spend=spend):
            return (paid - cost)[held].sum() - max(0, least - spend[held].sum())

        others = [job for job in range(count) if job != barred]
        sets = (list(each) for k in range(count + 1) for each in itertools.combinations(others, k))
        most = max(gain(held) for held in sets if size[held].sum() <= room)
        sack, offers = new_knapsack(count), Offers(np.arange(count), size, cost, spend)
        listed = arrange(sack, offers, 0, count, paid, room, float(least))
        given = (sack, offers, listed, room, float(least), barred, -math.inf)
        bound, kept, _ = best_set(*given, 10_000)
        assert (bound, gain(sack.chosen[:kept])) == pytest.approx((most, most))
        assert best_set(*given, rng.randint(0, 3))[0] >= most - 1e-9


def test_no_sum_of_jobs_lies_strictly_between_the_sums_around_a_flow():
    rng = random.Random(0)
    for _ in range(200):
        sizes = sorted(
            (rng.randint(1, 300) for _ in range(rng.choice([1, 4, 9, 26]))), reverse=True
        )
        sums = {0}
        for size in sizes:
            sums |= {each + size for each in sums}
        flow = rng.choice([rng.uniform(0, sum(sizes)), rng.randint(0, sum(sizes))])
        lot = np.array(sizes), np.array([0, len(sizes)]), np.zeros(1, int)
        [below], [above] = sums_around(*lot, np.array([float(flow)]))
        assert below <= flow <= above
        assert not any(below < each < above for each in sums)
        assert len(sizes) > 20 or {below, above} <= sums


@pytest.mark.slow
@pytest.mark.parametrize("shape", PLANTED_SHAPES)
@pytest.mark.parametrize(("jobs", "bidders"), [(20, 10), (50, 12)])
def test_a_planted_optimum_is_reached_and_never_passed_by_the_bound(shape, jobs, bidders):
    case = planted(jobs, bidders, shape, seed=0)
    result = run(case.request | {"effort": "fast"})
    assert result.bound <= case.optimum <= result.objective_value <= case.optimum * 1.01


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_a_search_with_no_steps_rounds_its_root_and_keeps_a_true_bound(shape, monkeypatch):
    starved = params.BUDGET._replace(steps=1, steps_per_job=0, proof_steps=0, planning_steps=0)
    monkeypatch.setattr(params, "BUDGET", starved)
    for seed in range(6):
        request = tender(seed, 6, 4, shape)
        result, best = run(request), optima(request)

        assert result.bound <= float(best[None]) <= result.objective_value, seed
        for award in result.allocations:
            assert float(best[award.bidder]) <= award.value_without, seed
