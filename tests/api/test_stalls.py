"""Stalls and faults, in an application that runs in this process and is never started."""

import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import httpx
import pytest

from app import core
from app.api import bodies, context
from app.api.application import create_app
from app.api.disconnects import AbandonedError, serve_while_wanted
from app.api.streaming import streamed
from app.api.threads import FairThreads, caller
from app.service.settings import Settings
from tests.support.auctions import ASYNC, auction, problem
from tests.support.rounds import TERMS, bearer
from tests.support.service import KEYS


def keyless_app():
    app = create_app(Settings.model_construct())
    app.state.runtime.gate.is_closed = lambda: False  # It has no database to ask.
    return app


def request(app, method, path, **options):
    async def send():
        transport = httpx.ASGITransport(app)
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await client.request(method, path, **options)

    return asyncio.run(send())


@pytest.fixture
def keyed_app(tmp_path):
    """With two keys and a database. It stores auctions, and runs none."""
    app = create_app(Settings(data_dir=tmp_path, database_url=None, api_keys=",".join(KEYS)))
    with closing(app.state.runtime.database) as database:
        database.migrate()
        yield app


def test_a_body_that_stops_arriving_gives_408(monkeypatch):
    async def stalling_body():
        yield b'{"jobs": ['
        await asyncio.Event().wait()

    monkeypatch.setattr(bodies, "SILENCE_SECONDS", 0.05)
    app = keyless_app()

    problem(request(app, "POST", "/v1/auctions", content=stalling_body()), 408)


def test_a_frozen_database_gives_503(monkeypatch):
    app, thawed = keyless_app(), threading.Event()
    monkeypatch.setattr(context, "_QUERY_TIMEOUT_SECONDS", 0.05)
    monkeypatch.setattr(app.state.runtime.store, "page", lambda *_: thawed.wait(60))

    response = request(app, "GET", "/v1/auctions")
    thawed.set()

    problem(response, 503)


def test_an_unforeseen_error_is_a_problem_that_names_only_the_request(monkeypatch):
    app = keyless_app()
    monkeypatch.setattr(app.state.runtime.store, "page", lambda *_: {}["a secret"])

    response = request(app, "GET", "/v1/auctions")

    assert response.headers["X-Request-ID"] in problem(response, 500)["detail"]
    assert "secret" not in response.text


def test_a_request_does_not_inherit_the_caller_of_an_earlier_one(monkeypatch):
    app, seen = keyless_app(), []
    monkeypatch.setattr(app.state.runtime, "require_ready", lambda: seen.append(caller.get()))

    earlier = caller.set("the last request's")
    request(app, "GET", "/readyz")
    caller.reset(earlier)

    assert seen == [None]


@pytest.mark.parametrize(("method", "done"), [("GET", []), ("POST", ["work"])])
def test_only_a_read_is_dropped_when_its_client_leaves(method, done):
    threads, freed, worked = FairThreads(1, "test"), threading.Event(), []
    threads.submit(lambda: freed.wait(60))

    async def app(*_):
        queued = asyncio.wrap_future(threads.submit(lambda: worked.append("work")))
        if method == "POST":
            freed.set()
        await queued

    async def leave():
        return {"type": "http.disconnect"}

    with suppress(AbandonedError):
        asyncio.run(serve_while_wanted(app, {"method": method}, leave, None))
    freed.set()
    threads.submit(lambda: None).result(60)

    assert worked == done


def test_a_download_that_is_no_longer_read_is_given_up(monkeypatch):
    async def never_sent(_):
        await asyncio.Event().wait()

    async def download():
        response = await streamed(iter([b"a", b"b"]), "text/csv", {})
        await response.stream_response(never_sent)

    monkeypatch.setattr(bodies, "SILENCE_SECONDS", 0.05)
    with pytest.raises(AbandonedError):
        asyncio.run(download())


def test_one_key_s_large_requests_do_not_hold_up_another_s(keyed_app, monkeypatch):
    intake, entered, freed = keyed_app.state.runtime.intake, threading.Event(), threading.Event()
    parse, body = intake.parse, json.dumps(auction()).encode().ljust(2**20)

    def parse_slowly(model, text):
        if text.endswith(b"\t"):
            entered.set()
            assert freed.wait(60)
        return parse(model, text)

    def post(key, content):
        headers = bearer(key) | ASYNC
        return request(keyed_app, "POST", "/v1/auctions", content=content, headers=headers)

    monkeypatch.setattr(intake, "parse", parse_slowly)
    with ThreadPoolExecutor(8) as clients:
        held = [clients.submit(post, KEYS[0], body + b"\t") for _ in range(8)]
        assert entered.wait(60)
        assert post(KEYS[1], body).status_code == 202
        assert not any(future.done() for future in held)
        freed.set()

    assert [future.result().status_code for future in held] == [202] * 8


@pytest.mark.parametrize(("path", "body"), [("/v1/auctions", auction()), ("/v1/rounds", TERMS)])
def test_a_retry_gets_what_is_stored_though_the_planner_now_refuses_it(
    keyed_app, monkeypatch, path, body
):
    def refuse(_):
        raise core.TooLargeError("epsilon", "is out of reach")

    def post(key):
        headers = bearer(KEYS[0]) | ASYNC | {"Idempotency-Key": key}
        return request(keyed_app, "POST", path, json=body, headers=headers)

    first = post("one")
    monkeypatch.setattr(core, "check_plan", refuse)

    assert first.is_success
    assert post("one").json() == first.json()
    assert problem(post("another"), 422)["field"] == "epsilon"
