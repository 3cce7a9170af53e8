"""Reads a stored result without making objects of its curves.

A curve has a step for each amount of work that its bidder can get, so 20 jobs can give it a
million. As Python objects, those would take many times the result's own bytes.
"""

import re
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from app.service.errors import NotFoundError

# Within a string a quote is escaped, so this matches no text of a user's.
_CURVE = re.compile(rb'"curve": ?\[([^\]]*)\]')
_SLICE_BYTES = 2**20


class StoredResult:
    def __init__(self, text: bytes) -> None:
        self._text = text
        self._spans: list[tuple[int, int]] = []
        self.fields: dict[str, Any] = orjson.loads(_CURVE.sub(self._set_aside, text))
        """The result, with None for each curve."""
        self._curve_of: dict[str, int | None] = {}
        for allocation in self.fields["allocations"]:
            self._curve_of[allocation["bidder"]] = allocation.get("curve")
            allocation["curve"] = None

    def curve(self, bidder: str) -> NDArray[np.float64]:
        """(steps, 2): each step's `from_cost` and `work`. Empty if the result has no curves."""
        number = self._curve_of[bidder]
        start, end = (0, 0) if number is None else self._spans[number]
        parts = [np.empty((0, 2))]
        while start < end:
            stop = self._text.find(b"}", start + _SLICE_BYTES, end) + 1 or end
            steps = orjson.loads(b"[%b]" % self._text[start:stop])
            parts.append(np.array([(step["from_cost"], step["work"]) for step in steps]))
            start = stop + 1
        return np.concatenate(parts)

    def _set_aside(self, curve: re.Match[bytes]) -> bytes:
        self._spans.append(curve.span(1))
        return b'"curve":%d' % (len(self._spans) - 1)


def allocation_of(bidder: str, result: dict[str, Any]) -> dict[str, Any]:
    """The bidder's own allocation, and nothing else of the result."""
    allocations: list[dict[str, Any]] = result["allocations"]
    for allocation in allocations:
        if allocation["bidder"] == bidder:
            return allocation
    raise NotFoundError("placed no bid, and so has no award", "bidder")
