"""Who a key stands for.

Auctions and rounds are stored under an *owner*: a named buyer, a key of TRUESPAN_API_KEYS that
nobody has adopted, or the one local buyer of a service without keys.
"""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import datetime
from typing import Protocol

from app.core import InputError
from app.service.settings import Settings

LOCAL_OWNER = "local"

_NAMED = "buyer:"
_LONGEST_NAME = 50
_ID_LENGTH = 12


@dataclass(frozen=True)
class StoredKey:
    digest: str
    owner: str
    created_at: datetime
    revoked_at: datetime | None

    @property
    def id(self) -> str:
        return self.digest[:_ID_LENGTH]


class KeyStore(Protocol):
    """Every method may raise `UnavailableError`."""

    def find(self, digest: str) -> StoredKey | None: ...

    def has_any(self) -> bool:
        """Revoked keys count."""


class Gate:
    """Asks the store each time, so that a key is added or revoked at once on every server."""

    def __init__(self, settings: Settings, store: KeyStore) -> None:
        self._store = store
        self._listed = listed_digests(settings)
        self.is_known_closed = bool(self._listed)
        """A service that has had a key never opens again, so this spares a query."""

    def is_closed(self) -> bool:
        """Whether buyers need a key."""
        if not self.is_known_closed and self._store.has_any():
            self.is_known_closed = True
        return self.is_known_closed

    def owner_of(self, key: str | None) -> str | None:
        """None for a wrong key. Only digests are compared, so the time taken reveals no key."""
        if not self.is_closed():
            return LOCAL_OWNER
        if not key:
            return None
        digest = key_digest(key)
        if stored := self._store.find(digest):
            return None if stored.revoked_at else stored.owner
        return digest if digest in self._listed else None


def new_key() -> str:
    return "truespan_key_" + secrets.token_urlsafe(32)


def key_digest(key: str) -> str:
    """Also the owner of a listed key's auctions, so it may never change."""
    return hashlib.sha256(b"truespan owner " + key.encode(errors="surrogateescape")).hexdigest()


def listed_digests(settings: Settings) -> set[str]:
    return {key_digest(key.get_secret_value()) for key in settings.api_keys}


def owner_named(buyer: str) -> str:
    if not (0 < len(buyer) <= _LONGEST_NAME and buyer.isprintable() and buyer == buyer.strip()):
        raise InputError(
            "BUYER", f"give 1 to {_LONGEST_NAME} printable characters, with no space at either end"
        )
    return _NAMED + buyer


def name_of(owner: str) -> str:
    return owner.removeprefix(_NAMED)
