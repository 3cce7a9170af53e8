"""Single-source facility-location tenders whose optimum is known by construction.

Give each job a *multiplier*, and call the multiplier less a bidder's cost for the job that bidder's
*profit* on it. Let K be the most profit that fits a bidder's capacity, which is a 0-1 knapsack. If
no multiplier is above its job's reserve value, then every schedule has a value of at least

    the sum of the multipliers - the sum over the bidders of max(0, K - fee).

This is the Lagrangian bound. A schedule meets it if it assigns every job, each winner's jobs solve
its knapsack, no winner's fee is above its K, and no loser's is below. So `planted` draws a schedule
and multipliers, raises a winner's prices for the others' jobs until its own solve its knapsack, and
then sets the fees. All numbers are whole, so the bound is met exactly.

The losers are decoys. Each gets a capacity that whole jobs fill badly, and a fee just above its K.
With divisible jobs it is a bargain, so the linear relaxation opens bidders that do not pack. That
takes lumpy sizes. Even ones fill any capacity well, and the difficulty is to fill all at once.
"""

import random
from dataclasses import dataclass
from math import ceil, dist
from typing import Any

import numpy as np

SHAPES = ("even", "lumpy")
"""Even sizes lie in 5..35. Of lumpy ones, about two for each winner lie in 90..130 and carry most
of the work, and the others are small."""

_RENT = 2_000
"""The typical fee per unit of capacity. Prices start in 100..1,500, so fees are most of a value."""
_SPARE = 0.03
"""The most room that a winner has left, as a fraction of its work."""
_DECOY_DRAWS = 12


@dataclass(frozen=True)
class Planted:
    request: dict[str, Any]
    """The body of `POST /v1/auctions`."""
    optimum: int
    owners: dict[str, str]
    """An optimal schedule: each job's bidder."""
    multipliers: dict[str, int]
    """The proof, by job."""


def planted(jobs: int, bidders: int, shape: str, seed: int) -> Planted:
    """Bidders and jobs are points of a square, and a price grows with the distance between them."""
    rng = random.Random(f"planted {jobs} {bidders} {shape} {seed}")
    winners = rng.sample(range(bidders), max(1, min(round(0.6 * bidders), jobs // 3)))
    sizes, scarcity = _draw_jobs(jobs, len(winners), shape, rng)
    places = [(rng.random(), rng.random()) for _ in range(jobs)]
    depots = [(rng.random(), rng.random()) for _ in range(bidders)]
    prices = np.array([[100 + round(1_000 * dist(d, p)) for p in places] for d in depots])
    owners = _draw_schedule(sizes, prices, winners, rng)
    rents = np.array([round(_RENT * scarce * rng.uniform(0.95, 1.05)) for scarce in scarcity])
    worth = prices[owners, range(jobs)] + rents
    works = [int(sizes[owners == winner].sum()) for winner in winners]

    bids = []
    for at, row in enumerate(prices):
        if at in winners:
            capacity = int(sizes[owners == at].sum() * rng.uniform(1, 1 + _SPARE))
            profit = _price_out_others(row, worth, sizes, owners == at, capacity)
            fee = int(profit * rng.uniform(0.98, 1))
        else:
            draws = [ceil(rng.choice(works) * rng.uniform(0.7, 1.3)) for _ in range(_DECOY_DRAWS)]
            capacity, profit = _worst_filled(draws, sizes * (worth - row), sizes)
            fee = ceil(profit * rng.uniform(1, 1.02))
        table = {_job(job): int(price) for job, price in enumerate(row)}
        bids.append(
            {"bidder": _bidder(at), "prices": table, "capacity": capacity, "fixed_fee": fee}
        )

    fees = sum(bids[winner]["fixed_fee"] for winner in winners)
    return Planted(
        request={
            "jobs": [{"id": _job(job), "size": int(size)} for job, size in enumerate(sizes)],
            "bids": bids,
            "objective": {"kind": "best_value"},
            "reserve_cost": 10 * int(max(worth.max(), prices.max())),
        },
        optimum=fees + int(sizes @ prices[owners, range(jobs)]),
        owners={_job(job): _bidder(owner) for job, owner in enumerate(owners)},
        multipliers={_job(job): int(value) for job, value in enumerate(sizes * worth)},
    )


def _draw_jobs(jobs, winners, shape, rng):
    """The sizes, and each job's rent as a fraction of the typical. Small jobs fit in anywhere."""
    if shape == "even":
        return np.array([rng.randint(5, 35) for _ in range(jobs)]), [1] * jobs
    large = min(2 * winners, jobs)
    most_small = min(30, max(3, 60 * large // max(1, jobs - large)))
    drawn = [(rng.randint(90, 130), 1) for _ in range(large)]
    drawn += [(rng.randint(1, most_small), 0.3) for _ in range(jobs - large)]
    rng.shuffle(drawn)
    return np.array([size for size, _ in drawn]), [scarce for _, scarce in drawn]


def _draw_schedule(sizes, prices, winners, rng):
    """Largest first, a job goes to the cheapest winner that has room, or else to the roomiest."""
    weights = [rng.uniform(1, 1.6) for _ in winners]
    room = {at: sizes.sum() * w / sum(weights) for at, w in zip(winners, weights, strict=True)}
    owners, idle = np.zeros(len(sizes), int), list(winners)
    for job in np.argsort(-sizes, kind="stable"):
        able = idle or [at for at in winners if room[at] >= sizes[job]] or [max(room, key=room.get)]
        owners[job] = owner = able[prices[able, job].argmin()]
        room[owner] -= sizes[job]
        idle = [at for at in idle if at != owner]
    return owners


def _price_out_others(prices, worth, sizes, is_own, capacity):
    """Raises `prices` in place until the bidder's own jobs solve its knapsack. Returns its K."""
    own = int((sizes * (worth - prices))[is_own].sum())
    while True:
        table = _knapsack(sizes * (worth - prices), sizes, capacity)
        if (excess := table[-1, -1] - own) == 0:
            return own
        others = [job for job in _chosen(table, sizes) if not is_own[job]]
        prices[others] += max(_RENT // 200, ceil(excess / sizes[others].sum()))


def _worst_filled(capacities, profits, sizes):
    """The capacity with the least K per unit among those that hold something, and its K."""
    best = _knapsack(profits, sizes, max(capacities))[-1]
    capacity = min(capacities, key=lambda room: (best[room] == 0, best[room] / room))
    return capacity, int(best[capacity])


def _knapsack(profits, sizes, capacity):
    """Cell [k, room] is the most profit from the first k jobs within that room."""
    table = np.zeros((len(sizes) + 1, capacity + 1), np.int64)
    for job, (profit, size) in enumerate(zip(profits, sizes, strict=True)):
        table[job + 1] = before = table[job]
        if profit > 0 and size <= capacity:
            table[job + 1, size:] = np.maximum(before[size:], before[:-size] + profit)
    return table


def _chosen(table, sizes):
    room = table.shape[1] - 1
    for job in reversed(range(len(sizes))):
        if table[job + 1, room] > table[job, room]:
            room -= sizes[job]
            yield job


def _job(at):
    return f"j{at:03}"


def _bidder(at):
    return f"b{at:02}"
