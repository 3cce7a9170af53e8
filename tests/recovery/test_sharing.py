"""One key that holds every worker and the whole queue does not hold up another."""

import pytest

from tests.support.auctions import ASYNC, Gate, auction, ended, faulty, problem, run, start
from tests.support.service import KEYS


@pytest.mark.parametrize("uses_broker", [False, True], ids=["server alone", "Celery"])
def test_another_key_s_auction_runs_on_a_spare_solver(
    uses_broker, start_server, start_worker, redis_server, tmp_path
):
    settings = {"faults": True, "api_keys": ",".join(KEYS), "spare_solvers": 1, "max_queued": 2}
    if uses_broker:
        settings["broker_url"] = redis_server.url
        start_worker(**settings)
    server, gate = start_server(**settings), Gate(tmp_path)
    busy, other = (server.client_with(key) for key in KEYS)
    held = [start(busy, gate.auction)]
    gate.wait_for_solver()
    held += [start(busy, gate.auction) for _ in range(2)]
    problem(busy.post("/v1/auctions", json=auction(), headers=ASYNC), 429)

    assert [run(other, auction())["status"] for _ in range(2)] == ["done", "done"]

    assert [busy.get(each).json()["status"] for each in held] == ["running", "queued", "queued"]
    gate.open()
    assert [ended(busy, each)["status"] for each in held] == ["done"] * 3


def test_a_lone_key_gets_every_core_and_every_solver(start_server, tmp_path):
    server = start_server(faults=True, api_keys=",".join(KEYS), concurrency=2, cores=6)
    counted, threads = faulty(f"threads:{tmp_path / 'threads'}"), []
    gate = Gate(tmp_path)

    for _ in range(2):
        assert run(server.client, counted)["status"] == "done"
        threads.append(int((tmp_path / "threads").read_text()))
        start(server.client, gate.auction)
        gate.wait_for_solver()

    assert threads == [6, 3]
    listed = server.client.get("/v1/auctions", params={"status": "running"}).json()["items"]
    assert len(listed) == 2
