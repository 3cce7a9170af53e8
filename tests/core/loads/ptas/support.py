"""Seeded inputs, and short ways to call the engine and to list its graph's paths."""

from fractions import Fraction

import numpy as np

from app.core.in_range.market import Market
from app.core.loads import ptas
from app.core.loads.ptas.auction import graph_of
from app.core.objectives import Convex, Cover, LpNorm, Makespan
from app.core.topology import Options, PlanRequest

KINKED = Convex([(0, 3), (20, 23), (40, 43), (60, 183)])
OBJECTIVES = {
    "makespan": Makespan(),
    "cover": Cover(),
    "p=1": LpNorm(1),
    "p=2": LpNorm(2),
    "p=2.5": LpNorm(2.5),
    "p=200": LpNorm(200),
    "convex": KINKED,
}


def request_for(sizes, bidders, objective=None, epsilon=None):
    options = Options(objective, engine="ptas", epsilon=epsilon)
    return PlanRequest(np.array(sorted(sizes), np.int64), bidders, options)


def topology_for(sizes, bidders, r=5, objective=None):
    return ptas.build(request_for(sizes, bidders, objective), {"r": r})


def run(topology, sizes, costs, objective, reserve=None, progress=lambda share: None):
    costs = tuple(map(Fraction, costs))
    reserve = None if reserve is None else Fraction(reserve)
    market = Market(np.array(sorted(sizes), np.int64), costs, reserve, objective)
    return ptas.run(topology, market, progress, 1)


def works_of(sizes, machine_of, machines):
    works = [0] * machines
    for size, machine in zip(sizes, machine_of, strict=True):
        works[machine] += size
    return tuple(works)


def all_paths(graph):
    """Every s-t path by the paper's rule for edges, least first as read from the last layer."""
    source, target = graph.source.tolist(), graph.target.tolist()
    works = graph.works(slice(None)).tolist()
    into = {}
    for vertex, state in enumerate(target):
        into.setdefault(state, []).append(vertex)

    def ending_at(state, most):
        if state == 0:
            yield ()
        for vertex in into.get(state, []):
            if works[vertex] <= most:
                for path in ending_at(source[vertex], works[vertex]):
                    yield (*path, vertex)

    return list(ending_at(len(graph.scheduled) - 1, graph.total_work))


def range_of(topology):
    """The layer of each job, for each path in the tie-break's order."""
    graph, statuses = graph_of(topology)
    paths = all_paths(graph)
    return [tuple(statuses.schedule_of(graph, np.array(path)).tolist()) for path in paths]


def schedules_in(topology):
    """The range as a set. It follows sets of states, since many paths can give one schedule."""
    graph, statuses = graph_of(topology)
    jobs = [frozenset(np.flatnonzero(statuses.scheduled_jobs(code))) for code in graph.code]
    onward = {}
    for source, target in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        onward.setdefault(source, []).append(target)
    found = set()

    def extend(prefix, states, least):
        done, choices = graph.scheduled[min(states)], {}
        for target in {target for state in states for target in onward.get(state, [])}:
            if graph.scheduled[target] - done >= least:
                choices.setdefault(jobs[target], set()).add(target)
        for scheduled, targets in choices.items():
            extend([*prefix, scheduled], targets, graph.scheduled[min(targets)] - done)
        if len(prefix) == graph.layers:
            found.add(tuple(sum(job not in s for s in prefix) for job in range(len(prefix[-1]))))

    extend([], {0}, 0)
    return found


def spread_sizes(rng, jobs, octaves):
    """Log-uniform sizes, some of them equal or nearly so."""
    sizes = [1, *(int(2 ** rng.uniform(0, octaves)) for _ in range(jobs - 1))][:jobs]
    for job in range(1, jobs):
        if rng.random() < 0.3:
            like = rng.choice(sizes)
            sizes[job] = like + rng.choice([0, 1, like // 50])
    return sorted(sizes)


def mixed_sizes(rng, jobs):
    """Sizes that tie, nearly tie, spread over many windows, or differ below a double's notice."""
    return sorted(
        rng.choice([
            lambda: [rng.randint(1, 6) for _ in range(jobs)],
            lambda: [rng.randint(1000, 1080) for _ in range(jobs)],
            lambda: [rng.choice([0, 2**57]) + rng.randint(1, 9) for _ in range(jobs)],
            lambda: spread_sizes(rng, jobs, 12),
            lambda: spread_sizes(rng, jobs, 40),
        ])()
    )  # fmt: skip


def mixed_costs(rng, bidders):
    """Costs that tie, nearly tie, or span many octaves."""
    draw = rng.choice([
        lambda: Fraction(rng.randint(1, 3)),
        lambda: Fraction(rng.randint(1000, 4000), 1000),
        lambda: rng.randint(1, 2) + Fraction(rng.randint(0, 2), 10**20),
        lambda: Fraction(2 ** rng.randint(0, 25), rng.randint(1, 9)),
    ])  # fmt: skip
    return [draw() for _ in range(bidders)]
