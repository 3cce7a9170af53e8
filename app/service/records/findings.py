"""What checking a record finds, and when two figures count as the same."""

import math
from dataclasses import dataclass, field
from typing import Any

from app.service.readers.source import quoted

# Platforms' powers and roots differ in the last bit or two, and sums of them a little more.
TOLERANCE = 1e-14


@dataclass(frozen=True)
class Findings:
    """Sentences that each start with a field of the record. `Verdict` defines the three kinds."""

    differences: list[str] = field(default_factory=list)
    caveats: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def require_same(self, name: str, stored: Any, recomputed: Any) -> None:
        if not is_same(stored, recomputed):
            self.require_equal(name, stored, recomputed)

    def require_equal(self, name: str, stored: Any, recomputed: Any) -> None:
        """With no tolerance, which in a large amount would hide a minor unit."""
        if stored != recomputed:
            self.differences.append(
                f"{name}: recorded {shown(stored)}, recomputed {shown(recomputed)}"
            )


def is_same(stored: float | str | None, recomputed: float | str | None) -> bool:
    if isinstance(stored, float | int) and isinstance(recomputed, float | int):
        return math.isclose(stored, recomputed, rel_tol=TOLERANCE)
    return stored == recomputed


def at_most(value: float, limit: float) -> bool:
    return value <= limit or is_same(value, limit)


def shown(value: float | str | None) -> str:
    if value is None:
        return "null"
    return quoted(value) if isinstance(value, str) else repr(value)
