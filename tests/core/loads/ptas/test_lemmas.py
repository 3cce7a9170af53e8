"""The paper's structural claims, each under its own number, on generated inputs."""

import math
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product

import pytest

from app.core.loads.ptas.auction import graph_of
from app.core.loads.ptas.classes import ceil_log2, mega_class, mini_classes_per_mega_class
from app.core.loads.ptas.limits import Budget
from app.core.loads.ptas.magnitudes import allowed_magnitudes, is_magnitude_vector, signature_vector
from app.core.loads.ptas.windows import moves_by_layer
from tests.core.loads.ptas import proof, reference
from tests.core.loads.ptas.fractional import (
    FractionalSchedule,
    is_compatible_with_fnfi,
    is_favorable,
    is_valid,
    round_fnfi,
)
from tests.core.loads.ptas.structure import Schedule, chains, gaps, is_good, is_structured
from tests.core.loads.ptas.support import (
    OBJECTIVES,
    mixed_costs,
    schedules_in,
    spread_sizes,
    topology_for,
    works_of,
)

R = 5
EPSILON = Fraction(1, 2**R)


def sorted_schedule(rng, jobs, machines, octaves):
    """Machines of widely different scales, each with jobs of any size up to its scale."""
    scales = [rng.uniform(0, octaves) for _ in range(machines)]
    placed = []
    for job in range(jobs):
        machine = job if job < machines - 1 else rng.randrange(machines)
        below = rng.choice([0, rng.uniform(0, 3), rng.uniform(0, 12), rng.uniform(0, octaves)])
        placed.append((int(2 ** max(0, scales[machine] - below)), machine))
    sizes, machine_of = zip(*sorted(placed), strict=True)
    order = sorted(range(machines), key=works_of(sizes, machine_of, machines).__getitem__)
    return Schedule(sizes, [order.index(machine) for machine in machine_of], machines)


@pytest.fixture(scope="module")
def proofs():
    """For each schedule S: X and its magnitudes, the good S', and the structured S*."""
    rng, found = random.Random(0), []
    for _ in range(300):
        schedule = sorted_schedule(rng, rng.randint(3, 90), rng.randint(2, 14), 80)
        fractional, magnitudes = proof.favorable_pair(schedule, R)
        good = proof.good_schedule(fractional, magnitudes, R)
        structured = proof.structured_schedule(good, magnitudes, R)
        found.append((schedule, fractional, magnitudes, good, structured))
    return found


def within(drift, works, original):
    return all(abs(new - old) <= drift * old for new, old in zip(works, original, strict=True))


def test_the_inputs_reach_every_part_of_the_proof(proofs):
    seen = Counter()
    for schedule, fractional, magnitudes, good, structured in proofs:
        seen["six magnitudes"] += len(signature_vector(magnitudes)) >= 6
        seen["split job"] += any(len(parts) > 1 for parts in fractional.parts)
        seen["idle machine"] += schedule.works[0] == 0
        seen["sorting"] += good.machine_of != structured.machine_of
        packed = gaps(schedule.sizes, magnitudes, R)
        seen["alternative job"] += any(len(jobs) > 1 for gap in packed for jobs in gap)
    assert min(seen.values()) >= 10, seen


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
def test_claim_1_some_optimum_has_sorted_works(objective):
    rng = random.Random(1)
    for _ in range(5):
        sizes, costs = spread_sizes(rng, 5, 6), sorted(mixed_costs(rng, 3), reverse=True)
        every = {works_of(sizes, schedule, 3) for schedule in product(range(3), repeat=5)}
        values = {works: reference.badness(objective, works, costs) for works in every}
        assert min(values.values()) == min(values[tuple(sorted(works))] for works in every)


def test_observation_4_a_job_is_in_at_most_two_windows_or_else_in_one_gap(proofs):
    for schedule, _, magnitudes, _, _ in proofs:
        packed = gaps(schedule.sizes, magnitudes, R)
        in_gaps = Counter(job for gap in packed for jobs in gap for job in jobs)
        for job, size in enumerate(schedule.sizes):
            near = sum(abs(mega_class(size) - nu) <= R for _, nu in signature_vector(magnitudes))
            assert (near, in_gaps[job]) in {(0, 1), (1, 0), (2, 0)}
        entries = [jobs for chain in chains(schedule.sizes, magnitudes, R) for jobs in chain]
        assert sorted(job for jobs in entries for job in jobs) == list(range(len(schedule.sizes)))


def test_observation_6_no_magnitude_is_above_its_work(proofs):
    for schedule, _, magnitudes, _, _ in proofs:
        for magnitude, work in zip(magnitudes, schedule.works, strict=True):
            assert magnitude <= (ceil_log2(work) if work else -math.inf)


def test_lemma_9_a_favorable_pair_has_the_same_works(proofs):
    for schedule, fractional, magnitudes, _, _ in proofs:
        assert fractional.works == schedule.works
        assert is_favorable(fractional, magnitudes, R)
        assert is_compatible_with_fnfi(fractional)


