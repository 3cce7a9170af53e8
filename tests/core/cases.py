"""Seeded random auctions, rich in ties and in awkward numbers."""

from fractions import Fraction
from itertools import pairwise

from app.core import Auction, Convex, Cover, LpNorm, Makespan, Options, Plan, replay
from app.core.chains.lattices import ChainSpec
from app.core.in_range.market import Market
from app.core.loads import exact, lattice
from app.core.loads.bottleneck.windows import SequenceSpec, bundles_of
from app.core.loads.lattice.recipe import write_recipe

OBJECTIVES = {
    "makespan": Makespan(),
    "cover": Cover(),
    "p=1": LpNorm(1),
    "p=2": LpNorm(2),
    "p=2.5": LpNorm(2.5),
    "p=1.3": LpNorm(1.3),
    "p=40": LpNorm(40),
    "convex": Convex([(0, 1), (6, 7), (20, 49), (60, 449)]),
}


def draw_sizes(rng, count):
    draw = rng.choice(
        [
            lambda: rng.randint(1, 4),
            lambda: rng.randint(1, 12),
            lambda: rng.randint(1000, 1080),
            lambda: 1 + int(rng.lognormvariate(2, 2)),
            lambda: 2**55 + rng.randint(0, 3),
            lambda: Fraction(rng.randint(1, 99), 10) * Fraction(10) ** rng.randint(-6, 6),
        ]
    )
    return [draw() for _ in range(count)]


def draw_costs(rng, count):
    draw = rng.choice(
        [
            lambda: Fraction(rng.randint(1, 3)),
            lambda: Fraction(1, rng.randint(1, 7)),
            lambda: Fraction(rng.randint(1000, 4000), 1000),
            lambda: rng.randint(1, 2) + Fraction(rng.randint(-1, 1), 10**17),
            lambda: Fraction(2) ** rng.randint(-6, 6),
        ]
    )
    return [draw() for _ in range(count)]


def auction_of(sizes, costs, options, reserve=None):
    jobs = {f"job {at:06}": size for at, size in enumerate(sizes)}
    bids = {f"bidder {at:04}": cost for at, cost in enumerate(costs)}
    return Auction(jobs, bids, options, reserve_cost=reserve, curves=True)


def draw_auction(rng, engine, objective, jobs, bidders):
    costs = draw_costs(rng, bidders)
    has_reserve = objective.kind == "cover" or rng.random() < 0.4
    reserve = max(costs) * rng.choice([1, Fraction(3, 2), 50]) if has_reserve else None
    return auction_of(draw_sizes(rng, jobs), costs, Options(objective, engine=engine), reserve)


def rebid(auction, bidder, cost):
    bids = {**auction.bids, bidder: cost}
    terms = {"reserve_cost": auction.reserve_cost, "curves": True}
    return Auction(auction.jobs, bids, auction.options, **terms)


def draw_sequence(rng, sizes, widest):
    grain = rng.choice([0, 0, int(sizes[len(sizes) // 3]) * 2])
    order = list(range(bundles_of(sizes, grain).length))
    if rng.random() < 0.7:
        rng.shuffle(order)
    windows = [rng.randint(1, widest)]
    for _ in order[1:]:
        windows.append(max(windows[-1] - 1, rng.randint(1, widest)))
    return SequenceSpec(grain, tuple(order), tuple(windows))


def draw_topology(rng, request, has_sequences=False):
    """A lattice of any shape that a recipe allows, rather than one the planner likes."""
    count, kind = len(request.sizes), request.options.objective.kind

    def draw_lattice():
        ends = [0, *sorted(rng.sample(range(1, count), rng.randint(0, 3))), count]
        return tuple(
            ChainSpec(
                end - begin,
                rng.choice(["sorted", "mixed", "even"]),
                0 if kind == "cover" else rng.choice([0, 0, int(request.sizes[count // 2]) * 2]),
                rng.choice([None, None, 0.0, 0.1, 0.3]),
            )
            for begin, end in pairwise(ends)
        )

    lattices = [
        draw_lattice() for _ in range(rng.randint(1, 2) if kind in ("makespan", "cover") else 1)
    ]
    sequences = [draw_sequence(rng, request.sizes, 4) for _ in range(2 * has_sequences)]
    return replay(request, Plan("lattice", 0, None, write_recipe(lattices, sequences)))


def market_of(auction):
    unit = auction.grid.unit
    costs = tuple(cost * unit for cost in auction.bids.values())
    reserve = auction.reserve_cost and auction.reserve_cost * unit
    return Market(auction.plan_request.sizes, costs, reserve, auction.options.objective)


def run(topology, market):
    engine = exact if topology.plan.engine == "exact" else lattice
    return engine.run(topology, market, lambda fraction: None, 1)
