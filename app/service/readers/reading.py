"""What was read from a file, for its owner to check."""

import math
from dataclasses import dataclass
from typing import Any

from app.service.readers.remedies import Kind
from app.service.readers.source import listing, quoted


@dataclass(frozen=True)
class ColumnUse:
    position: int
    """From 1."""
    header: str
    """Empty if the column has none."""
    field: str | None
    """What it was read as. None if it was ignored."""

    @property
    def name(self) -> str:
        return self.header or f"#{self.position}"


@dataclass(frozen=True)
class Reading:
    kind: Kind
    items: list[dict[str, Any]]
    """The jobs or bids, as a request takes them."""
    sheet: str | None
    columns: list[ColumnUse]
    time_unit: str | None
    """The unit of time that the sizes are in, or that the costs are per, if the file says."""
    has_durations: bool

    @property
    def total(self) -> float | None:
        """Of the sizes."""
        return math.fsum(job["size"] for job in self.items) if self.kind == "jobs" else None

    def summary(self) -> str:
        """The count, the total, and the columns used and ignored, in one line."""
        count = len(self.items)
        head = f"{count:,} {self.kind[:-1] if count == 1 else self.kind}"
        if self.total is not None:
            head += f" of total size {_figure(self.total)} {self.time_unit or ''}".rstrip()
        elif costs := [bid["cost"] for bid in self.items if "cost" in bid]:
            low, high = _figure(min(costs)), _figure(max(costs))
            head += f" with a cost of {low}" if low == high else f" with costs from {low} to {high}"
        if self.sheet is not None:
            head += f" in {quoted(self.sheet)}"
        used = [
            f"{column.field} from {quoted(column.name)}" for column in self.columns if column.field
        ]
        if not any(column.field in ("id", "bidder") for column in self.columns):
            used.insert(0, "rows numbered")
        ignored = [column.name for column in self.columns if not column.field]
        return "; ".join([head, ", ".join(used), f"ignored {listing(ignored) or 'no column'}"])


def _figure(number: float) -> str:
    return f"{number:,.0f}" if 1e9 <= number < 1e16 else f"{number:,.10g}"
