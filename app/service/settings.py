"""The service's configuration, from TRUESPAN_* environment variables."""

import re
from pathlib import Path
from typing import Annotated, Literal

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from app.core.parallel import usable_cores
from app.service.errors import StartupError

MEGABYTE = 2**20

_Count = Annotated[int, Field(ge=1)]
_Amount = Annotated[float, Field(gt=0, le=1e8)]
_AmountOrZero = Annotated[float, Field(ge=0, le=1e8)]


class Settings(BaseSettings):
    """Each field is set by TRUESPAN_ and its name in capitals. docs/operations.md explains all."""

    model_config = SettingsConfigDict(
        env_prefix="TRUESPAN_", env_ignore_empty=True, frozen=True, hide_input_in_errors=True
    )

    data_dir: Path = Field(default_factory=lambda: user_data_path("truespan", appauthor=False))
    database_url: SecretStr | None = None
    redis_url: SecretStr | None = None
    broker_url: SecretStr | None = None
    api_keys: Annotated[tuple[SecretStr, ...], NoDecode] = ()
    metrics_key: SecretStr | None = None

    max_jobs: _Count = 200_000
    max_bidders: _Count = 1_000
    max_body_mb: _Amount = 64
    max_queued: _Count = 1_000
    max_wait_seconds: _AmountOrZero = 600
    time_limit_seconds: _Amount = 600
    memory_limit_mb: _Amount = 4_096
    max_attempts: _Count = 3
    retention_days: _Amount | None = None

    cores: _Count = Field(default_factory=usable_cores)
    concurrency: _Count = Field(default_factory=lambda: min(max(usable_cores(), 2), 4))
    spare_solvers: Annotated[int, Field(ge=0, le=1000)] = 3
    lease_seconds: Annotated[float, Field(ge=2, le=1e8)] = 20
    drain_seconds: _AmountOrZero = 25

    cache_mb: _Amount = 512
    cache_entry_mb: _Amount = 128
    cache_ttl_seconds: _Count = 86_400

    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @property
    def max_body_bytes(self) -> int:
        return int(self.max_body_mb * MEGABYTE)

    @property
    def retention_seconds(self) -> float | None:
        return None if self.retention_days is None else self.retention_days * 86_400

    @field_validator("api_keys", mode="before")
    @classmethod
    def _split_keys(cls, value: object) -> object:
        if not isinstance(value, str):
            return value
        keys = tuple(key.strip() for key in value.split(",") if key.strip())
        if not keys or not all(re.fullmatch(r"[!-~]+", key) for key in keys):
            raise ValueError("give keys of printable ASCII without spaces, separated by commas")
        return keys

    @field_validator("metrics_key")
    @classmethod
    def _require_printable(cls, key: SecretStr | None) -> SecretStr | None:
        if key and not re.fullmatch(r"[!-~]+", key.get_secret_value()):
            raise ValueError("give one key of printable ASCII without spaces")
        return key

    @field_validator("redis_url", "broker_url")
    @classmethod
    def _require_redis(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("redis://", "rediss://", "unix://")):
            raise ValueError(
                "give a URL such as redis://localhost:6379/0 or unix:///run/redis.sock"
            )
        return url

    @field_validator("log_level", mode="before")
    @classmethod
    def _ignore_case(cls, level: object) -> object:
        return level.lower() if isinstance(level, str) else level


def load_settings() -> Settings:
    """The environment's settings, or a `StartupError` that names each bad variable."""
    try:
        return Settings()
    except ValidationError as error:
        faults = [
            f"TRUESPAN_{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}"
            for fault in error.errors()
        ]
    raise StartupError("\n".join(faults))
