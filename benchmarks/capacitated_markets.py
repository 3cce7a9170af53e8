"""Seeded markets whose bidders have a price and a capacity."""

import random
from dataclasses import dataclass
from typing import Any

from benchmarks.instances import Instance

SHAPES = ("uniform", "skewed")


@dataclass(frozen=True)
class Market:
    sizes: list[int]
    costs: list[int]
    capacities: list[int]
    reserve: int

    def body(self) -> dict[str, Any]:
        terms = {"objective": {"kind": "least_cost"}, "reserve_cost": self.reserve}
        body = Instance("", self.sizes, self.costs).body(**terms)
        for bid, capacity in zip(body["bids"], self.capacities, strict=True):
            bid["capacity"] = capacity
        return body


def market(jobs: int, bidders: int, shape: str, supply: float, reserve: int, seed: int) -> Market:
    """Costs lie in 100..400. Capacities lie within a factor of 3, and total `supply` x the work.

    Uniform sizes lie in 1,000..100,000. Skewed ones are log-normal, with a median of about 20,000
    and a sigma of 1.2, so one job in 40 is over ten times the median.
    """
    rng = random.Random(f"{jobs} {bidders} {shape} {supply} {seed}")
    if shape == "uniform":
        sizes = [rng.randint(1_000, 100_000) for _ in range(jobs)]
    else:
        sizes = [1 + int(rng.lognormvariate(10, 1.2)) for _ in range(jobs)]
    costs = [rng.randint(100, 400) for _ in range(bidders)]
    weights = [rng.uniform(1, 3) for _ in range(bidders)]
    scale = supply * sum(sizes) / sum(weights)
    return Market(sizes, costs, [round(scale * weight) for weight in weights], reserve)
