"""What was read from a file, for its owner to check."""

import json
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from app.service.readers.cells.units import SECONDS_IN, singular
from app.service.readers.remedies import Kind, one_line, printable
from app.service.readers.source import Source, listing, quoted
from app.service.readers.tables.grid import Grid
from app.service.schemas.uploads import ColumnUse

_JSON = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), check_circular=False)


@dataclass(frozen=True)
class Reading:
    kind: Kind
    items: list[dict[str, Any]]
    """The jobs or bids, as a request takes them."""
    sheet: str | None
    columns: list[ColumnUse]
    unit: str | None
    """What the sizes count, or what the costs are per, if the file says."""
    has_durations: bool = False
    categories: Mapping[str, str | None] = field(default_factory=dict)
    """The jobs' categories, each with its unit if the file says."""
    reserve_costs: Mapping[str, float] = field(default_factory=dict)
    texts: Mapping[str, list[str] | None] = field(default_factory=dict)
    """For `Source.job_columns`."""

    @property
    def time_unit(self) -> str | None:
        return self.unit if self.unit in SECONDS_IN else None

    @property
    def total(self) -> float | None:
        """Of the sizes."""
        return math.fsum(job["size"] for job in self.items) if self.kind == "jobs" else None

    def summary(self) -> str:
        """The count, the total, and the columns used and ignored, in one line."""
        count = len(self.items)
        head = f"{count:,} {self.kind[:-1] if count == 1 else self.kind}"
        costs = [bid["cost"] for bid in self.items if "cost" in bid]
        costs += [price for bid in self.items for price in bid.get("prices", {}).values()]
        if self.total is not None:
            head += f" of total size {_figure(self.total)} {self.time_unit or ''}".rstrip()
        elif costs:
            low, high = _figure(min(costs)), _figure(max(costs))
            head += f" with a cost of {low}" if low == high else f" with costs from {low} to {high}"
            head += f" per {singular(self.unit)}" if self.unit else ""
        if self.sheet is not None:
            head += f" in {quoted(self.sheet)}"
        names: dict[str | None, list[str]] = {}
        for column in self.columns:
            names.setdefault(column.field, []).append(column.header or f"#{column.position}")
        ignored = listing(names.pop(None, [])) or "no column"
        used = [] if names.keys() & {"id", "bidder", "prices"} else ["rows numbered"]
        used += [f"{field} from {listing(headers)}" for field, headers in names.items()]
        return "; ".join([head, ", ".join(used), f"ignored {ignored}"])


def reading_of(
    grid: Grid, items: list[dict[str, Any]], used: Mapping[int, str], unit: str | None
) -> Reading:
    source = grid.source
    require_room(((item, 1) for item in items), source)
    uses = [
        ColumnUse(position=at + 1, header=one_line(header), field=used.get(at))
        for at, header in enumerate(grid.header)
        if header or at in used or grid.sample(at)
    ]
    return Reading(grid.subject.plural, items, source.sheet and printable(source.sheet), uses, unit)


def require_room(counted: Iterable[tuple[Mapping[str, Any], float]], source: Source) -> None:
    """Refuse entries that, each so many times over, would make more JSON than a request may be."""
    size = 0.0
    for entry, count in counted:
        size += count * len(_JSON.encode(entry).encode(errors="replace"))
        source.require_room(size)


def _figure(number: float) -> str:
    return f"{number:,.0f}" if 1e9 <= number < 1e16 else f"{number:,.10g}"
