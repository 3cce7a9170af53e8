"""The ways in which the service refuses a request or fails an auction."""

from datetime import datetime
from typing import ClassVar

from app.core import InputError, TooLargeError
from app.service.schemas import MalformedJsonError, Problem


class ServiceError(Exception):
    """An error to show the user. Its docstring describes it in the OpenAPI document."""

    status: ClassVar[int]
    name: ClassVar[str]
    headers: ClassVar[dict[str, str]] = {}

    def __init__(self, detail: str, field: str | None = None) -> None:
        super().__init__(detail, field)
        self.detail = f"{field}: {detail}" if field else detail
        self.field = field

    def __str__(self) -> str:
        return self.detail

    def to_problem(self) -> Problem:
        return Problem(
            type=f"urn:truespan:problem:{self.name}",
            title=self.name.replace("-", " ").capitalize(),
            status=self.status,
            detail=self.detail,
            field=self.field,
        )


class MalformedError(ServiceError):
    """The body is not JSON."""

    status, name = 400, "malformed-json"


class UnauthorizedError(ServiceError):
    """The key or token is missing or wrong."""

    status, name = 401, "unauthorized"
    headers: ClassVar[dict[str, str]] = {"WWW-Authenticate": "Bearer"}


class ReplacedTokenError(UnauthorizedError):
    """The buyer has replaced the token."""

    def __init__(self, replaced_at: datetime) -> None:
        super().__init__(
            f"has a token that the buyer replaced at {replaced_at:%Y-%m-%dT%H:%M:%SZ}; ask the "
            "buyer for the new one, and keep your last receipt",
            "Authorization",
        )
        self.replaced_at = replaced_at

    def to_problem(self) -> Problem:
        return super().to_problem().model_copy(update={"replaced_at": self.replaced_at})


class ForbiddenError(ServiceError):
    """This caller, host name or origin may not use the route."""

    status, name = 403, "forbidden"


class NotFoundError(ServiceError):
    """It does not exist, or it belongs to another buyer."""

    status, name = 404, "not-found"


class MethodNotAllowedError(ServiceError):
    """The route does not take this method."""

    status, name = 405, "method-not-allowed"


class SlowBodyError(ServiceError):
    """The body stopped arriving."""

    status, name = 408, "body-timeout"


class ConflictError(ServiceError):
    """Its present status does not allow this."""

    status, name = 409, "conflict"


class BodyTooLargeError(ServiceError):
    """The body is larger than the service's limit."""

    status, name = 413, "body-too-large"


class MediaTypeError(ServiceError):
    """The body is not sent as plain `application/json`."""

    status, name = 415, "unsupported-media-type"


class InvalidError(ServiceError):
    """A field is invalid or past a limit. `detail` names it, and the remedy."""

    status, name = 422, "invalid-input"


class OverLimitError(InvalidError):
    """The auction is too large for the service's limits or for the engine asked for."""

    name = "too-large"


class KeyReusedError(InvalidError):
    """The `Idempotency-Key` was used before with another body."""

    name = "idempotency-key-reused"


class TimeLimitError(InvalidError):
    """The auction passed its time limit."""

    name = "time-limit"


class MemoryLimitError(InvalidError):
    """The auction passed its memory limit."""

    name = "memory-limit"


class QueueFullError(ServiceError):
    """Too many auctions are waiting. Try again after `Retry-After` seconds."""

    status, name = 429, "queue-full"
    headers: ClassVar[dict[str, str]] = {"Retry-After": "5"}


class InternalError(ServiceError):
    """A fault in Truespan itself."""

    status, name = 500, "internal-error"


class CrashedError(InternalError):
    """The process that ran the auction died, on every attempt."""

    name = "crashed"


class UnavailableError(ServiceError):
    """The database or the workers cannot serve now. Try again after `Retry-After` seconds."""

    status, name = 503, "unavailable"
    headers: ClassVar[dict[str, str]] = {"Retry-After": "2"}


class OutcomeUnknownError(UnavailableError):
    """The database fell silent while it stored the change, which may or may not have been made."""

    status, name = 504, "outcome-unknown"


class StartupError(Exception):
    """The service cannot start as configured. The message names the cause and the remedy."""


def refusal(error: InputError) -> ServiceError:
    """The service's error for input that the mechanism or the parser refused."""
    if isinstance(error, MalformedJsonError):
        return MalformedError(error.message, error.field)
    kind = OverLimitError if isinstance(error, TooLargeError) else InvalidError
    return kind(error.message, error.field)
