"""Stalls and faults, in an application that runs in this process and is never started."""

import asyncio
import threading
from contextlib import suppress

import httpx
import pytest

from app.api import bodies, context
from app.api.application import create_app
from app.api.disconnects import AbandonedError, serve_while_wanted
from app.api.streaming import file_response
from app.api.threads import FairThreads, caller
from app.service.settings import Settings
from tests.support.auctions import problem


def request(app, method, path, **options):
    async def send():
        transport = httpx.ASGITransport(app)
        async with httpx.AsyncClient(transport=transport, base_url="http://localhost") as client:
            return await client.request(method, path, **options)

    return asyncio.run(send())


def test_a_body_that_stops_arriving_gives_408(monkeypatch):
    async def stalling_body():
        yield b'{"jobs": ['
        await asyncio.Event().wait()

    monkeypatch.setattr(bodies, "SILENCE_SECONDS", 0.05)
    app = create_app(Settings.model_construct())

    problem(request(app, "POST", "/v1/auctions", content=stalling_body()), 408)


def test_a_frozen_database_gives_503(monkeypatch):
    app, thawed = create_app(Settings.model_construct()), threading.Event()
    monkeypatch.setattr(context, "_QUERY_TIMEOUT_SECONDS", 0.05)
    monkeypatch.setattr(app.state.runtime.store, "page", lambda *_: thawed.wait(60))

    response = request(app, "GET", "/v1/auctions")
    thawed.set()

    problem(response, 503)


def test_an_unforeseen_error_is_a_problem_that_names_only_the_request(monkeypatch):
    app = create_app(Settings.model_construct())
    monkeypatch.setattr(app.state.runtime.store, "page", lambda *_: {}["a secret"])

    response = request(app, "GET", "/v1/auctions")

    assert response.headers["X-Request-ID"] in problem(response, 500)["detail"]
    assert "secret" not in response.text


def test_a_request_does_not_inherit_the_caller_of_an_earlier_one(monkeypatch):
    app, seen = create_app(Settings.model_construct()), []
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
        response = await file_response(iter([b"a", b"b"]), "text/csv", {})
        await response.stream_response(never_sent)

    monkeypatch.setattr(bodies, "SILENCE_SECONDS", 0.05)
    with pytest.raises(AbandonedError):
        asyncio.run(download())
