"""The inputs that docs/ptas.md gives for a departure, and for the slips in the paper."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from app.core.loads.ptas.auction import graph_of
from app.core.objectives import Makespan
from tests.core.loads.ptas import proof
from tests.core.loads.ptas.fractional import is_valid
from tests.core.loads.ptas.structure import Schedule, is_structured
from tests.core.loads.ptas.support import all_paths, run, topology_for, works_of


def works_by_pointers(graph, costs):
    """Makespan by the rule at the end of section 4: the first vertex that gives the best label."""
    works, label, pointer = graph.works(slice(None)).tolist(), {}, {}
    layers = [range(start, stop) for start, stop in pairwise(graph.starts)]
    for layer, cost in enumerate(costs):
        for vertex in layers[layer]:
            ways = [
                (max(label[before], works[vertex] * cost), before)
                for before in layers[layer - 1]
                if graph.target[before] == graph.source[vertex] and works[before] <= works[vertex]
            ]
            label[vertex], pointer[vertex] = min(ways, default=(works[vertex] * cost, None))
    path = [min(layers[-1], key=label.get)]
    while pointer[path[-1]] is not None:
        path.append(pointer[path[-1]])
    return tuple(works[vertex] for vertex in reversed(path))


def test_pointers_drop_a_schedule_that_is_still_the_least_optimal_path():
    sizes = [1, 1, 2, 3]
    topology = topology_for(sizes, 4)
    graph, _ = graph_of(topology)
    assert works_by_pointers(graph, [2, 1, 1, 1]) == (1, 1, 2, 3)
    assert works_by_pointers(graph, [3, 1, 1, 1]) == (0, 2, 2, 3)
    for cost in (2, 3):
        owners = run(topology, sizes, [cost, 1, 1, 1], Makespan()).owners
        assert works_of(sizes, owners, 4) == (1, 1, 2, 3)


def test_two_vertices_can_have_the_same_value_on_a_whole_interval():
    sizes = [1, 1, 2]
    topology = topology_for(sizes, 3)
    graph, _ = graph_of(topology)
    paths = [graph.works(list(path)).tolist() for path in all_paths(graph)]
    for bid in (Fraction(5, 4), Fraction(3, 2), 2):
        values = {(w, v): max(w * bid, v, u) for w, v, u in paths}
        assert values[1, 1] == values[0, 2] == 2 == min(values.values())
    # The work falls at the kink of one of them, where the two part and do not cross.
    assert run(topology, sizes, [1, 1, 1], Makespan()).curves[0] == [(1, 1), (2, 0)]


def test_lemma_12s_first_step_can_need_another_partition_for_condition_f2():
    placed = [(1, 4), (2**6, 0), (2**13, 1), (2**20, 2), (2**23, 4), (2**27 - 2**23, 4), (2**27, 3)]
    sizes, machine_of = zip(*placed, strict=True)
    fractional, magnitudes = proof.favorable_pair(Schedule(sizes, machine_of, 5), 5)
    assert (magnitudes, fractional.divisible) == ([6, 13, 20, 27, 27], {0, 4})
    assert is_valid(fractional, 5)
    moved = replace(fractional, parts=[{3: 1}, *fractional.parts[1:]])
    assert not is_valid(moved, 5)
    assert is_valid(replace(moved, divisible=frozenset({0})), 5)


def test_one_window_lacks_a_structured_schedule():
    sizes, works = [2, 99, 100, 101, 2048, 2048], [2, 2149, 2247]
    lacking = Schedule(sizes, (0, 2, 2, 1, 1, 2), 3)
    assert lacking.works == works
    assert is_structured(lacking, (0, 13, 13), 5)
    outcome = run(topology_for(sizes, 3), sizes, [Fraction(1, work) for work in works], Makespan())
    assert works_of(sizes, outcome.owners, 3) == (2, 2147, 2249)
