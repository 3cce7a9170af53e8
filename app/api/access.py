"""Who may call the service."""

import re
from typing import Annotated

from fastapi import Depends
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers

from app.api.context import Service, query
from app.api.threads import caller
from app.service.errors import ForbiddenError, UnauthorizedError
from app.service.loopback import is_loopback

ADD_KEYS = "run `truespan keys add BUYER` or set TRUESPAN_API_KEYS"

_HOST = re.compile(r"(?:\[(?P<address>[^\]]+)\]|(?P<name>[^:]+))(?::[0-9]+)?")
_PROXY_HEADER = re.compile(r"forwarded|via|x-forwarded-.+|x-real-ip|.+-(?:client|connecting)-ip")
_bearer = HTTPBearer(
    auto_error=False,
    scheme_name="bearer",
    description="A buyer's API key, or a bidder's token for a round. "
    "A service without keys needs none from the buyer.",
)
_Credentials = Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]


async def _token(credentials: _Credentials) -> str | None:
    return credentials.credentials if credentials else None


async def _buyer(service: Service, credentials: _Credentials) -> str:
    owner = await query(service.gate.owner_of, await _token(credentials))
    if owner is None:
        raise UnauthorizedError("has no valid API key; send `Bearer` and your key", "Authorization")
    caller.set(owner)
    return owner


Token = Annotated[str | None, Depends(_token)]
"""A route's parameter for the bearer token, unchecked."""
Buyer = Annotated[str, Depends(_buyer)]
"""A route's parameter that demands an API key, and gives the owner that it stands for."""


def require_local_caller(method: str, headers: Headers) -> None:
    """Keep web pages and other machines away from a service without keys.

    A page can reach loopback by pointing its own name there, which shows in `Host`, or by
    posting across origins, which shows in `Origin`. Another machine can reach it through a proxy
    or a tunnel on this one, which shows in the headers that they add.
    """
    for name in filter(_PROXY_HEADER.fullmatch, headers):
        raise ForbiddenError(
            "shows that the request came through a proxy, whose users would all count as the "
            f"buyer; {ADD_KEYS}",
            name.title(),
        )
    host = headers.get("host", "")
    parts = _HOST.fullmatch(host)
    if not parts or not is_loopback(parts["address"] or parts["name"]):
        raise ForbiddenError(
            f"is not a loopback name; use localhost or 127.0.0.1, or {ADD_KEYS}", "Host"
        )
    if method in ("GET", "HEAD"):
        return
    own_origins = (None, f"http://{host}", f"https://{host}")
    is_foreign = headers.get("sec-fetch-site") in ("cross-site", "same-site")
    if is_foreign or headers.get("origin") not in own_origins:
        raise ForbiddenError(
            "is another site; use the service's own console, or call it from a program", "Origin"
        )
