"""The route that publishes the keys with which receipts, awards and records are signed."""

from fastapi import APIRouter, Response

from app.api.context import Service, query
from app.api.problems import problems
from app.service.errors import UnavailableError
from app.service.schemas.proofs import KeySet

router = APIRouter(tags=["operations"])


@router.get(
    "/.well-known/jwks.json", operation_id="get_signing_keys", responses=problems(UnavailableError)
)
async def get_signing_keys(response: Response, service: Service) -> KeySet:
    """The service's public keys, past ones too. It needs no API key."""
    response.headers["Cache-Control"] = "no-cache"  # A new key signs from the moment it is made.
    return KeySet(keys=(await query(service.signing_keys.keyring)).public)
