"""Seeded `best_value` requests, and a plain reading of the contract to hold results to."""

import math
import random
from fractions import Fraction
from functools import cache

from app import core
from app.service.schemas import AuctionRequest, validate

TERMS = {
    "jobs": [
        {"id": "manual", "size": 6, "category": "German"},
        {"id": "label", "size": 2, "category": "French"},
    ],
    "objective": {"kind": "best_value"},
    "reserve_cost": 5,
}
BIDS = [
    {"bidder": "north", "prices": {"German": 2}},
    {"bidder": "south", "prices": {"German": 3, "French": 1}, "fixed_fee": 4},
]
EXAMPLE = TERMS | {"bids": BIDS}

SHAPES = (
    "market",
    "price per job",
    "equal prices",
    "equal bidders",
    "equal sizes",
    "minimum charges",
    "large fees",
    "no capacities",
    "long decimals",
    "one giant",
    "wide spread",
    "huge reserve",
    "free work",
)


def tender(seed, job_count, bidder_count, shape):
    rng = random.Random(f"{seed} {shape}")
    sizes = [rng.randint(1, 40) ** 2 for _ in range(job_count)]
    if shape == "equal sizes":
        sizes = rng.choices([0, 300, 500], [1, 5, 5], k=job_count - 1)
        sizes.append(300)
    elif shape == "long decimals":
        sizes = [size * rng.random() * 10 ** rng.randint(-2, 2) for size in sizes]
    elif shape == "one giant":
        sizes[0] = 10**15
    elif shape == "wide spread":
        sizes = [size * 10.0 ** rng.randint(-5, 5) for size in sizes]
    kinds = job_count if shape == "price per job" else rng.randint(1, min(4, job_count))
    jobs = [
        {"id": f"job {at:03}", "size": size, "category": f"kind {at % kinds}"}
        for at, size in enumerate(sizes)
    ]
    categories = sorted({job["category"] for job in jobs})
    share = (sum(sizes) - 10**15 * (shape == "one giant")) / bidder_count
    supply = rng.choice([0.8, 1.05, 1.5, 3])
    bids = [_bid(at, categories, share, supply, shape, rng) for at in range(bidder_count)]
    if shape == "equal bidders":
        bids = [bids[at % 2] | {"bidder": bid["bidder"]} for at, bid in enumerate(bids)]
    if shape == "one giant":
        bids[0]["capacity"] += 10**15
    reserves = dict.fromkeys(categories, 10**12 if shape == "huge reserve" else 45)
    rules = {
        "max_winners": rng.randint(1, bidder_count),
        "max_share": 1 if shape in ("no capacities", "one giant") else rng.choice([0.4, 0.6]),
        "bidder_terms": {
            "bidder 0": {"handicap": 1.15},
            "bidder 1": {"categories": categories[:1]},
        },
    }
    request = {"jobs": jobs, "bids": bids, "objective": {"kind": "best_value"}}
    request |= {name: rule for name, rule in rules.items() if rng.random() < 0.3}
    return request | {"reserve_costs": reserves}


def unproved(shape="price per job"):
    """A tender whose optima a quick search neither proves nor always finds.

    Each bidder's prices are nearly one price, so it is all about filling the cheapest to the brim.
    """
    request = tender(3, 60, 14, shape) | {"effort": "fast", "max_share": 1, "max_winners": 13}
    share = sum(job["size"] for job in request["jobs"]) / 14
    for at, bid in enumerate(request["bids"]):
        bid["capacity"] = round(share * (1 + at / 30))
        bid["prices"] = {name: 10 + at + price / 100 for name, price in bid["prices"].items()}
    return request


