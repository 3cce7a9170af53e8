"""Sends a body as it is made, a chunk at a time and no faster than its client reads."""

import asyncio
from collections.abc import AsyncIterator, Iterator

from fastapi import Response
from fastapi.responses import StreamingResponse
from starlette.types import Message, Send

from app.api import bodies
from app.api.context import compute
from app.api.disconnects import AbandonedError


async def streamed(
    chunks: Iterator[bytes],
    media_type: str,
    headers: dict[str, str] | None = None,
    status: int = 200,
) -> Response:
    """A body of one chunk is sent with its length."""
    first, second = await _next(chunks) or b"", await _next(chunks)
    if second is None:
        return Response(first, status, headers, media_type)

    async def all_chunks() -> AsyncIterator[bytes]:
        yield first + second
        while (chunk := await _next(chunks)) is not None:
            yield chunk

    return _Stream(all_chunks(), status, headers, media_type)


async def _next(chunks: Iterator[bytes]) -> bytes | None:
    """Each chunk takes a turn of its own among the small tasks."""
    return await compute(0, lambda: next(chunks, None))


class _Stream(StreamingResponse):
    """Gives up on a client that has stopped reading, which would hold its auction in memory."""

    async def stream_response(self, send: Send) -> None:
        async def send_in_time(message: Message) -> None:
            try:
                await asyncio.wait_for(send(message), bodies.SILENCE_SECONDS)
            except TimeoutError:
                raise AbandonedError from None

        await super().stream_response(send_in_time)
