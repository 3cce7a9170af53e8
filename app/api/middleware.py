"""What happens around every request."""

import asyncio
import logging
import re
import time
from contextlib import suppress
from http import HTTPMethod
from uuid import uuid4

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.access import require_local_caller
from app.api.context import query
from app.api.disconnects import AbandonedError, serve_while_wanted
from app.api.problems import error_response
from app.api.threads import caller
from app.infra.metrics import Metrics
from app.service.buyers import Gate
from app.service.errors import ForbiddenError, InternalError, UnavailableError
from app.service.tracing import request_id

log = logging.getLogger("app.api.requests")

_REQUEST_ID = re.compile(r"[A-Za-z0-9._-]{1,64}")
_ORIGIN = re.compile(r"^https?://[^/]*/+")
_PROBES = ("/healthz", "/readyz", "/metrics")
_LINGER_SECONDS = 5
_CLIENT_LEFT = 499  # As nginx logs it.


class Observe:
    """Gives each request an id, a log line and a count, and each fault a problem response."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        offered = Headers(scope=scope).get("x-request-id", "")
        traced = offered if _REQUEST_ID.fullmatch(offered) else uuid4().hex
        started, status = time.perf_counter(), 0

        async def send_marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                headers = MutableHeaders(scope=message)
                headers["X-Request-ID"] = traced
                headers.setdefault("X-Content-Type-Options", "nosniff")
                if scope["path"].startswith("/v1/"):
                    headers.setdefault("Cache-Control", "no-store")
            await send(message)

        outer = request_id.set(traced)
        caller.set(None)  # A request can inherit the context of the last one on its connection.
        try:
            await serve_while_wanted(self._app, scope, receive, send_marked)
        except AbandonedError:
            status = _CLIENT_LEFT
        except Exception:
            log.exception("a request failed")
            if not status:
                fault = InternalError(f"The request failed; report this, with its id {traced}.")
                await error_response(fault)(scope, receive, send_marked)
        finally:
            self._record(scope, status, time.perf_counter() - started)
            request_id.reset(outer)

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # The route's pattern and not the path, where a user may have pasted a secret.
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        self._metrics.count_request(method, route, status, seconds)
        line = {"method": method, "route": route, "status": status, "seconds": round(seconds, 4)}
        log.log(logging.DEBUG if route in _PROBES else logging.INFO, "request", extra=line)


class BehindProxies:
    """Mends two things that the framework gets wrong when a proxy stands in front of it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        # Several lines of a header mean the same as one list, but routes would read only the first.
        if len(preferences := Headers(scope=scope).getlist("prefer")) > 1:
            MutableHeaders(scope=scope)["prefer"] = ", ".join(preferences)

        async def send_relative(message: Message) -> None:
            # The redirect for a trailing slash names the scheme and host that the proxy used.
            if message["type"] == "http.response.start" and message["status"] == 307:
                headers = MutableHeaders(scope=message)
                headers["Location"] = _ORIGIN.sub("/", headers["Location"])
            await send(message)

        return await self._app(scope, receive, send_relative)


class LocalCallersOnly:
    """Guards a service until it has API keys."""

    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app = app
        self._gate = gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http" and not self._gate.is_known_closed:
            try:
                await self._admit(scope)
            except (ForbiddenError, UnavailableError) as error:
                return await error_response(error)(scope, receive, send)
        return await self._app(scope, receive, send)

    async def _admit(self, scope: Scope) -> None:
        try:
            require_local_caller(scope["method"], Headers(scope=scope))
        except ForbiddenError:
            if not await query(self._gate.is_closed):  # The first key may have just been added.
                raise


class Linger:
    """After an early refusal, discards the rest of the body for a while before closing.

    Otherwise a client that is still sending sees a reset connection, and not the refusal.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        body_is_pending, refused = scope["method"] in ("POST", "PUT", "PATCH"), False

        async def receive_tracked() -> Message:
            nonlocal body_is_pending
            message = await receive()
            body_is_pending = message.get("more_body", False)
            return message

        async def send_lingering(message: Message) -> None:
            nonlocal refused
            if message["type"] == "http.response.start":
                refused = message["status"] >= 400
            elif refused and body_is_pending and not message.get("more_body"):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LINGER_SECONDS):
                        while body_is_pending:
                            await receive_tracked()
                message = {"type": "http.response.body"}
            await send(message)

        return await self._app(scope, receive_tracked, send_lingering)
