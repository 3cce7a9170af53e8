"""A server that runs its own auctions, through starts, stops and outages."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import pytest

from tests.support.auctions import Gate, auction, ended, problem, run, start
from tests.support.processes import is_alive, wait_until
from tests.support.service import Command


def test_after_sigkill_no_solver_survives_and_every_auction_ends(start_server, tmp_path):
    gate = Gate(tmp_path)
    first = start_server(faults=True, lease_seconds=2)
    finished = run(first.client, auction())
    running, queued = start(first.client, gate.auction), start(first.client, auction())
    gate.wait_for_solver()
    children = psutil.Process(first.process.pid).children(recursive=True)

    first.kill()
    wait_until(lambda: not any(map(is_alive, children)), "the server's children to exit")
    client = start_server().client

    assert client.get(f"/v1/auctions/{finished['id']}").json() == finished
    assert ended(client, queued)["result"] == finished["result"]
    recovered = ended(client, running)
    assert (recovered["status"], recovered["stats"]["attempts"]) == ("done", 2)


def test_sigterm_finishes_the_running_auction_and_keeps_the_queued(start_server, tmp_path):
    gate = Gate(tmp_path)
    server = start_server(faults=True, drain_seconds=600)
    with ThreadPoolExecutor(1) as threads:
        waiting = threads.submit(run, server.client, gate.auction)
        solver = gate.wait_for_solver()
        queued = start(server.client, auction())

        solver.terminate()  # As a service manager signals the whole group.
        server.process.terminate()
        server.wait_for_log("draining")
        gate.open()

        assert waiting.result()["status"] == "done"
    assert server.process.wait(90) == 0
    assert not is_alive(solver)
    assert all(line["level"] == "info" for line in server.log_lines())
    assert ended(start_server().client, queued)["stats"]["attempts"] == 1


def test_sigterm_hands_back_what_cannot_finish_in_time(start_server, tmp_path):
    gate = Gate(tmp_path)
    # With this lease and one attempt, only a clean hand-back lets the auction run again.
    settings = {"faults": True, "lease_seconds": 600, "max_attempts": 1}
    server = start_server(drain_seconds=0, **settings)
    with ThreadPoolExecutor(1) as threads:
        waiting = threads.submit(server.client.post, "/v1/auctions", json=gate.auction)
        gate.wait_for_solver()

        assert server.stop() == 0

    assert waiting.result().status_code == 202
    gate.open()
    client = start_server(**settings).client
    assert ended(client, waiting.result().headers["Location"])["status"] == "done"


def test_ended_auctions_are_erased_after_the_retention_time(start_server):
    client = start_server(retention_days=1 / 86_400).client
    location = start(client, auction())

    wait_until(lambda: client.get(location).status_code == 404, "the auction to be erased")

    assert client.get("/v1/auctions").json()["items"] == []


def test_a_database_outage_gives_503_and_loses_nothing(
    start_server, postgres_server, postgres_url, tmp_path
):
    gate = Gate(tmp_path)
    server = start_server(faults=True, database_url=postgres_url, lease_seconds=600)
    client = server.client
    location = start(client, gate.auction)
    gate.wait_for_solver()

    with postgres_server.stopped():
        gate.open()
        for response in (
            client.post("/v1/auctions", json=auction()),
            client.get(location),
            client.get("/readyz"),
        ):
            problem(response, 503)
            assert "Retry-After" in response.headers
        assert client.get("/healthz").status_code == 200
        assert "truespan_database_up 0" in client.get("/metrics").text

    server.wait_ready()
    state = ended(client, location)
    assert (state["status"], state["stats"]["attempts"]) == ("done", 1)
    assert run(client, auction())["status"] == "done"


@pytest.mark.parametrize(
    ("arguments", "settings", "cause"),
    [
        (["serve", "--host", "0.0.0.0", "--port", "0"], {}, "TRUESPAN_API_KEYS"),
        (["serve", "--port", "{port}"], {}, "--port"),
        (["serve", "--port", "0"], {"database_url": "mysql://x"}, "TRUESPAN_DATABASE_URL"),
        (["worker"], {}, "TRUESPAN_BROKER_URL"),
    ],
)
def test_a_refusal_to_start_is_one_clear_line(server, tmp_path, arguments, settings, cause):
    arguments = [argument.format(port=server.port) for argument in arguments]
    with closing(Command(*arguments, data_dir=tmp_path, **settings)) as command:
        assert command.process.wait(90) == 1
        [line] = command.log().splitlines()

    assert cause in line
