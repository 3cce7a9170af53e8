"""The digests of an auction's terms and of its record, by which bidders see any change.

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
_SIGNATURE = ("signature", "signing_keys")
_DEFAULTS = {"objective": {"kind": "makespan"}, "engine": "auto", "effort": "balanced"}


def terms_digest(request: Mapping[str, Any]) -> str:
    """The digest of a valid request for an auction or a round, given as parsed JSON."""
    given = _canonical({name: request[name] for name in request if name not in _NOT_TERMS})
    terms = {name: value for name, value in given.items() if value != _DEFAULTS.get(name)}
    terms["jobs"].sort(key=itemgetter("id"))
    if "bidder_terms" in terms:
        terms["bidder_terms"] = bidder_terms_digests(request["bidder_terms"])
    return _digest(terms)


def bidder_terms_digests(bidder_terms: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """What stands for the entries in the terms' digest, so that each can be checked by itself."""
    return sorted(_digest(_canonical({bidder: own})) for bidder, own in bidder_terms.items())


@cached(LRUCache(256), key=lambda body: hashlib.sha256(body).digest(), lock=Lock())
def stored_terms_digest(body: bytes) -> str:
    """The digest of a stored request. It is remembered, since each bidder's award needs it."""
    return terms_digest(json.loads(body))


def record_digest(record: Mapping[str, Any]) -> str:
    """The digest of a record's parsed JSON, with any unknown field, but for its signature."""
    return _digest(_canonical({name: record[name] for name in record if name not in _SIGNATURE}))


def is_same_bid(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whatever the spelling of their numbers, and whether or not they name their bidder."""
    nameless = {"bidder": None}
    return bool(_canonical({**one, **nameless}) == _canonical({**other, **nameless}))


def _digest(canonical: Any) -> str:
    # Not `to_json`: that may change its spelling, and this text never may.
    text = json.dumps(canonical, ensure_ascii=False, separators=(",", ":"), sort_keys=True)
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()


def _canonical(value: Any) -> Any:
    """Without nulls, and with each number as text, so that 7, 7.0 and 7e0 are one."""
    if isinstance(value, str | bool | None):
        return value
    if isinstance(value, dict):
        return {name: _canonical(part) for name, part in value.items() if part is not None}
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    digits = f"{Decimal(repr(value or 0)):f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits
