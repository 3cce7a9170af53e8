"""The steps of an explanation. There may be millions, so they are arrays and go out in chunks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from app.core.in_range.market import payments_by_step
from app.service.schemas import Status
from app.service.schemas.explanations import ExplainedStep, Explanation

_FIELDS = list(ExplainedStep.model_fields)
_STEPS_PER_CHUNK = 4096


def explain_steps(curve: NDArray[np.float64], cost: float) -> np.recarray[Any, Any]:
    """Records with the fields of `ExplainedStep`, from a curve as `StoredResult` gives it.

    Each unit of work is paid the bid at which it is lost, summing from the curve's end. Profit is
    summed in the same way and not found by subtraction, so that rounding cannot put a lie above
    the truth: each term is positive above `cost`, and negative below it.
    """
    bids, works = curve.T

    def from_each_step(less: float) -> NDArray[np.float64]:
        paid = np.fromiter(payments_by_step(zip(bids - less, works, strict=True)), float)
        return np.append(paid, 0.0)[::-1].cumsum()[::-1][: len(curve)]

    columns = [bids, works, from_each_step(0.0), from_each_step(cost)]
    return np.rec.fromarrays(columns, [(name, float) for name in _FIELDS])


@dataclass(frozen=True)
class Explained:
    """An `Explanation` whose steps are as `explain_steps` gives them."""

    bidder: str
    cost: float = field(repr=False)
    status: Status
    reason: str | None
    steps: np.recarray[Any, Any] = field(repr=False)

    def json_chunks(self) -> Iterator[bytes]:
        head = Explanation(**vars(self) | {"steps": []}).model_dump_json(exclude={"steps"})
        text = head.encode().removesuffix(b"}") + b',"steps":['
        for start in range(0, len(self.steps), _STEPS_PER_CHUNK):
            if start:
                yield text
                text = b","
            rows = self.steps[start : start + _STEPS_PER_CHUNK].tolist()
            text += orjson.dumps([dict(zip(_FIELDS, row, strict=True)) for row in rows])[1:-1]
        yield text + b"]}"
