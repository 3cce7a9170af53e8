"""Reads request bodies within the limits.

Routes read their own bodies, since FastAPI would read one before checking the key, and parse it
on the event loop.
"""

import asyncio
from typing import Any, TypeVar

from fastapi import Request
from pydantic import BaseModel
from starlette.requests import ClientDisconnect

from app.api.context import compute, runtime_of
from app.service.errors import BodyTooLargeError, MediaTypeError, SlowBodyError

Model = TypeVar("Model", bound=BaseModel)

SILENCE_SECONDS = 30.0


async def read_body(request: Request, max_bytes: int | None = None) -> bytes:
    """The JSON body, if it is within the service's limit and within `max_bytes`."""
    _require_json(request)
    return await read_bytes(request, max_bytes)


async def read_bytes(request: Request, max_bytes: int | None = None) -> bytes:
    """The body, of whatever type, within the same limits."""
    limit = runtime_of(request.app).settings.max_body_bytes
    remedy = "send less, or raise TRUESPAN_MAX_BODY_MB"
    if max_bytes is not None and max_bytes < limit:
        limit, remedy = max_bytes, "send only the documented fields"
    too_large = BodyTooLargeError(f"is over the limit of {limit:,} bytes; {remedy}", "body")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    body = bytearray()
    try:
        async with asyncio.timeout(SILENCE_SECONDS) as silence:
            async for chunk in request.stream():
                body += chunk
                if len(body) > limit:
                    raise too_large
                silence.reschedule(asyncio.get_running_loop().time() + SILENCE_SECONDS)
    except (TimeoutError, ClientDisconnect):
        raise SlowBodyError("stopped arriving before its end; send it again", "body") from None
    return bytes(body)


async def read_model(request: Request, model: type[Model], max_bytes: int | None = None) -> Model:
    body = await read_body(request, max_bytes)
    return await compute(len(body), runtime_of(request.app).intake.parse, model, body)


def json_body(model: type[BaseModel]) -> dict[str, Any]:
    """The `openapi_extra` of a route that reads this model. `app.api.document` completes it."""
    schema = model.model_json_schema(ref_template="#/components/schemas/{model}")
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema}}}}


def _require_json(request: Request) -> None:
    media_type = request.headers.get("content-type", "application/json").partition(";")[0]
    if media_type.strip().lower() != "application/json":
        raise MediaTypeError("is not JSON; send `Content-Type: application/json`", "Content-Type")
    if request.headers.get("content-encoding", "identity").lower() != "identity":
        raise MediaTypeError("is not supported; send the body uncompressed", "Content-Encoding")
