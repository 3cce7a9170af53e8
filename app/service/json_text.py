"""Compact JSON for what holds users' own numbers: requests, terms and records."""

import json


def to_json(value: object) -> bytes:
    """The standard library writes it, since orjson refuses integers past 64 bits."""
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()