@pytest.mark.parametrize("second", [2**13, 2**12], ids=["swap", "merge"])
def test_lemma_9_where_many_small_jobs_sit_three_magnitudes_up(second):
    # At r = 1 the magnitudes are 10, 12 or 13, 16 and 19, and 200 jobs of 2^8 outweigh 2^15.
    sizes = [2**8] * 200 + [2**10, second, 2**16, 2**18 + 1]
    machine_of = [3] * 200 + [0, 1, 2, 3]
    parts = [{at: size} for size, at in zip(sizes, machine_of, strict=True)]
    induced = FractionalSchedule(sizes, parts, 4, frozenset(range(200)))
    assert is_valid(induced, 1)
    assert not is_favorable(induced, [10, ceil_log2(induced.works[1]), 16, 19], 1)
    fractional, magnitudes = proof.favorable_pair(Schedule(sizes, machine_of, 4), 1)
    assert is_favorable(fractional, magnitudes, 1)
    assert fractional.works == induced.works


def test_round_fnfi_moves_each_work_by_at_most_2_epsilon(proofs):
    for schedule, fractional, _, _, _ in proofs:
        rounded = replace(schedule, machine_of=round_fnfi(fractional.parts))
        assert within(2 * EPSILON, rounded.works, schedule.works)


def test_lemma_12_a_good_schedule_is_within_12_epsilon(proofs):
    for schedule, _, magnitudes, good, _ in proofs:
        assert is_good(good, magnitudes, R)
        assert within(12 * EPSILON, good.works, schedule.works)
    assert sum(not is_good(schedule, a, R) for schedule, _, a, _, _ in proofs) > 100


def test_theorem_15_a_structured_schedule_is_within_14_epsilon(proofs):
    for schedule, _, magnitudes, _, structured in proofs:
        assert is_structured(structured, magnitudes, R)
        assert within(14 * EPSILON, structured.works, schedule.works)
    assert any(not is_structured(good, a, R) for _, _, a, good, _ in proofs)


def test_theorem_15_holds_in_the_graph_for_every_sorted_schedule():
    rng = random.Random(15)
    for octaves in (6, 20, 45, 58):
        sizes = spread_sizes(rng, 8, octaves)
        offered = {works_of(sizes, path, 3) for path in schedules_in(topology_for(sizes, 3))}
        wanted = {works_of(sizes, schedule, 3) for schedule in reference.sorted_schedules(sizes, 3)}
        for works in wanted - offered:
            assert any(within(14 * EPSILON, other, works) for other in offered)


@pytest.mark.parametrize(("r", "octaves"), [(1, 12), (2, 20), (5, 45)])
def test_section_4_every_structured_schedule_is_a_path(r, octaves):
    rng, checked = random.Random(r), 0
    for _ in range(3):
        sizes = [*spread_sizes(rng, 5, octaves), 2**octaves]
        paths = schedules_in(topology_for(sizes, 3, r))
        for machine_of in set(reference.sorted_schedules(sizes, 3)) - paths:
            schedule = Schedule(sizes, machine_of, 3)
            near = {ceil_log2(work) + step for work in schedule.works for step in (-1, 0, 1)}
            for magnitudes in product([-math.inf, *near], repeat=3):
                checked += 1
                assert not is_structured(schedule, magnitudes, r)
    assert checked


def test_lemma_16_and_corollary_17_every_work_has_allowed_magnitudes():
    rng = random.Random(16)
    for _ in range(30):
        sizes = spread_sizes(rng, rng.randint(1, 9), rng.choice([2, 50]))
        allowed = set(allowed_magnitudes(sizes))
        subsets = (jobs for count in range(len(sizes)) for jobs in combinations(sizes, count + 1))
        assert {ceil_log2(sum(jobs)) + step for jobs in subsets for step in (-1, 0, 1)} <= allowed
        assert len(allowed) <= len(sizes) * (math.log2(len(sizes)) + 4)


@pytest.mark.parametrize("r", [1, 2, 5])
def test_lemma_18_bounds_the_status_vectors_of_each_window(r):
    rng, per_class = random.Random(r), mini_classes_per_mega_class(r)
    for _ in range(5):
        sizes = spread_sizes(rng, 9, 11 * r)
        for window in {w for layer in moves_by_layer(sizes, 9, r, Budget()) for w, _ in layer}:
            assert is_magnitude_vector(window.psi.components, r)
            runs = list(window.psi.active_mega_classes(r))
            plain = sum(run.last - run.first + 1 for run in runs if not run.alternative)
            packed = sum(run.alternative for run in runs)
            assert (plain <= 7 * (2 * r + 1), packed <= 6) == (True, True)
            assert len(window.chains) <= plain * per_class + packed * (per_class + 1)
            held = sorted(job for chain in window.chains for jobs in chain for job in jobs)
            assert held == list(window.jobs)


def test_the_graph_does_not_depend_on_the_objective():
    sizes = spread_sizes(random.Random(4), 7, 40)
    graphs = [
        graph_of(topology_for(sizes, 3, R, objective))[0] for objective in OBJECTIVES.values()
    ]
    assert len({b"".join(array.tobytes() for array in graph) for graph in graphs}) == 1
