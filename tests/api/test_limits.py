"""One server with one solver and small limits, whose auctions can be made to misbehave."""

import http.client
import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.support.auctions import Gate, auction, ended, faulty, problem, run, start
from tests.support.processes import is_alive, wait_until
from tests.support.service import ONE_SOLVER, Server

LIMITS = {
    "max_jobs": 50,
    "max_bidders": 4,
    "max_body_mb": 1,
    "max_queued": 2,
    "max_attempts": 2,
    "memory_limit_mb": 900,
}
MEGABYTE = 2**20


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    data_dir = tmp_path_factory.mktemp("data")
    with closing(Server(faults=True, data_dir=data_dir, **ONE_SOLVER, **LIMITS)) as server:
        yield server.wait_ready()


@pytest.fixture
def client(limited):
    return limited.client


@pytest.fixture
def gate(tmp_path):
    held = Gate(tmp_path)
    yield held
    held.open()


def test_job_and_bidder_limits_are_inclusive(client):
    too_many_jobs = client.post("/v1/auctions", json=auction([1] * 51))
    too_many_bids = client.post("/v1/auctions", json=auction(costs=[1] * 5))

    assert "TRUESPAN_MAX_JOBS" in problem(too_many_jobs, 422)["detail"]
    assert "TRUESPAN_MAX_BIDDERS" in problem(too_many_bids, 422)["detail"]
    assert run(client, auction([1] * 50, [1] * 4))["status"] == "done"


@pytest.mark.parametrize("frame", [bytes, lambda body: iter([body[:99], body[99:]])])
def test_the_body_limit_holds_with_a_length_and_in_chunks(client, frame):
    body = json.dumps(auction()).encode().ljust(MEGABYTE)

    assert client.post("/v1/auctions", content=frame(body)).status_code == 201
    problem(client.post("/v1/auctions", content=frame(body + b" ")), 413)


@pytest.mark.parametrize("sent", [b"", b" " * 30 * MEGABYTE], ids=["unsent", "sent whole"])
def test_an_oversized_body_is_refused_whether_or_not_it_is_sent(limited, sent):
    headers = {"Content-Length": str(30 * MEGABYTE), "Connection": "close"}
    with closing(http.client.HTTPConnection("127.0.0.1", limited.port, timeout=60)) as connection:
        connection.request("POST", "/v1/auctions", sent, headers)

        assert json.load(connection.getresponse())["status"] == 413


def test_every_prefer_line_is_read(client):
    headers = [("Prefer", "handling=lenient"), ("Prefer", "respond-async")]

    response = client.post("/v1/auctions", json=auction(), headers=headers)

    assert response.status_code == 202
    assert ended(client, response.headers["Location"])["status"] == "done"


def test_a_running_auction_shows_progress_and_outlasts_a_short_wait(client, gate):
    response = client.post("/v1/auctions", json=gate.auction, headers={"Prefer": "wait=1"})
    location = response.headers["Location"]

    assert (response.status_code, response.json()["result"]) == (202, None)
    wait_until(lambda: client.get(location).json()["progress"] == 0.5, "progress")
    assert client.get(location).json()["status"] == "running"
    assert client.get("/healthz").status_code == 200
    problem(client.get(f"{location}/record"), 409)
    gate.open()
    assert ended(client, location)["status"] == "done"


def test_a_full_queue_refuses_new_auctions_but_not_retries(client, gate):
    start(client, gate.auction)
    gate.wait_for_solver()
    headers = {"Prefer": "respond-async", "Idempotency-Key": "queued first"}
    first = client.post("/v1/auctions", json=auction(), headers=headers).headers["Location"]
    second = start(client, auction())

    refused = client.post("/v1/auctions", json=auction())
    retried = client.post("/v1/auctions", json=auction(), headers=headers)
    assert client.post(f"{first}/cancel").json()["status"] == "cancelled"
    third = start(client, auction())
    gate.open()

    problem(refused, 429)
    assert int(refused.headers["Retry-After"]) > 0
    assert (retried.status_code, retried.headers["Location"]) == (202, first)
    assert [ended(client, at)["status"] for at in (second, third)] == ["done", "done"]
    assert client.get(first).json()["stats"]["attempts"] == 0


def test_cancelling_kills_the_solver_and_answers_the_waiting_request(client, gate):
    with ThreadPoolExecutor(1) as threads:
        waiting = threads.submit(run, client, gate.auction)
        solver = gate.wait_for_solver()
        [newest] = client.get("/v1/auctions", params={"limit": 1}).json()["items"]

        cancelled = client.post(f"/v1/auctions/{newest['id']}/cancel").json()

        assert waiting.result() == cancelled
    assert (cancelled["status"], cancelled["result"]) == ("cancelled", None)
    wait_until(lambda: not is_alive(solver), "the solver to be killed")
    assert client.post(f"/v1/auctions/{newest['id']}/cancel").json() == cancelled


def test_deleting_a_running_auction_kills_its_solver(client, gate):
    location = start(client, gate.auction)
    solver = gate.wait_for_solver()

    assert client.delete(location).status_code == 204

    wait_until(lambda: not is_alive(solver), "the solver to be killed")
    problem(client.get(location), 404)


@pytest.mark.parametrize(
    ("fault", "reason", "attempts"),
    [("crash", "crashed", 2), ("hog", "memory-limit", 1), ("raise", "internal-error", 1)],
)
def test_a_bad_auction_fails_with_its_reason_and_the_next_runs(client, fault, reason, attempts):
    bad, good = start(client, faulty(fault)), start(client, auction())

    state = ended(client, bad)

    assert (state["status"], state["result"]) == ("failed", None)
    assert state["error"]["type"] == f"urn:truespan:problem:{reason}"
    assert state["stats"]["attempts"] == attempts
    assert ended(client, good)["status"] == "done"


def test_a_solver_s_error_is_logged_without_the_bids_that_it_quotes(limited):
    body = faulty("raise")
    body["bids"][0]["cost"] = 1.918273645

    state = run(limited.client, body)

    [line] = [
        line
        for line in limited.log_lines()
        if line.get("auction_id") == state["id"] and line["level"] == "error"
    ]
    assert line["exception"] == "ArithmeticError"
    assert any("_solve_with_faults" in frame for frame in line["frames"])
    assert "918273645" not in limited.log() + json.dumps(state)


def test_an_idle_solver_s_death_costs_no_attempt(limited):
    run(limited.client, auction())
    [solver] = limited.solvers()

    solver.kill()
    wait_until(lambda: not is_alive(solver), "the solver to die")

    assert run(limited.client, auction())["stats"]["attempts"] == 1


def test_a_stopped_solver_is_replaced_whether_idle_or_running(limited, gate):
    run(limited.client, auction())
    [idle] = limited.solvers()
    idle.suspend()
    wait_until(lambda: not is_alive(idle), "the idle solver to be killed")
    assert run(limited.wait_ready().client, auction())["stats"]["attempts"] == 1

    location = start(limited.client, gate.auction)
    running = gate.wait_for_solver()
    running.suspend()
    gate.open()

    state = ended(limited.client, location)
    assert (state["status"], state["stats"]["attempts"]) == ("done", 2)
    assert not is_alive(running)
