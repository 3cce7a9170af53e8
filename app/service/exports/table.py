"""What a CSV file or a sheet holds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeAlias, TypeVar

Cell: TypeAlias = str | int | float | None
Item = TypeVar("Item")


@dataclass(frozen=True)
class LazyRows(Generic[Item]):
    """A row for each item, made only while it is written."""

    items: Sequence[Item]
    row_of: Callable[[Item], Sequence[Cell]]

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[Sequence[Cell]]:
        return map(self.row_of, self.items)


@dataclass(frozen=True)
class Table:
    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]] | LazyRows[Any]
    decimals: dict[str, int] = field(default_factory=dict)
    """By header, for the columns of payable amounts."""