def _bid(at, categories, share, supply, shape, rng):
    def price():
        if shape == "wide spread":
            return rng.randint(1, 9) * 10.0 ** rng.randint(-6, 2)
        return rng.choice([0, 0, 20]) if shape == "free work" else rng.randint(1000, 5000) / 100

    bid = {"bidder": f"bidder {at}"}
    if shape == "equal prices":
        bid["cost"] = 20
    else:
        bid["prices"] = {name: price() for name in categories if rng.random() < 0.8}
    if shape != "no capacities":
        bid["capacity"] = math.ceil(share * supply * rng.uniform(0.5, 1.5))
    if shape == "large fees" or rng.random() < 0.5:
        bid["fixed_fee"] = round(share * rng.uniform(0, 20 if shape == "large fees" else 2))
    if shape == "minimum charges" or rng.random() < 0.2:
        bid["minimum_charge"] = round(share * rng.uniform(5, 35))
    return bid


def auction_of(request):
    return validate(AuctionRequest, request).to_auction()


def run(request, threads=1):
    return core.solve(auction_of(request), threads=threads)


@cache
def exact(number):
    return Fraction(repr(number))


def category(job):
    return job.get("category", job["id"])


def handicap(request, bidder):
    return exact(request.get("bidder_terms", {}).get(bidder, {}).get("handicap", 1))


def reserve_value(request, jobs):
    reserves, usual = request.get("reserve_costs", {}), request.get("reserve_cost")
    return sum(exact(job["size"]) * exact(reserves.get(category(job), usual)) for job in jobs)


def cost(request, bid, jobs):
    """What these jobs cost a bidder, or infinity if it cannot or may not take them."""
    allowed = request.get("bidder_terms", {}).get(bid["bidder"], {}).get("categories")
    total = sum(exact(job["size"]) for job in request["jobs"])
    limits = [total * exact(request.get("max_share", 1))]
    limits += [exact(bid["capacity"])] if "capacity" in bid else []
    spend = exact(bid.get("fixed_fee", 0))
    for job in jobs:
        price = bid["prices"].get(category(job)) if "prices" in bid else bid["cost"]
        if price is None or (allowed is not None and category(job) not in allowed):
            return math.inf
        spend += exact(price) * exact(job["size"])
    if sum(exact(job["size"]) for job in jobs) > min(limits):
        return math.inf
    return max(spend, exact(bid.get("minimum_charge", 0))) if jobs else 0


def optima(request):
    """The optimum with every bidder, under None, and without each. It tries every schedule."""
    jobs, everything = request["jobs"], 2 ** len(request["jobs"]) - 1
    subsets = [[job for at, job in enumerate(jobs) if k >> at & 1] for k in range(everything + 1)]
    at_reserve = [reserve_value(request, subset) for subset in subsets]
    offers = {}
    for bid in request["bids"]:
        costs = [cost(request, bid, subset) for subset in subsets]
        factor = handicap(request, bid["bidder"])
        offers[bid["bidder"]] = [
            (k, factor * each) for k, each in enumerate(costs) if k and each < math.inf
        ]

    def optimum(without):
        least = {(0, 0): 0}
        for bidder in offers.keys() - {without}:
            for (held, winners), so_far in list(least.items()):
                for taken, price in offers[bidder]:
                    if not held & taken and winners < request.get("max_winners", math.inf):
                        state = held | taken, (winners + 1) * ("max_winners" in request)
                        least[state] = min(least.get(state, math.inf), so_far + price)
        return min(value + at_reserve[everything ^ held] for (held, _), value in least.items())

    return {without: optimum(without) for without in (None, *offers)}


def jobs_named(request, ids):
    return [job for job in request["jobs"] if job["id"] in ids]


def value_of(request, result):
    """The exact value of a result's schedule, which must keep every rule."""
    won = {award.bidder: award.jobs for award in result.allocations}
    placed = [job for jobs in (*won.values(), result.unassigned) for job in jobs]
    assert sorted(placed) == sorted(job["id"] for job in request["jobs"])
    assert sum(map(bool, won.values())) <= request.get("max_winners", math.inf)
    costs = [
        (bid["bidder"], cost(request, bid, jobs_named(request, won[bid["bidder"]])))
        for bid in request["bids"]
    ]
    assert math.inf not in dict(costs).values()
    unassigned = reserve_value(request, jobs_named(request, result.unassigned))
    return unassigned + sum(handicap(request, bidder) * each for bidder, each in costs)
