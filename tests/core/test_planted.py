"""No certificate is beaten by a planted schedule, on inputs far past the reach of brute force.

Jobs are dealt out at random, and each bidder's cost is set so that all loads are equal. For
makespan and cover that schedule is optimal. Only the library's public names are used.
"""

import random
from fractions import Fraction

import pytest

from app.core import (
    Auction,
    Convex,
    Cover,
    LpNorm,
    Makespan,
    Options,
    Plan,
    TooLargeError,
    plan,
    replay,
    solve,
)

OBJECTIVES = {
    "makespan": Makespan(),
    "cover": Cover(),
    "p=2": LpNorm(2),
    "p=12": LpNorm(12),
    # Planted loads are 1, so any excess is dear.
    "convex": Convex([(0, 0), (1, 1), (2, 31)]),
}
SPREAD = 10**6


def draw_sizes(rng, count):
    """A body of one kind, and up to three giants. Sizes span at most 10^9."""
    body = rng.choice(
        [
            lambda: rng.randint(1, 20),
            lambda: rng.randint(1000, 1040),
            lambda: int(10 ** rng.uniform(0, 3)),
            lambda: int(10 ** rng.uniform(0, 9)),
        ]
    )
    giant = 10 ** rng.randint(3, 8)
    giants = [
        int(giant * rng.uniform(1, rng.choice([1, 1.02, 10]))) for _ in range(rng.randint(0, 3))
    ]
    return sorted([*giants, *(body() for _ in range(count - len(giants)))], reverse=True)


def plant(rng, sizes, bidders):
    """Works within `SPREAD` of each other, or None. Often the largest jobs stay on their own."""
    works, alone = sizes[:bidders], rng.randrange(min(bidders, 4))
    weights = [rng.choice([1, 1, rng.expovariate(1) ** 3]) for _ in range(alone, bidders)]
    dealt = rng.choices(range(alone, bidders), weights, k=len(sizes) - bidders)
    for size, bidder in zip(sizes[bidders:], dealt, strict=True):
        works[bidder] += size
    rng.shuffle(works)
    return works if max(works) <= SPREAD * min(works) else None


def draw_auction(rng, options, jobs, bidders):
    works = None
    while works is None:
        sizes = draw_sizes(rng, jobs)
        works = plant(rng, sizes, bidders)
    bids = {f"{at:03}": Fraction(1, work) for at, work in enumerate(works)}
    jobs = {f"{at:04}": size for at, size in enumerate(sizes)}
    return Auction(jobs, bids, options, reserve_cost=max(bids.values()))


def classes_and_rest(rng, auction):
    """The largest jobs as classes of one, then the rest in one chain or two: the lemma's case."""
    sizes = auction.plan_request.sizes
    classes = min(rng.randint(0, 3), len(sizes) - 2)
    rest = len(sizes) - classes
    coarse = rng.choice([0, 0, min(3, rest - 1)])
    chains = [(1, "sorted", None)] * classes + [(coarse, "mixed", rng.choice([None, 0.0]))]
    chains.append((rest - coarse, rng.choice(["sorted", "mixed", "even"]), rng.choice([None, 0.1])))
    lattice = [
        {"jobs": n, "order": order, "grain": 0, "slack": slack} for n, order, slack in chains if n
    ]
    return replay(auction.plan_request, Plan("lattice", 0, None, {"lattices": [lattice]}))


def require_true_certificate(auction, topology, seed):
    result, objective = solve(auction, topology=topology, threads=1), auction.options.objective
    planted = objective.value([Fraction(1)] * len(auction.bids))
    sign = -1 if objective.kind == "cover" else 1
    gap, room = (result.objective_value / planted) ** sign, 1 + 1e-14
    assert (result.bound / planted) ** sign <= room, seed
    assert gap <= result.certified_ratio * room, seed
    assert gap <= (result.proven_ratio or gap) * room, seed
    if auction.options.epsilon:
        assert gap <= (1 + auction.options.epsilon) * room, seed


@pytest.mark.slow
@pytest.mark.parametrize("name", OBJECTIVES)
@pytest.mark.parametrize(
    ("engine", "epsilon", "shapes"),
    [
        ("exact", None, [(5, 3), (8, 2), (9, 5), (7, 7)] * 3),
        ("ptas", None, [(5, 3), (7, 2), (7, 4), (6, 6)] * 3),
        ("lattice", None, [(4, 3), (5, 3), (7, 3), (12, 4), (21, 8)] * 6),
        ("lattice", 0.05, [(4, 3), (5, 3), (6, 3), (9, 4)] * 6 + [(150, 3)]),
        ("auto", 0.5, [(6, 4), (10, 3), (24, 2)]),
    ],
)
def test_a_planned_auctions_certificate_is_true(engine, epsilon, shapes, name):
    options, served = Options(OBJECTIVES[name], engine=engine, epsilon=epsilon, effort="fast"), 0
    for seed, shape in enumerate(shapes):
        auction = draw_auction(random.Random(f"{engine} {epsilon} {seed}"), options, *shape)
        try:
            topology = plan(auction.plan_request)
        except TooLargeError:
            continue
        require_true_certificate(auction, topology, seed)
        served += 1
    assert served >= len(shapes) / 2


@pytest.mark.slow
@pytest.mark.parametrize("name", OBJECTIVES)
def test_the_certificate_of_any_lattice_is_true(name):
    shapes = [(4, 3), (6, 2), (8, 3), (12, 4), (30, 5), (60, 12)] * 5 + [(200, 40), (260, 200)]
    for seed, shape in enumerate(shapes):
        rng = random.Random(seed)
        auction = draw_auction(rng, Options(OBJECTIVES[name], engine="lattice"), *shape)
        require_true_certificate(auction, classes_and_rest(rng, auction), seed)


@pytest.mark.parametrize(
    ("sizes", "works", "options"),
    [
        ([100, 3, 2, 1], [100, 4, 2], {"engine": "lattice"}),
        ([10**6, 3, 2, 1], [3, 3, 10**6], {"engine": "lattice", "effort": "fast", "epsilon": 0.01}),
        ([10**6, *range(1, 21)], [24, 27, 30, 33, 36, 39, 21, 10**6], {}),
    ],
)
def test_cover_beside_a_giant_that_has_the_fastest_machine_to_itself(sizes, works, options):
    bids = {str(at): Fraction(1, work) for at, work in enumerate(works)}
    jobs = {str(at): size for at, size in enumerate(sizes)}
    auction = Auction(jobs, bids, Options(Cover(), **options), reserve_cost=1)
    require_true_certificate(auction, plan(auction.plan_request), None)
