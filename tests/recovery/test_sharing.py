"""One key that holds every worker and the whole queue does not hold up another."""

import pytest

from tests.support.auctions import ASYNC, Gate, auction, ended, problem, run, start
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
