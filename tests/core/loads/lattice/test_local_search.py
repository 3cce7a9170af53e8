"""The planner's schedules for made-up costs, against every schedule."""

import random

import numpy as np
import pytest

from app.core import Cover, Makespan
from app.core.loads.lattice.planner.local_search import good_owners, ideal_value, works_of
from tests.core import reference


@pytest.mark.parametrize("objective", [Makespan(), Cover()])
def test_small_instances_are_solved_optimally(objective):
    is_cover = objective.kind == "cover"
    for seed in range(20):
        rng = random.Random(seed)
        sizes = np.array(sorted((rng.randint(1, 60) for _ in range(8)), reverse=True))
        costs = sorted(rng.randint(1, rng.choice([1, 5])) for _ in range(rng.randint(2, 4)))
        schedules = reference.all_works(sizes.tolist(), len(costs))
        optimum = min(reference.score(objective, works, costs) for works in schedules)
        rising = np.array(costs, np.float64)
        works = works_of(sizes, good_owners(sizes, rising, is_cover, 4e6), len(costs))
        assert reference.score(objective, works.tolist(), costs) == optimum, seed
        assert ideal_value(sizes, rising, is_cover) * (-1 if is_cover else 1) <= optimum + 1e-9
