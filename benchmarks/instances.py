"""The benchmark's auctions: seeded ones, and those in a folder of data."""

import csv
import math
import random
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from app.service.readers import read_jobs


@dataclass(frozen=True)
class Instance:
    name: str
    sizes: list[Any]
    costs: list[Any]
    optimum: float | None = None

    @property
    def balanced_load(self) -> float:
        return float(sum(self.sizes) / sum(1 / cost for cost in self.costs))

    def objective(self, name: str) -> dict[str, Any]:
        """The request fields for an objective. The convex f bends around the balanced load."""
        if name == "cover":
            return {"objective": {"kind": "cover"}, "reserve_cost": 2 * max(self.costs)}
        if name.startswith("p = "):
            return {"objective": {"kind": "lp_norm", "p": float(name.removeprefix("p = "))}}
        if name == "convex":
            kink = round(0.7 * self.balanced_load)
            corners = [(0, 0), (1, 1), (2, 4), (3, 12)]
            points = [{"load": load * kink, "cost": cost * kink} for load, cost in corners]
            return {"objective": {"kind": "convex", "points": points}}
        return {"objective": {"kind": name}}

    def body(self, **options: Any) -> dict[str, Any]:
        return {
            "jobs": [{"id": f"j{at:06}", "size": size} for at, size in enumerate(self.sizes)],
            "bids": [{"bidder": f"b{at:04}", "cost": cost} for at, cost in enumerate(self.costs)],
            **options,
        }


def uniform(jobs: int, bidders: int, seed: int) -> Instance:
    """Whole sizes in 1,000..100,000, and whole costs in 100..400."""
    rng = random.Random(f"{jobs} {bidders} {seed}")
    sizes = [rng.randint(1_000, 100_000) for _ in range(jobs)]
    return Instance(f"{jobs:,} x {bidders}", sizes, [rng.randint(100, 400) for _ in range(bidders)])


def everyday(jobs: int, bidders: int, seed: int) -> Iterator[Instance]:
    """Uniform and lognormal sizes, with equal costs and with log-uniform spreads of 4 and 100."""
    for is_skewed, spread in ((False, 1), (False, 4), (False, 100), (True, 4), (True, 100)):
        rng = random.Random(f"{jobs} {bidders} {is_skewed} {spread} {seed}")
        sizes = [
            math.ceil(rng.lognormvariate(8, 1.5)) if is_skewed else rng.randint(1_000, 100_000)
            for _ in range(jobs)
        ]
        costs = [round(100 * spread ** rng.random()) for _ in range(bidders)]
        yield Instance(f"{jobs} x {bidders}", sizes, costs)


def crowd(count: int, spread: float, seed: int) -> Instance:
    """As many uniform jobs as bidders, whose costs have a log-uniform spread."""
    rng = random.Random(f"{count} {spread} {seed}")
    sizes = [rng.randint(1_000, 100_000) for _ in range(count)]
    costs = [round(100 * spread ** rng.random()) for _ in range(count)]
    return Instance(f"{count:,} x {count:,}", sizes, costs)


def real(folder: Path, seeds: range) -> Iterator[list[Instance]]:
    """Each job file with 8 and with 32 bidders whose costs lie in 1..4, once per seed."""
    for path in sorted([*folder.glob("*.json"), *folder.glob("*.txt")]):
        sizes = [job["size"] for job in read_jobs(path.read_bytes(), path.name)]
        for bidders in (8, 32):
            rngs = (random.Random(f"{path.name} {bidders} {seed}") for seed in seeds)
            markets = ([round(rng.uniform(1, 4), 3) for _ in range(bidders)] for rng in rngs)
            yield [Instance(path.stem.replace("+", "/"), sizes, costs) for costs in markets]


def published(folder: Path) -> Iterator[Instance]:
    """Identical machines. SOURCES.tsv lists each `file` and `optimum`; a file is `p p_cmax n m`."""
    with (folder / "SOURCES.tsv").open(newline="") as listing:
        for row in csv.DictReader(listing, delimiter="\t"):
            _, _, jobs, machines, *sizes = (folder / row["file"]).read_text().split()
            whole = [int(size) for size in sizes[: int(jobs)]]
            yield Instance(row["family"], whole, [1] * int(machines), float(row["optimum"]))
