import json

import pytest

from app.service.loopback import is_loopback
from tests.support.auctions import auction, problem, run
from tests.support.service import KEYS

BUYER_ROUTES = [
    ("POST", "/v1/auctions"),
    ("GET", "/v1/auctions"),
    ("POST", "/v1/plans"),
    ("GET", "/v1/auctions/x"),
    ("DELETE", "/v1/auctions/x"),
    ("POST", "/v1/auctions/x/cancel"),
    ("GET", "/v1/auctions/x/record"),
]


@pytest.mark.parametrize("token", [None, "wrong", KEYS[0][:-1], ",".join(KEYS)])
def test_every_buyer_route_demands_a_key(keyed_server, token):
    client = keyed_server.client_with(token)

    for method, path in BUYER_ROUTES:
        response = client.request(method, path, content=b"not even read")
        problem(response, 401)
        assert response.headers["WWW-Authenticate"] == "Bearer"


def test_a_key_outside_ascii_is_merely_wrong(keyed_server):
    problem(keyed_server.client.get("/v1/auctions", headers={"Authorization": b"Bearer \xe9"}), 401)


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/metrics", "/docs", "/openapi.json"])
def test_probes_and_docs_need_no_key(keyed_server, path):
    client = keyed_server.client_with(None)

    assert client.get(path).status_code == 200


@pytest.mark.parametrize("path", ["/healthz", "/readyz"])
def test_probes_answer_head_too(client, path):
    assert client.head(path).status_code == 200


def test_each_key_sees_only_its_own_auctions(keyed_server):
    owner, other = (keyed_server.client_with(key) for key in KEYS)
    headers = {"Idempotency-Key": "the same for both buyers"}
    mine = owner.post("/v1/auctions", json=auction(), headers=headers).json()["id"]
    theirs = other.post("/v1/auctions", json=auction(), headers=headers).json()["id"]

    for method, path in BUYER_ROUTES[3:]:
        problem(other.request(method, path.replace("x", mine)), 404)
    listed = [item["id"] for item in other.get("/v1/auctions").json()["items"]]
    assert theirs in listed
    assert mine not in listed
    assert owner.get(f"/v1/auctions/{mine}").json()["status"] == "done"


def test_a_cache_hit_tells_a_key_nothing_of_another_s_auctions(keyed_server):
    first, second = (keyed_server.client_with(key) for key in KEYS)
    body = auction([107, 61, 29])

    states = [run(client, body) for client in (first, second, second)]

    assert [state["stats"]["topology_cached"] for state in states] == [False, False, True]


@pytest.mark.parametrize(
    "host", ["shop.example", "localhost.example", "127.0.0.1.example:80", "localhost:80@x.example"]
)
def test_without_keys_a_foreign_host_is_refused(client, host):
    assert problem(client.get("/v1/auctions", headers={"Host": host}), 403)["field"] == "Host"


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST:8000", "127.0.0.1:1", "[::1]:8000"])
def test_without_keys_loopback_hosts_pass(client, host):
    assert client.get("/v1/auctions", headers={"Host": host}).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "https://shop.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_without_keys_cross_origin_writes_are_refused(client, headers):
    for response in (
        client.post("/v1/auctions", json=auction(), headers=headers),
        client.delete("/v1/auctions/x", headers=headers),
    ):
        assert problem(response, 403)["field"] == "Origin"


@pytest.mark.parametrize(
    "name", ["X-Forwarded-For", "Forwarded", "X-Forwarded-Proto", "X-Real-Ip", "Via"]
)
def test_only_a_service_with_keys_serves_what_came_through_a_proxy(client, keyed_server, name):
    headers = {name: "127.0.0.1"}

    refusal = problem(client.get("/v1/auctions", headers=headers), 403)

    assert refusal["field"] == name
    assert "TRUESPAN_API_KEYS" in refusal["detail"]
    assert keyed_server.client.get("/v1/auctions", headers=headers).status_code == 200


def test_a_trailing_slash_redirects_without_naming_a_scheme_or_a_host(keyed_server):
    response = keyed_server.client.get("/v1/auctions/?limit=1", headers={"Host": "shop.example"})

    assert (response.status_code, response.headers["Location"]) == (307, "/v1/auctions?limit=1")


def test_the_service_s_own_pages_may_post(server):
    headers = {"Origin": server.url, "Sec-Fetch-Site": "same-origin"}

    assert server.client.post("/v1/auctions", json=auction(), headers=headers).status_code == 201


def test_with_keys_any_host_name_may_front_the_service(keyed_server):
    headers = {"Host": "auctions.example"}

    assert keyed_server.client.get("/v1/auctions", headers=headers).status_code == 200


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "192.0.2.1", "auctions.example"])
def test_other_addresses_are_not_loopback(host):
    assert not is_loopback(host)


def test_no_bid_or_key_reaches_a_log_or_a_metric(keyed_server):
    client, cost = keyed_server.client, 1.918273645
    body = auction() | {"bids": [{"bidder": "secretive", "cost": cost}], "reserve_cost": 5}
    state = run(client, body)
    client.post("/v1/auctions", json=auction(costs=[1, -cost]))
    client.post("/v1/auctions", content=json.dumps(body)[:-1])
    client.get(f"/v1/auctions/{KEYS[0]}", params={"key": KEYS[0]})
    keyed_server.client_with("a-mistyped-key").get(
        f"/{KEYS[0]}", headers={"X-Request-ID": "the-last-request"}
    )
    keyed_server.wait_for_log("the-last-request")

    emitted = keyed_server.log() + client.get("/metrics").text

    assert state["id"] in emitted
    for secret in ("918273645", "secretive", "a-mistyped-key", *KEYS):
        assert secret not in emitted
