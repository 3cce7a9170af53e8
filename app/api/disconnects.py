"""Stops work on a request that only reads, once its client has gone."""

import asyncio

from starlette.types import ASGIApp, Message, Receive, Scope, Send


class AbandonedError(Exception):
    """The client left before the whole answer was sent."""


async def serve_while_wanted(app: ASGIApp, scope: Scope, receive: Receive, send: Send) -> None:
    """Call the application, and cancel a GET whose client leaves. What it has queued is dropped.

    Any other request runs to its end, so that what it changes does not depend on the connection.
    """
    if scope["method"] != "GET":
        return await app(scope, receive, send)
    is_answered = False
    messages: asyncio.Queue[Message] = asyncio.Queue()
    messages.put_nowait({"type": "http.request"})  # No route reads the body of a GET.

    async def send_tracked(message: Message) -> None:
        nonlocal is_answered
        is_answered = message["type"] != "http.response.start" and not message.get("more_body")
        await send(message)

    async def watch(wanted: asyncio.Timeout) -> None:
        while (await receive())["type"] != "http.disconnect":
            pass
        if not is_answered:
            wanted.reschedule(0)

    try:
        async with asyncio.timeout(None) as wanted:
            watcher = asyncio.create_task(watch(wanted))
            try:
                return await app(scope, messages.get, send_tracked)
            finally:
                watcher.cancel()
    except TimeoutError:
        if wanted.expired():
            raise AbandonedError from None
        raise
