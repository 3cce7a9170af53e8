"""Celery workers on a real Redis broker."""

import httpx
import pytest

from tests.support.auctions import Gate, auction, ended, faulty, problem, run, start
from tests.support.processes import free_port, is_alive, wait_until


@pytest.fixture
def settings(redis_server, postgres_url):
    return {"broker_url": redis_server.url, "database_url": postgres_url, "faults": True}


def test_a_killed_worker_s_auction_moves_to_another(start_server, start_worker, settings, tmp_path):
    gate = Gate(tmp_path)
    doomed = start_worker(lease_seconds=2, **settings)
    server = start_server(**settings)
    location = start(server.client, gate.auction)
    solver = gate.wait_for_solver()
    assert server.solvers() == []

    doomed.kill()
    wait_until(lambda: not is_alive(solver), "the worker's solver to exit")
    wait_until(lambda: server.client.get("/readyz").status_code == 503, "readiness to lapse")
    gate.open()
    start_worker(**settings)

    state = ended(server.client, location)
    assert (state["status"], state["stats"]["attempts"]) == ("done", 2)


def test_auctions_outlive_the_broker_s_data_and_the_broker(
    start_server, start_worker, settings, redis_server, tmp_path
):
    server = start_server(ready=False, **settings)
    client = server.client
    problem(client.get("/readyz"), 503)
    flushed = [start(client, auction()) for _ in range(3)]
    wait_until(lambda: redis_server.client.llen("truespan") >= 3, "the tickets")
    assert b"bidder" not in b"".join(redis_server.client.lrange("truespan", 0, -1))

    redis_server.client.flushall()
    worker = start_worker(**settings)
    server.wait_ready()
    assert [ended(client, location)["status"] for location in flushed] == ["done"] * 3

    gate = Gate(tmp_path)
    held = start(client, gate.auction)
    gate.wait_for_solver()
    redis_server.stop()
    gate.open()  # Its ticket is done with while the broker is down.
    assert ended(client, held)["status"] == "done"
    worker.wait_for_log("Connection to broker lost", seconds=90)
    unsent = start(client, auction())
    problem(client.get("/readyz"), 503)
    redis_server.start()
    assert ended(client, unsent)["status"] == "done"

    redis_server.client.flushall()
    assert run(client, auction())["status"] == "done"


def test_a_worker_cancels_gives_up_on_crashes_and_drains(
    start_server, start_worker, settings, tmp_path
):
    port = free_port()
    worker = start_worker(f"--metrics-port={port}", max_attempts=2, drain_seconds=600, **settings)
    client = start_server(**settings).client

    unwanted = Gate(tmp_path, "unwanted")
    location = start(client, unwanted.auction)
    solver = unwanted.wait_for_solver()
    wait_until(lambda: client.get(location).json()["progress"] == 0.5, "progress")
    client.post(f"{location}/cancel")
    wait_until(lambda: not is_alive(solver), "the solver to be killed")

    assert run(client, faulty("crash"))["error"]["title"] == "Crashed"

    last = Gate(tmp_path, "last")
    location = start(client, last.auction)
    last.wait_for_solver()
    metrics = httpx.get(f"http://127.0.0.1:{port}/metrics", trust_env=False).text
    assert 'truespan_attempts_total{outcome="crashed"} 2.0' in metrics
    worker.process.terminate()
    worker.wait_for_log("draining")
    left = start(client, auction())
    last.open()

    assert worker.process.wait(90) == 0
    assert client.get(location).json()["status"] == "done"
    assert client.get(left).json()["status"] == "queued"
    assert all(line["level"] != "error" for line in worker.log_lines())
