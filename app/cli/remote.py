"""Runs an auction on a service, and sees it through outages and Ctrl-C."""

import os
import re
import time
import uuid
from typing import Any

import httpx
from socksio import SOCKSError

from app.cli.terminal import BAD_INPUT, FAILED, CommandError, Progress, say
from app.service.json_text import to_json
from app.service.loopback import is_loopback

KEY_VARIABLE = "TRUESPAN_API_KEY"

_PROXY_VARIABLES = "ALL_PROXY, HTTPS_PROXY or HTTP_PROXY"
_RETRY_SECONDS = 90.0
_PAUSE_SECONDS = 1.0
_TRANSIENT = (429, 502, 503, 504)
_REFUSALS = (400, 413, 422)


class RemoteAuction:
    """One auction on the service at `url`."""

    def __init__(self, url: str, progress: Progress) -> None:
        address = _address(url)
        self._shown = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._progress = progress
        self._idempotency_key = str(uuid.uuid4())
        self._id: str | None = None
        self._may_have_arrived = False
        self._client = _client(address)

    def close(self) -> None:
        self._client.close()

    def run(self, request: dict[str, Any]) -> dict[str, Any]:
        """The auction's result. Ctrl-C cancels it on the service too."""
        body = to_json(request)
        try:
            state = self._submit(body, _RETRY_SECONDS)
            while state["status"] in ("queued", "running"):
                self._progress.stage(state["status"].capitalize())
                self._progress.solving(state.get("progress") or 0.0)
                state = self._poll()
        except KeyboardInterrupt:
            self._cancel(body)
            raise
        if state["status"] != "done":
            reason = (state.get("error") or {}).get("detail", "")
            ending = "was cancelled" if state["status"] == "cancelled" else f"failed: {reason}"
            raise CommandError(f"auction {self._id} {ending}", FAILED)
        return dict(state["result"])

    def record(self) -> bytes:
        return self._send("GET", f"v1/auctions/{self._id}/record", _RETRY_SECONDS).content

    def _submit(self, body: bytes, retry_seconds: float) -> dict[str, Any]:
        headers = {
            "Content-Type": "application/json",
            "Prefer": "respond-async",
            "Idempotency-Key": self._idempotency_key,
        }
        self._progress.stage("Sending")
        state = self._state(self._send("POST", "v1/auctions", retry_seconds, body, headers))
        self._id = state["id"]
        return state

    def _poll(self) -> dict[str, Any]:
        asked = time.monotonic()
        path, headers = f"v1/auctions/{self._id}", {"Prefer": f"wait={_PAUSE_SECONDS:.0f}"}
        state = self._state(self._send("GET", path, _RETRY_SECONDS, headers=headers))
        if state["status"] in ("queued", "running"):  # A draining service does not wait.
            time.sleep(max(0.0, asked + _PAUSE_SECONDS - time.monotonic()))
        return state

    def _cancel(self, body: bytes) -> None:
        if not self._may_have_arrived:
            return
        self._client.timeout = httpx.Timeout(15)
        try:
            if self._id is None:  # The same idempotency key finds the auction, if it was accepted.
                self._submit(body, retry_seconds=0)
            self._send("POST", f"v1/auctions/{self._id}/cancel", retry_seconds=0)
            say(f"auction {self._id} is cancelled")
        except CommandError as error:
            say(f"the auction could not be cancelled: {error}")

    def _send(
        self,
        method: str,
        path: str,
        retry_seconds: float,
        body: bytes | None = None,
        headers: dict[str, str] | None = None,
    ) -> httpx.Response:
        """A successful reply. Once the service has been reached, outages are waited out."""
        deadline = time.monotonic() + retry_seconds
        while True:
            pause, was_reached = _PAUSE_SECONDS, self._may_have_arrived
            self._may_have_arrived = True
            try:
                reply = self._client.request(method, path, content=body, headers=headers)
            except (httpx.RequestError, SOCKSError) as error:
                fault = CommandError(self._unreachable(error), FAILED)
                is_transient = was_reached or not isinstance(
                    error, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError | SOCKSError
                )
            else:
                if reply.is_success:
                    return reply
                fault, is_transient = self._refusal(reply), reply.status_code in _TRANSIENT
                if asked := re.fullmatch(r"[0-9]{1,6}", reply.headers.get("Retry-After", "")):
                    pause = max(pause, int(asked[0]))
            if not is_transient or time.monotonic() + pause > deadline:
                raise fault
            self._progress.stage("Waiting for the service")
            time.sleep(pause)

    def _unreachable(self, error: Exception) -> str:
        remedy = f"look for auction {self._id} there later" if self._id else "check --url"
        if isinstance(error, httpx.ProxyError | SOCKSError):
            remedy = f"check the proxy in {_PROXY_VARIABLES}"
        return f"{self._shown} does not answer ({str(error) or type(error).__name__}); {remedy}"

    def _refusal(self, reply: httpx.Response) -> CommandError:
        status, detail = reply.status_code, _json_object(reply).get("detail")
        if status == 401:
            return CommandError(f"{self._shown} needs a valid key; set {KEY_VARIABLE}", FAILED)
        if isinstance(detail, str) and status in _REFUSALS:
            return CommandError(detail, BAD_INPUT)
        if reply.is_redirect:
            detail = f"it points to {reply.headers.get('Location')}; correct --url"
        elif not isinstance(detail, str) or (status in (404, 405) and self._id is None):
            detail = "check that --url is the service's root"
        if self._id:
            detail += f" (auction {self._id})"
        return CommandError(f"{self._shown} answered {status}: {detail}", FAILED)

    def _state(self, reply: httpx.Response) -> dict[str, Any]:
        state = _json_object(reply)
        if not {"id", "status", "result"} <= state.keys():
            raise CommandError(f"{self._shown} is not a Truespan service; check --url", FAILED)
        return state


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url)
        if address.scheme in ("http", "https") and address.host and (address.port or 0) < 2**16:
            return address
    except httpx.InvalidURL:
        pass
    raise CommandError("--url: is not a web address; give one such as http://127.0.0.1:8000")


def _client(address: httpx.URL) -> httpx.Client:
    headers = _authorization(address)
    if headers and address.userinfo:  # httpx would send these in place of the key.
        say(f"the user and password in --url are ignored, since {KEY_VARIABLE} is set")
        address = address.copy_with(userinfo=b"")
    try:
        return httpx.Client(
            base_url=address,
            headers=headers,
            timeout=httpx.Timeout(120, connect=10),
            trust_env=not (address.scheme == "http" and is_loopback(address.host)),
        )
    except (ValueError, httpx.InvalidURL):  # Their messages may quote the proxy's password.
        raise CommandError(
            f"{_PROXY_VARIABLES}: is not a usable proxy; give an http://, https://, socks5:// or "
            "socks5h:// address, or unset it"
        ) from None
    except OSError:
        raise CommandError(
            "SSL_CERT_FILE: names no readable certificates; correct it, or unset it"
        ) from None


def _authorization(address: httpx.URL) -> dict[str, str]:
    key = os.environ.get(KEY_VARIABLE, "").strip()
    if not key:
        return {}
    if not re.fullmatch(r"[!-~]+", key):
        raise CommandError(f"{KEY_VARIABLE}: is not a key; give one, in ASCII without spaces")
    if address.scheme == "http" and not is_loopback(address.host):
        say("the key and the bids travel unencrypted; use an https address if you can")
    return {"Authorization": f"Bearer {key}"}


def _json_object(reply: httpx.Response) -> dict[str, Any]:
    try:
        document = reply.json()
    except ValueError:
        return {}
    return document if isinstance(document, dict) else {}
