"""The id that ties log lines to the HTTP request that caused them, also in a worker."""

from contextvars import ContextVar

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
