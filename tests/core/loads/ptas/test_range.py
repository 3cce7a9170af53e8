"""The graph's paths are the paper's range, and its windows are really used."""

import random
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest

from app.core.loads.ptas.auction import graph_of
from app.core.loads.ptas.bottleneck import BottleneckSearch
from app.core.loads.ptas.estimate import estimate_vertices
from app.core.loads.ptas.limits import Budget
from app.core.loads.ptas.windows import moves_by_layer
from app.core.objectives import Makespan
from tests.core.loads.ptas import reference
from tests.core.loads.ptas.support import (
    all_paths,
    range_of,
    run,
    schedules_in,
    spread_sizes,
    topology_for,
    works_of,
)


def features(sizes, layers, r):
    moves = [move for layer in moves_by_layer(sizes, layers, r, Budget()) for move in layer]
    entries = [jobs for window, _ in moves for chain in window.chains for jobs in chain]
    return Counter(
        shift=any(window is not following for window, following in moves),
        alternative_job=any(len(jobs) > 1 for jobs in entries),
        dropped_chain=any(window.chains_dropped_by(following) for window, following in moves),
    )


@pytest.mark.slow
@pytest.mark.parametrize(("r", "octaves"), [(1, 11), (2, 16), (3, 24), (5, 40)])
def test_paths_are_the_schedules_that_fit_some_magnitude_vector(r, octaves):
    rng, seen = random.Random(r), Counter()
    for _ in range(14):
        sizes, bidders = spread_sizes(rng, rng.randint(3, 7), octaves), rng.randint(2, 3)
        expected = reference.paper_range(sizes, bidders, r)
        assert schedules_in(topology_for(sizes, bidders, r)) == expected, sizes
        seen += features(sizes, bidders, r)
        seen["restricted"] += expected != set(reference.sorted_schedules(sizes, bidders))
    assert min(seen["shift"], seen["alternative_job"], seen["restricted"]) >= 3, seen


def test_range_where_small_classes_leave_the_window():
    sizes = [1, 3, 12, 50, 200, 800, 3000, 12000]
    assert features(sizes, 7, 1)["dropped_chain"]
    assert schedules_in(topology_for(sizes, 7, 1)) == reference.paper_range(sizes, 7, 1)


def test_sizes_within_one_window_give_the_mini_class_lattice():
    # Eleven mega-classes, 0 to 10. Only 1000 and 1001 share a mini-class.
    sizes = [2, 40, 1000, 1001, 2048]
    topology = topology_for(sizes, 3)
    assert len(topology.arrays["statuses.first_code"]) == 1
    in_order = {s for s in reference.sorted_schedules(sizes, 3) if s[2] <= s[3]}
    assert sorted(range_of(topology)) == sorted(in_order)
    assert len(topology_for([1, *sizes[1:]], 3).arrays["statuses.first_code"]) > 1


@pytest.mark.parametrize("r", [1, 3, 5])
def test_graph_invariants(r):
    rng = random.Random(r)
    for _ in range(10):
        sizes, bidders = spread_sizes(rng, 6, 9 * r), rng.randint(1, 8)
        topology = topology_for(sizes, bidders, r)
        graph, statuses = graph_of(topology)
        paths = all_paths(graph)
        assert graph.layers == min(bidders, len(sizes))
        assert {vertex for path in paths for vertex in path} == set(range(len(graph.source)))
        assert len({*graph.source.tolist(), *graph.target.tolist()}) == topology.plan.states
        for start, stop in pairwise(graph.starts):
            assert (np.diff(graph.works(slice(start, stop))) >= 0).all()
        for source, target in zip(graph.source, graph.target, strict=True):
            before, after = (statuses.scheduled_jobs(graph.code[at]) for at in (source, target))
            assert (before <= after).all()
            assert np.dot(after, sizes) == graph.scheduled[target]


def test_a_winning_path_shifts_its_window():
    # The costs want every job alone. The first window has two magnitudes, too few for four sizes
    # 13 octaves apart, so only a shift can bring the rest in without packing two together.
    sizes = [1, 1, 2**13, 2**13, 2**26, 2**26, 2**39, 2**39]
    costs = [2**39, 2**39, 2**26, 2**26, 2**13, 2**13, 1, 1]
    topology = topology_for(sizes, 8)
    graph, statuses = graph_of(topology)
    path = BottleneckSearch(graph, costs, 1, lambda: None).best_path()
    assert graph.works(path).tolist() == sizes
    assert len({statuses.window_of(code) for code in graph.code[graph.target[path[:-1]]]}) > 1


def test_an_alternative_job_keeps_two_jobs_together():
    # Two bidders have three magnitudes, and these sizes need four to be scheduled one by one.
    # So some pair stays together, and no path gives both bidders the same work.
    sizes = [1, 1, 2**14, 2**14, 2**28, 2**28, 2**42, 2**42]
    topology = topology_for(sizes, 2)
    outcome = run(topology, sizes, [1, 1], Makespan())
    assert outcome.owners[0] == outcome.owners[1]
    assert 0 < works_of(sizes, outcome.owners, 2)[1] - sum(sizes) // 2 < 2**15


def test_the_estimate_is_close_and_not_low():
    rng = random.Random(0)
    for bidders in (3, 4, 6):
        sizes = sorted(rng.randint(100, 9000) for _ in range(11))
        estimate = estimate_vertices(sizes, moves_by_layer(sizes, bidders, 5, Budget()))
        built = len(topology_for(sizes, bidders).arrays["graph.source"])
        assert 0.95 * built <= estimate <= 2.5 * built
