"""A table below its header."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from app.core.errors import InputError
from app.service.readers.cells import cell_at
from app.service.readers.cells.spelling import Column, is_amount
from app.service.readers.cells.vocabulary import Subject
from app.service.readers.source import Row, Source, listing, quoted
from app.service.readers.tables.headers import HEAD_ROWS, columns_called, position_of


@dataclass(frozen=True)
class Grid:
    header: list[str]
    """As wide as the table. A column without a header has an empty one."""
    header_row: int
    rows: list[Row]
    subject: Subject
    source: Source
    delimiter: str | None
    is_typed: bool = True
    """Whether a person may have made it, with totals and remarks among the entries."""
    units: Sequence[str] = ()
    """A row of units under the header."""
    above: Sequence[str] = ()
    """The row right above the header."""

    def error(self, message: str) -> InputError:
        """A refusal that is about the header."""
        return self.source.error(message, self.header_row)

    def title(self, column: int) -> str:
        """The header with its unit."""
        return f"{self.header[column][:200]} {cell_at(self.units, column)[:200]}".strip()

    def name(self, column: int) -> str:
        return self.header[column] or f"#{column + 1}"

    def names(self, columns: Iterable[int]) -> str:
        return listing([self.name(at) for at in columns])

    def sample(self, column: int) -> list[str]:
        return [cell for _, cells in self.rows[:HEAD_ROWS] if (cell := cell_at(cells, column))]

    def is_numeric(self, column: int) -> bool:
        return any(map(is_amount, self.sample(column)))

    def column(self, field: str, at: int, rows: Iterable[Row]) -> Column:
        cells = [(row, cell_at(line, at)) for row, line in rows]
        return Column(
            field, cells, self.source, self.delimiter, self.title(at), self.rows[:HEAD_ROWS]
        )

    def chosen(self, hint: str, name: str | None = None) -> int | None:
        """The column that the owner names in a hint, by its header or its place."""
        if not (name := name or getattr(self.source, hint)):
            return None
        found = columns_called(self.header, name)
        if not found and (at := position_of(name)) is not None and at < len(self.header):
            return at
        if len(found) != 1:
            raise self.error(
                f"has {'several columns' if found else 'no column'} called {quoted(name)} among "
                f"{self.names(range(len(self.header)))}; "
                f'{self.source.remedy(hint)} with a header, or with a place such as "#2"'
            )
        return found[0]

    def unused(self, used: Collection[int | None] = ()) -> list[int]:
        """The columns that are neither used nor ignored."""
        passed = self._ignored.union(used)
        return [at for at in range(len(self.header)) if at not in passed]

    @cached_property
    def _ignored(self) -> set[int | None]:
        return {self.chosen("ignore_columns", name) for name in self.source.ignore_columns or ()}
