"""A bidder's whole curve, checked against really bidding otherwise."""

import json
import random
from dataclasses import replace
from itertools import pairwise

import pytest

from app.service.explanations import Case
from app.service.ports import Evidence
from tests.support.processes import wait_until
from tests.support.rounds import JOBS, Round

CONVEX = [{"load": 0, "cost": 0}, {"load": 20, "cost": 20}, {"load": 60, "cost": 180}]
OBJECTIVES = [
    {"kind": "makespan"},
    {"kind": "cover"},
    {"kind": "lp_norm", "p": 2.5},
    {"kind": "convex", "points": CONVEX},
]


def test_the_contracts_example_in_full(client):
    sealed = Round(client).with_bids()
    sealed.close()
    # Against south's cost of 1/3, north keeps all 9.5 while 9.5 b <= 2.5 / 3, then 7 while
    # b <= 1/3, then 2.5 while 2.5 b <= 9.5 / 3. Each unit is paid the bid at which it is lost.
    first, second, third = 2.5 / 28.5, 1 / 3, 9.5 / 7.5
    expected = [
        (1e-30, 9.5, 2.5 * first + 4.5 * second + 2.5 * third),
        (first, 7, 4.5 * second + 2.5 * third),
        (second, 2.5, 2.5 * third),
        (third, 0, 0),
    ]
    assert sealed.explanation("north").json() == {
        "bidder": "north",
        "cost": 2,
        "status": "done",
        "reason": None,
        "steps": [
            pytest.approx(
                {"from_cost": start, "work": work, "payment": pay, "profit": pay - 2 * work}
            )
            for start, work, pay in expected
        ],
    }


@pytest.mark.parametrize("objective", OBJECTIVES, ids=lambda objective: objective["kind"])
@pytest.mark.parametrize(("engine", "job_count"), [("exact", 6), ("lattice", 30), ("ptas", 5)])
def test_each_step_is_what_that_bid_really_brings(client, engine, job_count, objective):
    rng = random.Random(f"{engine} {objective}")
    jobs = [{"id": f"j{number}", "size": rng.randint(1, 40)} for number in range(job_count)]
    costs = {"a": 1.5, "b": 2.25, "c": 3, "above-reserve": 7}
    terms = {"jobs": jobs, "objective": objective, "engine": engine, "reserve_cost": 6}
    sealed = Round(client, bidders=list(costs), **terms).with_bids(costs)
    sealed.close()

    for bidder in ("b", "above-reserve"):
        steps, award = sealed.explanation(bidder).json()["steps"], sealed.award(bidder).json()
        assert max(step["profit"] for step in steps) == pytest.approx(
            award["payment"] - award["load"]
        )
        spans = [(step, after["from_cost"]) for step, after in pairwise(steps)]
        lies = [(step, (step["from_cost"] + end) / 2) for step, end in spans]
        assert steps[0]["from_cost"] == 1e-30
        for step, lie in [(steps[0], 1e-30), *rng.sample(lies, min(4, len(lies)))]:
            bids = [
                {"bidder": name, "cost": cost} for name, cost in (costs | {bidder: lie}).items()
            ]
            result = client.post("/v1/auctions", json=terms | {"bids": bids}).json()["result"]
            [got] = [share for share in result["allocations"] if share["bidder"] == bidder]
            profit = got["payment"] - costs[bidder] * got["work"]
            assert (step["work"], step["payment"], step["profit"]) == pytest.approx(
                (got["work"], got["payment"], profit), abs=1e-9
            )


@pytest.mark.parametrize(
    ("sizes", "costs"),
    [
        ([0, 5e-324, 1e30], {"north": 1, "south": 2}),
        ([3], {"north": 1e-30, "south": 1e-30}),
        ([1, 2], {"north": 4}),
    ],
    ids=["extreme sizes", "least bids", "no rival"],
)
def test_the_curve_is_whole_at_the_edges_of_what_is_valid(client, sizes, costs):
    jobs = [{"id": f"j{number}", "size": size} for number, size in enumerate(sizes)]
    sealed = Round(client, jobs=jobs).with_bids(costs)
    sealed.close()
    explained, award = sealed.explanation("north").json(), sealed.award("north").json()
    assert (explained["status"], explained["steps"][0]["from_cost"]) == ("done", 1e-30)
    best = max(step["profit"] for step in explained["steps"])
    assert best == pytest.approx(award["payment"] - award["load"])


def test_a_buyer_gets_the_same_explanation_of_a_plain_auction(client):
    sealed = Round(client).with_bids()
    sealed.close()
    plain = client.post("/v1/auctions", json=sealed.record()["request"] | {"curves": False})
    route = f"{plain.headers['Location']}/explanation"
    explained = client.post(route, json={"bidder": "south"})
    assert explained.json() == sealed.explanation("south").json()
    assert client.post(route, json={"bidder": "nobody"}).status_code == 404


def test_a_bidder_who_would_overfill_the_auction_gets_a_reason(client):
    # With all three admitted, cover would have fewer jobs than bidders.
    bids = [{"bidder": name, "cost": cost} for name, cost in {"a": 1, "b": 2, "c": 11}.items()]
    auction = {"jobs": JOBS, "bids": bids, "objective": {"kind": "cover"}, "reserve_cost": 10}
    route = client.post("/v1/auctions", json=auction).headers["Location"]
    explained = client.post(f"{route}/explanation", json={"bidder": "c"}).json()
    assert (explained["status"], explained["steps"]) == ("failed", [])
    assert "could not be worked out" in explained["reason"]


def test_a_busy_service_shows_the_awards_curve_meanwhile_and_still_closes_rounds(
    start_server, tmp_path
):
    client, gate = start_server(faults=True, max_queued=1).client, tmp_path / "gate"
    sealed, waiting = Round(client).with_bids(), Round(client).with_bids()
    sealed.close()
    blocker = {"jobs": JOBS, "bids": [{"bidder": f"hold:{gate}", "cost": 1}], "reserve_cost": 2}
    client.post("/v1/auctions", json=blocker, headers={"Prefer": "respond-async"})
    wait_until(gate.with_suffix(".pid").exists, "the only worker to be busy")

    pending = sealed.explanation("south", prefer="respond-async")
    assert (pending.status_code, pending.json()["status"]) == (202, "queued")
    assert pending.json()["steps"][0]["from_cost"] == 1 / 3
    assert pending.json()["steps"][0]["payment"] == pytest.approx(
        sealed.award("south").json()["payment"]
    )
    assert sealed.explanation("north").status_code == 429
    assert waiting.close(prefer="respond-async").status_code == 202

    gate.touch()
    assert sealed.explanation("south").json()["steps"][0]["from_cost"] == 1e-30
    assert waiting.award("south").json()["work"] == 9.5


OTHER_PLAN = b'{"engine": "newer", "states": 1, "proven_ratio": null, "recipe": {}}'


@pytest.mark.parametrize("change", [{"plan": OTHER_PLAN}, {"mechanism_version": 99}])
def test_a_solve_under_other_rules_is_not_passed_off_as_the_awards_curve(client, change):
    sealed = Round(client).with_bids()
    sealed.close()
    record = sealed.record()
    texts = (json.dumps(record[part]).encode() for part in ("request", "plan", "result"))
    evidence = Evidence(*texts, record["mechanism_version"])
    case = Case.read(evidence, "south")

    assert case.explain("done", evidence).status == "done"
    explained = case.explain("done", replace(evidence, **change))
    assert explained.status == "failed"
    assert "upgraded" in explained.reason
    assert explained.steps[0].from_cost == 1 / 3
