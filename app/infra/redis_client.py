"""Redis clients that give up quickly, since nothing in Redis is needed for a right answer."""

from pydantic import SecretStr
from redis import Redis, RedisError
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
        pool = client.connection_pool
        pool.connection_class(**pool.connection_kwargs)  # Refuses the options that it lacks.
        if pool.connection_kwargs.get("decode_responses"):
            raise ValueError("Topologies and tickets are bytes.")
    except (ValueError, TypeError, AttributeError, RedisError):
        raise StartupError(
            f"{variable}: give a URL such as redis://localhost:6379/0, with only options that "
            "redis-py knows, such as ?socket_timeout=5, and without decode_responses"
        ) from None
    return client
