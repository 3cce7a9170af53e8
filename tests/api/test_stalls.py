"""Stalls and faults, in an application that runs in this process and is never started."""

import asyncio
import threading

import httpx

from app.api import bodies, context
from app.api.application import create_app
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
