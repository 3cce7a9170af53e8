"""Signs a record.

Bidders keep the digest of a record in their awards, and the service signs a record afresh for each
download. So what `make_record` gives for a stored auction must never change, not even by a field.
"""

from typing import Any

from app.service.digests import record_digest
from app.service.schemas.proofs import RecordClaims
from app.service.signatures import Keyring


def sign_record(record: dict[str, Any], auction_id: str, keyring: Keyring) -> dict[str, Any]:
    claims = RecordClaims(
        auction_id=auction_id,
        record_digest=record_digest(record),
        key_ids=[key.kid for key in keyring.public],
    )
    return record | {
        "signature": keyring.current.sign(claims),
        "signing_keys": [key.model_dump() for key in keyring.public],
    }
