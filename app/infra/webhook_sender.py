"""Posts to the URLs that the operator has set."""

import asyncio
import ssl
from functools import cache

import httpx

from app.core import InputError
from app.service.loopback import is_loopback


def checked_url(text: str) -> httpx.URL:
    try:
        url = httpx.URL(text)
        is_usable = url.scheme in ("http", "https") and url.host and 0 < (url.port or 1) < 2**16
    except (httpx.InvalidURL, ValueError):
        is_usable = False
    if not is_usable or any(char.isspace() for char in text):
        raise InputError("URL", "give a whole address, such as https://example.com/truespan")
    return url


def send(url: str, headers: dict[str, str], body: bytes, seconds: float) -> str | None:
    """Implements `Sender`. No error quotes the URL, which may hold a password."""
    try:
        # httpx's own timeouts start afresh with every byte, so a trickle would never end.
        status = asyncio.run(asyncio.wait_for(_post(url, headers, body), seconds))
    except TimeoutError:
        return f"no answer within {seconds:g} s"
    except httpx.TransportError as error:
        is_untrusted = "CERTIFICATE_VERIFY_FAILED" in str(error)
        return "its certificate is not trusted" if is_untrusted else type(error).__name__
    except (httpx.InvalidURL, ValueError, OSError):
        return "the server's HTTP_PROXY, HTTPS_PROXY, ALL_PROXY or SSL_CERT_FILE is not usable"
    if httpx.codes.is_success(status):
        return None
    return f"answered {status}" + ", and redirects are not followed" * (300 <= status < 400)


async def _post(url: str, headers: dict[str, str], body: bytes) -> int:
    """The answer's status. Its body is never read."""
    uses_proxy = not is_loopback(httpx.URL(url).host)
    client = httpx.AsyncClient(
        verify=_trusted(), trust_env=uses_proxy, follow_redirects=False, timeout=None
    )
    async with client, client.stream("POST", url, headers=headers, content=body) as answer:
        return answer.status_code


@cache
def _trusted() -> ssl.SSLContext:
    return httpx.create_ssl_context()  # It honours SSL_CERT_FILE.
