"""Write the records that every later release must verify, one per engine and objective."""

import argparse
import json
import random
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--replace", action="store_true", help="also replace records; never those of a release"
    )
    replace = parser.parse_args().replace
    FOLDER.mkdir(exist_ok=True)
    versions = f"format{FORMAT_VERSION}-mechanism{core.MECHANISM_VERSION}-planner{PLANNER_VERSION}"
    for engine in JOB_COUNTS:
        for objective in OBJECTIVES:
            path = FOLDER / f"{versions}-{engine}-{objective['kind']}.json"
            if replace or not path.exists():
                request = request_for(engine, objective)
                result = core.solve(validate(AuctionRequest, request).to_auction())
                plan = StoredPlan(result.plan).to_dict()
                record = make_record(request, plan, result.to_dict(), core.MECHANISM_VERSION)
                path.write_text(json.dumps(record) + "\n")
                print(f"Wrote {path.name}")


if __name__ == "__main__":
    main()
