"""truespan run --url, against live services."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import closing, suppress
from pathlib import Path

import httpx
import pytest

from app.cli import remote
from tests.support.processes import wait_until
from tests.support.service import KEYS, Server, environment


@pytest.fixture(scope="module")
def faulty_server(tmp_path_factory):
    data_dir = tmp_path_factory.mktemp("data")
    with closing(Server(faults=True, data_dir=data_dir, concurrency=1, max_jobs=10)) as started:
        yield started.wait_ready()


def newest(server):
    return server.client.get("/v1/auctions").json()["items"][0]


def bids_with(bidder):
    Path("b.json").write_text(json.dumps({bidder: 1, "other": 2}))
    return ["run", "test-timings.json", "b.json"]


def test_a_service_gives_the_local_result_and_a_record_that_verifies(truespan, keyed_server):
    line = f"run auction.json --json --url {keyed_server.url}/ --record served.json"
    assert "set TRUESPAN_API_KEY" in truespan(line, exit_code=1).stderr
    served = truespan(line, env={"TRUESPAN_API_KEY": KEYS[0]})
    local = truespan("run auction.json --json --record local.json")
    assert (json.loads(served.stdout), served.stderr) == (json.loads(local.stdout), "")
    record = json.loads(Path("served.json").read_text())
    del record["signature"], record["signing_keys"]
    assert record == json.loads(Path("local.json").read_text())
    assert "derived again" in truespan("verify --strict served.json").stdout


def test_refusals_and_failures_are_passed_on(truespan, faulty_server):
    refused = truespan(f"run jobs.csv bids.csv --url {faulty_server.url}", exit_code=2)
    assert "over the limit of 10" in refused.stderr
    failed = truespan([*bids_with("raise"), "--url", faulty_server.url], exit_code=1)
    auction = newest(faulty_server)
    assert f"auction {auction['id']} failed: {auction['error']['detail']}" in failed.stderr


def test_a_wrong_address_is_named(truespan, faulty_server):
    wrong = truespan(f"run auction.json --url {faulty_server.url}/docs", exit_code=1)
    assert "check that --url is the service's root" in wrong.stderr
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{not_listening.getsockname()[1]}"
        assert f"{url} does not answer" in truespan(f"run auction.json --url {url}", 1).stderr


def test_a_user_in_the_address_does_not_displace_the_key(truespan, keyed_server):
    url = keyed_server.url.replace("//", "//someone:hunter2@")

    ran = truespan(f"run auction.json --url {url}", env={"TRUESPAN_API_KEY": KEYS[0]})

    assert "the user and password in --url are ignored" in ran.stderr
    assert "hunter2" not in ran.output


@pytest.mark.parametrize(
    ("scheme", "exit_code", "words"),
    [("socks5", 1, "check the proxy in ALL_PROXY"), ("socks4", 2, "is not a usable proxy")],
)
def test_a_socks_proxy_that_fails_is_named(truespan, monkeypatch, scheme, exit_code, words):
    def answer_in_another_protocol():
        with suppress(OSError), proxy.accept()[0] as connection:
            connection.recv(100)
            connection.sendall(b"HTTP/1.1 400 Bad Request\r\n\r\n")

    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        threading.Thread(target=answer_in_another_protocol, daemon=True).start()
        address = f"127.0.0.1:{proxy.getsockname()[1]}"
        variables = {"ALL_PROXY": f"{scheme}://someone:hunter2@{address}"}

        failed = truespan(f"run auction.json --url https://{address}", exit_code, env=variables)

    assert words in " ".join(failed.stderr.split())
    assert "hunter2" not in failed.output


def test_ctrl_c_cancels_the_auction_on_the_service(truespan, faulty_server, tmp_path):
    arguments = [*bids_with(f"hold:{tmp_path / 'gate'}"), "--url", faulty_server.url]
    with subprocess.Popen(
        [sys.executable, "-m", "app.cli.main", *arguments],
        env=environment(),
        stderr=subprocess.PIPE,
        text=True,
        # A shell makes its background jobs, and so their children, ignore SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as command:
        try:
            wait_until((tmp_path / "gate.pid").exists, "the auction to start")
            command.send_signal(signal.SIGINT)
            _, said = command.communicate(timeout=90)
        finally:
            command.kill()
    auction = newest(faulty_server)
    assert (command.returncode, auction["status"]) == (130, "cancelled")
    assert f"auction {auction['id']} is cancelled" in said


@pytest.mark.parametrize(
    ("mishap", "exit_code"), [(httpx.ReadError("reset"), 0), (KeyboardInterrupt(), 130)]
)
def test_a_lost_reply_never_gives_a_second_auction(
    truespan, faulty_server, monkeypatch, mishap, exit_code
):
    send, mishaps = httpx.Client.send, [mishap]

    def lose_the_first_reply(*arguments, **options):
        reply = send(*arguments, **options)
        if mishaps:
            raise mishaps.pop()
        return reply

    def auction_count():
        return len(faulty_server.client.get("/v1/auctions").json()["items"])

    before = auction_count()
    monkeypatch.setattr(httpx.Client, "send", lose_the_first_reply)
    truespan(f"run auction.json --url {faulty_server.url}", exit_code)
    assert auction_count() == before + 1


def test_an_outage_is_waited_out_but_not_for_ever(truespan, faulty_server, monkeypatch):
    send, outage = httpx.Client.send, [503, 429]

    def send_after_the_outage(client, request, **options):
        if outage:
            return httpx.Response(outage.pop(), json={"detail": "Try later."}, request=request)
        return send(client, request, **options)

    monkeypatch.setattr(httpx.Client, "send", send_after_the_outage)
    monkeypatch.setattr(remote, "_PAUSE_SECONDS", 0.01)
    line = f"run auction.json --url {faulty_server.url}"
    assert "The buyer pays" in truespan(line).stdout
    outage += [503] * 1000
    monkeypatch.setattr(remote, "_RETRY_SECONDS", 0.05)
    assert "answered 503: Try later." in truespan(line, exit_code=1).stderr
