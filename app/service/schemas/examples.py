"""Example answers for the OpenAPI document. A test holds the result to the real one."""

from typing import Any

from pydantic import ConfigDict

AUCTION_RESULT: dict[str, Any] = {
    "engine": "exact",
    "objective_value": 19 / 6,
    "bound": 19 / 6,
    "certified_ratio": 1.0,
    "proven_ratio": 1.0,
    "total_cost": 19 / 6,
    "total_payment": 557 / 19,
    "allocations": [
        {
            "bidder": "north",
            "jobs": [],
            "work": 0.0,
            "load": 0.0,
            "payment": 0.0,
            "curve": [{"from_cost": 2.0, "work": 0.0}],
        },
        {
            "bidder": "south",
            "jobs": ["encode", "render"],
            "work": 9.5,
            "load": 19 / 6,
            "payment": 557 / 19,
            "curve": [
                {"from_cost": 1 / 3, "work": 9.5},
                {"from_cost": 10 / 19, "work": 7.0},
                {"from_cost": 2.0, "work": 2.5},
                {"from_cost": 7.6, "work": 0.0},
            ],
        },
    ],
    "unassigned": [],
    "price_cap": 10.0,
    "price_cap_source": "reserve_cost",
}

AUCTION_STATE: dict[str, Any] = {
    "id": "3f2b8c1e9d7a4e60b5c4a1f0e8d27c93",
    "status": "done",
    "progress": 1.0,
    "error": None,
    "title": None,
    "objective": "makespan",
    "currency": None,
    "total_payment": 557 / 19,
    "total_payable": None,
    "round_id": None,
    "job_count": 2,
    "bidder_count": 2,
    "created_at": "2026-01-15T09:30:00.120000Z",
    "ended_at": "2026-01-15T09:30:00.126000Z",
    "stats": {"topology_cached": False, "seconds": 0.004, "attempts": 1},
    "result": AUCTION_RESULT,
}

PROBLEM: dict[str, Any] = {
    "type": "urn:truespan:problem:invalid-input",
    "title": "Invalid input",
    "status": 422,
    "detail": "bids[1].cost: must be positive; give a number above 0",
    "field": "bids[1].cost",
}


def shown_as(example: dict[str, Any]) -> ConfigDict:
    """A model's configuration that puts the example in its schema."""
    return ConfigDict(json_schema_extra={"examples": [example]})
