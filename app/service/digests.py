"""The digest of an auction's terms, by which a bidder sees that they have not changed.

Bidders keep digests, so the digest of given terms must never change. Every field counts but for
those listed here, and a null counts as absent: a later optional term is covered as soon as it is
used, and changes no digest until then. docs/rounds.md gives the definition.
"""

import hashlib
import json
from collections.abc import Mapping
from decimal import Decimal
from operator import itemgetter
from threading import Lock
from typing import Any

from cachetools import LRUCache, cached

_NOT_TERMS = ("bids", "bidders", "closes_at", "curves")
_DEFAULTS = {"objective": {"kind": "makespan"}, "engine": "auto", "effort": "balanced"}


def terms_digest(request: Mapping[str, Any]) -> str:
    """The digest of a valid request for an auction or a round, given as parsed JSON."""
    given = _canonical({name: request[name] for name in request if name not in _NOT_TERMS})
    terms = {name: value for name, value in given.items() if value != _DEFAULTS.get(name)}
    terms["jobs"].sort(key=itemgetter("id"))
    # Not `to_json`: that may change its spelling, and this text never may.
    text = json.dumps(terms, ensure_ascii=False, separators=(",", ":"), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


@cached(LRUCache(256), key=lambda body: hashlib.sha256(body).digest(), lock=Lock())
def stored_terms_digest(body: bytes) -> str:
    """The digest of a stored request. It is remembered, since each bidder's award needs it."""
    return terms_digest(json.loads(body))


def _canonical(value: Any) -> Any:
    """Without nulls, and with each number as text, so that 7, 7.0 and 7e0 are one."""
    if isinstance(value, str | bool):
        return value
    if isinstance(value, dict):
        return {name: _canonical(part) for name, part in value.items() if part is not None}
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    digits = f"{Decimal(repr(value or 0)):f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits
