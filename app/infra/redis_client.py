"""Redis clients that give up quickly, since nothing in Redis is needed for a right answer."""

from pydantic import SecretStr
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from app.service.errors import StartupError

TIMEOUT_SECONDS = 1


def connect(url: SecretStr, variable: str) -> Redis:
    """A client for the URL in this variable. It connects on first use."""
    try:
        client: Redis = Redis.from_url(
            url.get_secret_value(),
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=TIMEOUT_SECONDS,
            retry=Retry(NoBackoff(), retries=0),
        )
    except ValueError:
        raise StartupError(f"{variable}: give a URL such as redis://localhost:6379/0") from None
    return client
