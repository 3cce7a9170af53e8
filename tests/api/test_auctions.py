import json
from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from app import core
from app.service.schemas import AuctionState, examples
from app.service.schemas.requests import AUCTION_EXAMPLE
from tests.support.auctions import PATIENT, auction, ended, problem, run, start
from tests.support.rounds import Round


def rounded(data):
    return json.loads(json.dumps(data), parse_float=lambda text: round(float(text), 12))


def test_the_documented_example(client):
    # South (cost 1/3) takes both jobs until 9.5 b = 2.5 x 2, so b = 10/19. It keeps the 7 until
    # 7 b = 7 x 2, and the 2.5 until 2.5 b = 9.5 x 2, so b = 7.6.
    payment = 9.5 * 10 / 19 + 7 * (2 - 10 / 19) + 2.5 * (7.6 - 2)

    response = client.post("/v1/auctions", json=AUCTION_EXAMPLE)

    assert response.status_code == 201
    state = response.json()
    assert (state["status"], state["error"], state["progress"]) == ("done", None, 1)
    north, south = state["result"]["allocations"]
    assert (north["jobs"], north["payment"]) == ([], 0)
    assert south["jobs"] == ["encode", "render"]
    assert south["payment"] == pytest.approx(payment, rel=1e-14)
    assert [step["work"] for step in south["curve"]] == [9.5, 7, 2.5, 0]
    assert rounded(state["result"]) == rounded(examples.AUCTION_RESULT)
    assert client.get(response.headers["Location"]).json() == state
    assert AuctionState.model_validate(state).model_dump(mode="json") == state


@pytest.mark.parametrize(
    ("sizes", "costs"),
    [
        pytest.param([0, 3, 0], [1, 2], id="size 0"),
        pytest.param([0.30000000000000004, 0.1, 0.2], [0.1, 0.3], id="17 digits"),
        pytest.param([1e-6, 1e6, 3e-3, 7], [1, 2, 3], id="twelve orders of magnitude"),
        pytest.param([3, 3, 2, 2], [2, 2, 2], id="equal bids"),
        pytest.param([5], [1, 2, 3, 4], id="more bidders than jobs"),
        pytest.param([2**53 + 1, 2**53], [1, 10**20 + 1], id="integers beyond a double"),
    ],
)
def test_unusual_numbers_give_the_library_s_result(client, sizes, costs):
    jobs = {f"job{at}": size for at, size in enumerate(sizes)}
    bids = {f"bidder{at}": cost for at, cost in enumerate(costs)}
    expected = core.solve(core.Auction(jobs, bids, curves=True)).to_dict()

    assert run(client, auction(sizes, costs, curves=True))["result"] == expected


def test_a_repeat_finds_its_topology_whatever_the_ids_order_and_bids(client):
    first = run(client, auction([101, 57, 33], [1, 2]))
    repeats = [auction([33, 101, 57], [cost, 3]) for cost in range(1, 9)]
    with ThreadPoolExecutor(4) as threads:  # Together, so that every solver takes one.
        states = list(threads.map(lambda body: run(client, body), repeats))

    assert first["stats"]["topology_cached"] is False
    assert [state["stats"]["topology_cached"] for state in states] == [True] * 8
    assert run(client, auction([101, 57, 33], [1, 2, 3]))["stats"]["topology_cached"] is False


def test_a_plan_warms_the_cache_and_is_not_listed(client):
    body = auction([103, 59, 31], [1, 2], engine="exact")
    terms = {"jobs": body["jobs"], "bidder_count": 2, "engine": "exact"}
    listed = client.get("/v1/auctions").json()["items"]

    cold, warm = (client.post("/v1/plans", json=terms).json() for _ in range(2))

    assert (cold["engine"], cold["proven_ratio"], cold["topology_cached"]) == ("exact", 1, False)
    assert warm == cold | {"topology_cached": True}
    assert client.get("/v1/auctions").json()["items"][:1] == listed[:1]
    assert run(client, body)["stats"]["topology_cached"] is True


def test_respond_async_answers_before_the_end(client):
    location = start(client, auction())

    assert ended(client, location)["result"] == run(client, auction())["result"]


