"""The digests of an auction's terms and of its record, by which bidders see any change.

Bidders keep digests, so the digest of given terms must never change. Every field counts but for
those listed here, and a null counts as absent: a later optional term is covered as soon as it is
used, and changes no digest until then. docs/rounds.md gives the definition.
"""

import hashlib
import json
from collections.abc import Iterator, Mapping
from decimal import Decimal
from operator import itemgetter
from threading import Lock
from typing import Any

from cachetools import LRUCache, cached

_NOT_TERMS = ("bids", "bidders", "closes_at", "curves")
_SIGNATURE = ("signature", "signing_keys")
_ITEMS_PER_PIECE = 1000
_ENCODER = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), sort_keys=True)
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
    digest = hashlib.sha256()
    for piece in _pieces({name: record[name] for name in record if name not in _SIGNATURE}):
        digest.update(piece)
    return digest.hexdigest()


def is_same_bid(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    """Whatever the spelling of their numbers, and whether or not they name their bidder."""
    nameless = {"bidder": None}
    return bool(_canonical({**one, **nameless}) == _canonical({**other, **nameless}))


def _pieces(value: Any) -> Iterator[bytes]:
    """The canonical text, a little at a time, since curves can run to hundreds of megabytes."""
    if isinstance(value, dict):
        yield b"{"
        for at, name in enumerate(sorted(name for name in value if value[name] is not None)):
            yield b"%b%b:" % (b"," * (at > 0), _text(name))
            yield from _pieces(value[name])
        yield b"}"
    elif isinstance(value, list):
        yield b"["
        if len(value) > _ITEMS_PER_PIECE:
            for at in range(0, len(value), _ITEMS_PER_PIECE):
                yield b"," * (at > 0) + _text(_canonical(value[at : at + _ITEMS_PER_PIECE]))[1:-1]
        else:
            for at, item in enumerate(value):
                yield b"," * (at > 0)
                yield from _pieces(item)
        yield b"]"
    else:
        yield _text(_canonical(value))


def _digest(canonical: Any) -> str:
    return hashlib.sha256(_text(canonical)).hexdigest()


def _text(canonical: Any) -> bytes:
    # Not `to_json`: that may change its spelling, and this text never may.
    return _ENCODER.encode(canonical).encode(errors="surrogatepass")


def _canonical(value: Any) -> Any:
    """Without nulls, and with each number as text, so that 7, 7.0 and 7e0 are one."""
    if isinstance(value, str | bool | None):
        return value
    if isinstance(value, dict):
        return {name: _canonical(part) for name, part in value.items() if part is not None}
    if isinstance(value, list):
        return [_canonical(item) for item in value]
    digits = repr(value or 0)
    if "e" in digits:
        digits = f"{Decimal(digits):f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits
