"""Compact JWS with Ed25519, and the succession of a deployment's keys.

A receipt and its record may be signed on either side of a rotation. So each key *endorses* the
next, and whoever trusts a receipt can follow the endorsements from its key to the record's.
"""

import hashlib
import json
import secrets
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

import jwt
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from jwt.utils import base64url_decode, base64url_encode

from app.service.schemas.proofs import Claims, EndorsementClaims, PublicKey

Signed = TypeVar("Signed", bound=Claims)

_ALGORITHM = "EdDSA"
_KEY_TYPE = {"crv": "Ed25519", "kty": "OKP"}


class SignatureError(Exception):
    """A JWS proves nothing. The message says why, as the rest of a sentence about it."""


@dataclass(frozen=True)
class SigningKey:
    seed: bytes = field(default_factory=lambda: secrets.token_bytes(32), repr=False)

    @property
    def x(self) -> str:
        """Its public half, as a JWK spells it."""
        public = Ed25519PrivateKey.from_private_bytes(self.seed).public_key()
        return base64url_encode(public.public_bytes_raw()).decode()

    def sign(self, claims: Claims) -> str:
        return jwt.PyJWS().encode(
            claims.model_dump_json().encode(),
            Ed25519PrivateKey.from_private_bytes(self.seed),
            _ALGORITHM,
            {"typ": claims.typ, "kid": thumbprint(self.x)},
        )

    def endorse(self, successor: "SigningKey") -> str:
        return self.sign(EndorsementClaims(successor=thumbprint(successor.x)))


@dataclass(frozen=True)
class Keyring:
    """The key that signs now, and the public halves of all keys, newest first."""

    current: SigningKey
    public: list[PublicKey]


class KeyringStore(Protocol):
    def keyring(self) -> Keyring:
        """May raise `UnavailableError`."""


class Verifier:
    """Checks signatures against keys that may come from an untrusted file."""

    def __init__(self, keys: Iterable[PublicKey]) -> None:
        self._keys = {thumbprint(key.x): key for key in keys}  # A stated `kid` could be false.

    def __contains__(self, key_id: str) -> bool:
        return key_id in self._keys

    def read(self, token: str, kind: type[Signed]) -> tuple[Signed, str]:
        """The claims, and the id of the key that signed them. Raises `SignatureError`."""
        try:
            header = jwt.get_unverified_header(token)
            if header.get("typ") != kind.typ:
                raise SignatureError(f"is not a signed {kind.typ.removeprefix('truespan-')}")
            if (key_id := header.get("kid", "")) not in self._keys:
                raise SignatureError("was signed with an unknown key")
            key = Ed25519PublicKey.from_public_bytes(base64url_decode(self._keys[key_id].x))
            return kind.model_validate_json(jwt.PyJWS().decode(token, key, [_ALGORITHM])), key_id
        except jwt.InvalidSignatureError:
            raise SignatureError("has been changed since it was signed") from None
        except (jwt.PyJWTError, ValueError):
            raise SignatureError("is not a signature of Truespan's, or is cut short") from None

    def lineage(self, key_id: str) -> dict[str, PublicKey]:
        """The key and its predecessors by id, as far as each has endorsed the next."""
        line = {key_id: self._keys[key_id]}
        while endorsement := self._keys[key_id].endorsement:
            try:
                claims, earlier = self.read(endorsement, EndorsementClaims)
            except SignatureError:
                break
            if claims.successor != key_id or earlier in line:
                break
            key_id, line[earlier] = earlier, self._keys[earlier]
        return line


def public_key(x: str, endorsement: str | None = None) -> PublicKey:
    return PublicKey(
        **_KEY_TYPE, x=x, kid=thumbprint(x), alg=_ALGORITHM, use="sig", endorsement=endorsement
    )


def thumbprint(x: str) -> str:
    members = json.dumps(_KEY_TYPE | {"x": x}, separators=(",", ":"))
    return base64url_encode(hashlib.sha256(members.encode()).digest()).decode()