def test_the_list_is_paged_newest_first(client):
    ids = [run(client, auction())["id"] for _ in range(5)]

    first = client.get("/v1/auctions", params={"limit": 3}).json()
    second = client.get("/v1/auctions", params={"limit": 2, "cursor": first["next_cursor"]}).json()

    assert [item["id"] for item in first["items"] + second["items"]] == ids[::-1]
    assert "result" not in first["items"][0]


def test_the_list_shows_each_auction_s_headline_and_its_round(client):
    plain = run(client, auction())
    body = auction(title="Dubbing", currency="EUR", objective={"kind": "lp_norm", "p": 2})
    result = run(client, body)["result"]
    sealed = Round(client, title="Spring tender").with_bids()
    sealed.close()

    items = client.get("/v1/auctions", params={"limit": 3}).json()["items"]

    fields = ("title", "objective", "currency", "total_payment", "total_payable", "round_id")
    assert [[item[field] for field in fields] for item in items] == [
        ["Spring tender", "makespan", None, pytest.approx(557 / 19), None, sealed.id],
        ["Dubbing", "lp_norm", "EUR", result["total_payment"], result["total_payable"], None],
        [None, "makespan", None, plain["result"]["total_payment"], None, None],
    ]


def test_the_list_is_filtered_by_status(client):
    done = run(client, auction())["id"]

    def listed(*statuses):
        items = client.get("/v1/auctions", params={"status": statuses}).json()["items"]
        return [item["id"] for item in items]

    assert listed("done")[0] == listed("failed", "done")[0] == done
    assert done not in listed("queued", "running", "failed", "cancelled")
    assert problem(client.get("/v1/auctions?status=finished"), 422)["field"].startswith("status")


def test_delete_erases_an_auction(client):
    location = f"/v1/auctions/{run(client, auction())['id']}"

    assert client.delete(location).status_code == 204
    for response in (
        client.get(location),
        client.get(f"{location}/record"),
        client.delete(location),
    ):
        problem(response, 404)


def test_a_finished_auction_cannot_be_cancelled(client):
    state = run(client, auction())

    problem(client.post(f"/v1/auctions/{state['id']}/cancel"), 409)
    assert client.get(f"/v1/auctions/{state['id']}").json() == state


def test_the_record_keeps_the_request_s_exact_numbers(client):
    body = auction([10**25 + 1, 0.30000000000000004], [0.1, 2**53 + 1])
    state = run(client, body)

    record = client.get(f"/v1/auctions/{state['id']}/record").json()

    assert record["request"] == body
    assert record["result"] == state["result"]
    assert record["plan"]["engine"] == state["result"]["engine"]
    assert record["mechanism_version"] == core.MECHANISM_VERSION


def test_a_retry_with_an_idempotency_key_gets_the_same_auction(client):
    headers = PATIENT | {"Idempotency-Key": uuid4().hex}
    first = client.post("/v1/auctions", json=auction(), headers=headers)

    respaced = json.dumps(auction(), indent=4, sort_keys=True)
    retry = client.post("/v1/auctions", content=respaced, headers=headers)
    other = client.post("/v1/auctions", json=auction(costs=[2, 4]), headers=headers)

    assert (retry.status_code, retry.json()) == (201, first.json())
    assert problem(other, 422)["field"] == "Idempotency-Key"


def test_the_docs_load_nothing_from_another_host(client):
    page = client.get("/docs").text

    assert "//" not in page
    assert client.get("/static-offline-docs/swagger-ui-bundle.js").status_code == 200


def test_the_long_explanation_of_a_small_auction_is_streamed_whole(client):
    # Powers of two give a bidder every work from 0 to 2**13 - 1, each at some bid.
    body = auction([2**power for power in range(13)], [1, 1.5], engine="exact", reserve_cost=1e6)
    state = run(client, body)
    answer = client.post(
        f"/v1/auctions/{state['id']}/explanation", json={"bidder": "bidder0"}, headers=PATIENT
    )
    steps, award = answer.json()["steps"], state["result"]["allocations"][0]

    assert answer.headers["Transfer-Encoding"] == "chunked"
    assert [step["work"] for step in steps] == list(reversed(range(2**13)))
    best = max(steps, key=lambda step: step["profit"])
    assert best["payment"] == pytest.approx(award["payment"])
