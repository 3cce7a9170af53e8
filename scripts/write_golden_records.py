"""Write the records that every later release must verify, one per engine and objective."""

import argparse
import json
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from app import core
from app.core.topology import PLANNER_VERSION
from app.service.records.format import FORMAT_VERSION, make_record
from app.service.schemas import AuctionRequest, validate
from app.service.stored_plan import StoredPlan

FOLDER = Path(__file__).resolve().parents[1] / "tests" / "cli" / "golden"

POINTS = [{"load": 0, "cost": 0}, {"load": 90, "cost": 90}, {"load": 400, "cost": 1000}]
OBJECTIVES: list[dict[str, Any]] = [
    {"kind": "makespan"},
    {"kind": "cover"},
    {"kind": "lp_norm", "p": 2.5},
    {"kind": "convex", "points": POINTS},
]
# The lattice's range must be far from every schedule, or its recipe would not matter.
JOB_COUNTS = {"exact": 8, "lattice": 60, "ptas": 6}


def request_for(engine: str, objective: dict[str, Any]) -> dict[str, Any]:
    rng = random.Random(f"{engine} {objective['kind']}")
    sizes = [round(rng.lognormvariate(3, 1), 2) for _ in range(JOB_COUNTS[engine])]
    sizes += [sizes[0], 0]
    return {
        "jobs": [{"id": f"job-{at:02}", "size": size} for at, size in enumerate(sizes)],
        "bids": [  # With a tie, and a bid above the reserve.
            {"bidder": "north", "cost": 2},
            {"bidder": "south", "speed": 0.75},
            {"bidder": "east", "cost": 2},
            {"bidder": "west", "cost": 9},
        ],
        "objective": objective,
        "reserve_cost": 2.5,
        "engine": engine,
        "effort": "fast",
        "curves": engine != "lattice",
    }


def requests() -> Iterator[tuple[str, dict[str, Any]]]:
    """Each record's name and request."""
    for engine in JOB_COUNTS:
        for objective in OBJECTIVES:
            yield f"{engine}-{objective['kind']}", request_for(engine, objective)
    # With few jobs per bidder, the price-ordered ranges win.
    many = [{"bidder": f"bidder-{at:02}", "cost": 1 + at * 7 % 23 / 10} for at in range(25)]
    for objective in OBJECTIVES[:2]:
        terms = {"bids": many, "reserve_cost": 4, "max_winners": 22}
        yield f"lattice-{objective['kind']}-by-price", request_for("lattice", objective) | terms
    # Equal bids have a sequence of their own.
    equal = [{"bidder": f"bidder-{at:02}", "cost": 2} for at in range(7)]
    yield "lattice-makespan-equal", request_for("lattice", OBJECTIVES[0]) | {"bids": equal}
    for engine in ("exact", "lattice"):
        request = request_for(engine, {"kind": "least_cost"})
        capacity = round(sum(job["size"] for job in request["jobs"]) * 0.3)
        bids = [bid | {"capacity": capacity} for bid in request["bids"] if "cost" in bid]
        yield f"{engine}-least_cost", request | {"bids": bids}
    yield from tenders()


def tenders() -> Iterator[tuple[str, dict[str, Any]]]:
    """One whose optima are proved, and one with a gap, which a later search may not repeat."""
    for engine, job_count, bidder_count in (("exact", 10, 4), ("certified", 45, 14)):
        rng, kinds = random.Random(engine), ["audio", "text", "video"]
        jobs = [
            {"id": f"job-{at:02}", "size": rng.randint(200, 3000), "category": kinds[at % 3]}
            for at in range(job_count)
        ]
        bids = [
            {
                "bidder": f"bidder-{at:02}",
                "prices": {kind: rng.randint(80, 160) / 100 for kind in rng.sample(kinds, 2)},
                "fixed_fee": rng.randint(0, 200),
                "minimum_charge": 1500 * (at % 2),
                "capacity": rng.randint(1500, 2700) * job_count // bidder_count,
            }
            for at in range(bidder_count)
        ]
        terms = {
            "objective": {"kind": "best_value"},
            "reserve_cost": 3,
            "reserve_costs": {"text": 2.5},
            "max_share": 0.5,
            "max_winners": bidder_count - 1,
            "bidder_terms": {"bidder-00": {"handicap": 1.1}, "bidder-01": {"categories": ["text"]}},
            "engine": engine,
            "effort": "fast",
        }
        yield f"{engine}-best_value", {"jobs": jobs, "bids": bids} | terms


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--replace", action="store_true", help="also replace records; never those of a release"
    )
    replace = parser.parse_args().replace
    FOLDER.mkdir(exist_ok=True)
    versions = f"format{FORMAT_VERSION}-mechanism{core.MECHANISM_VERSION}-planner{PLANNER_VERSION}"
    for name, request in requests():
        path = FOLDER / f"{versions}-{name}.json"
        if replace or not path.exists():
            result = core.solve(validate(AuctionRequest, request).to_auction())
            plan = StoredPlan(result.plan).to_dict()
            record = make_record(request, plan, result.to_dict(), core.MECHANISM_VERSION)
            path.write_text(json.dumps(record) + "\n")
            print(f"Wrote {path.name}")


if __name__ == "__main__":
    main()
