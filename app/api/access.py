"""Who may call the service."""

import hashlib
import hmac
import ipaddress
import re
from typing import Annotated

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers

from app.api.context import runtime_of
from app.api.threads import caller
from app.service.errors import ForbiddenError, UnauthorizedError
from app.service.settings import Settings

LOCAL_OWNER = "local"

_HOST = re.compile(r"(?:\[(?P<address>[^\]]+)\]|(?P<name>[^:]+))(?::[0-9]+)?")
_PROXY_HEADER = re.compile(r"forwarded|via|x-forwarded-.+|x-real-ip|.+-(?:client|connecting)-ip")
_bearer = HTTPBearer(
    auto_error=False,
    scheme_name="bearer",
    description="A buyer's API key, or a bidder's token for a round. "
    "A service without keys needs none from the buyer.",
)
_Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]


def owner_of(settings: Settings, token: str | None) -> str | None:
    """The buyer whose key this is, if any. Without keys, everyone is the one local buyer."""
    if not settings.api_keys:
        return LOCAL_OWNER
    # Digests have one length, and all are compared, so the time taken reveals nothing.
    offered = _digest(token or "")
    matches = [
        hmac.compare_digest(offered, _digest(key.get_secret_value())) for key in settings.api_keys
    ]
    return offered if any(matches) else None


async def _token(credentials: _Credentials) -> str | None:
    return credentials.credentials if credentials else None


async def _buyer(request: Request, credentials: _Credentials) -> str:
    owner = owner_of(runtime_of(request.app).settings, await _token(credentials))
    if owner is None:
        raise UnauthorizedError("has no valid API key; send `Bearer` and your key", "Authorization")
    caller.set(owner)
    return owner


Token = Annotated[str | None, Depends(_token)]
"""A route's parameter for the bearer token, unchecked."""
Buyer = Annotated[str, Depends(_buyer)]
"""A route's parameter that demands an API key, and gives the owner that it stands for."""


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def require_local_caller(method: str, headers: Headers) -> None:
    """Keep web pages and other machines away from a service without keys.

    A page can reach loopback by pointing its own name there, which shows in `Host`, or by
    posting across origins, which shows in `Origin`. Another machine can reach it through a proxy
    or a tunnel on this one, which shows in the headers that they add.
    """
    for name in filter(_PROXY_HEADER.fullmatch, headers):
        raise ForbiddenError(
            "shows that the request came through a proxy, whose users would all count as the "
            "buyer; set TRUESPAN_API_KEYS",
            name.title(),
        )
    host = headers.get("host", "")
    parts = _HOST.fullmatch(host)
    if not parts or not is_loopback(parts["address"] or parts["name"]):
        raise ForbiddenError(
            "is not a loopback name; use localhost or 127.0.0.1, or set TRUESPAN_API_KEYS", "Host"
        )
    if method in ("GET", "HEAD"):
        return
    own_origins = (None, f"http://{host}", f"https://{host}")
    is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
    if is_foreign or headers.get("origin") not in own_origins:
        raise ForbiddenError(
            "is another site; use the service's own console, or call it from a program", "Origin"
        )


def _digest(key: str) -> str:
    return hashlib.sha256(b"truespan owner " + key.encode()).hexdigest()
