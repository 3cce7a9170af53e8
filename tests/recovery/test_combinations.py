"""Every combination of database, cache and workers gives the same results."""

import random

import pytest

from tests.support.auctions import auction, problem, run

_rng = random.Random(0)
ODD_IDS = [
    "<script>alert(1)</script>",
    "'; DROP TABLE auctions; --",
    "作業 🧱\n\u2028",
    "x" * 10_000,
]
AUCTIONS = [
    {
        "jobs": [{"id": name, "size": 0.1 * at} for at, name in enumerate(ODD_IDS)],
        "bids": [{"bidder": name, "speed": 3 + at} for at, name in enumerate(ODD_IDS)],
        "curves": True,
    },
    auction([_rng.randint(1, 999) for _ in range(40)], [1, 1.5, 2, 3.25], engine="lattice"),
    auction([3, 5, 8, 13], [1, 2], engine="ptas", objective={"kind": "lp_norm", "p": 2.5}),
]


@pytest.mark.parametrize("workers", ["local", "celery"])
@pytest.mark.parametrize("cache", ["memory", "redis"])
def test_results_match_the_plain_server_s(
    request, server, start_server, start_worker, database_settings, cache, workers
):
    settings = dict(database_settings)
    address = "url" if "database_url" in settings else "socket_url"  # Both kinds get a turn.
    if cache == "redis":
        settings["redis_url"] = getattr(request.getfixturevalue("redis_server"), address)
    if workers == "celery":
        settings["broker_url"] = getattr(request.getfixturevalue("redis_server"), address)
        start_worker(**settings)
    client = start_server(**settings).client

    for body in AUCTIONS:
        cold, warm = run(client, body), run(client, body)
        assert cold["result"] == warm["result"] == run(server.client, body)["result"]
        assert [state["stats"]["topology_cached"] for state in (cold, warm)] == [False, True]
        assert client.get(f"/v1/auctions/{cold['id']}/record").json()["request"] == body
    planned = auction([9, 4, 1])
    client.post("/v1/plans", json={"jobs": planned["jobs"], "bidder_count": 2})
    assert run(client, planned)["stats"]["topology_cached"]
    problem(client.get("/v1/auctions/%00"), 404)


def test_two_servers_share_auctions_and_topologies(start_server, postgres_url, redis_server):
    settings = {"database_url": postgres_url, "redis_url": redis_server.url}
    first, second = start_server(ready=False, **settings), start_server(**settings)
    state = run(first.wait_ready().client, AUCTIONS[1])
    first.kill()

    assert second.client.get(f"/v1/auctions/{state['id']}").json() == state
    assert run(second.client, AUCTIONS[1])["stats"]["topology_cached"]

    redis_server.stop()
    rebuilt = run(second.client, AUCTIONS[1])
    assert (rebuilt["result"], rebuilt["stats"]["topology_cached"]) == (state["result"], False)
