"""Bidders' tokens. Each is 256 bits that cannot be guessed, and only its hash is stored."""

import base64
import hashlib
import hmac
import secrets

from app.service.schemas.rounds import TOKEN_PREFIX


def new_token() -> str:
    return TOKEN_PREFIX + secrets.token_urlsafe(32)


def new_salt() -> str:
    return secrets.token_hex(32)


def derived_token(salt: str, api_key: str, position: int) -> str:
    """A token that a retry can be given again. The database has the salt, but not the key."""
    digest = hmac.digest(api_key.encode(), f"{salt} {position}".encode(), "sha256")
    return TOKEN_PREFIX + base64.urlsafe_b64encode(digest).decode().rstrip("=")


def hash_token(token: str) -> str:
    """A fast hash without salt is safe for so many bits, and can be looked up."""
    return hashlib.sha256(token.encode()).hexdigest()
