"""Which of a table's columns hold the sizes, or the costs, speeds and capacities."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from app.service.readers import vocabulary
from app.service.readers.headers import HEAD_ROWS, columns_called, missing_header, position_of
from app.service.readers.source import Row, Source, cell_at, listing, quoted
from app.service.readers.spelling import is_amount
from app.service.readers.units import TIME_WORDS
from app.service.readers.vocabulary import LOOSE, Subject

_FILE_HEADERS = ("file", "filename", "path", "filepath")
_FEW_BYTES = 10_000


@dataclass(frozen=True)
class Grid:
    """A table below its header."""

    header: list[str]
    """As wide as the table. A column without a header has an empty one."""
    header_row: int
    rows: list[Row]
    subject: Subject
    source: Source
    units: Sequence[str] = ()
    """A row of units under the header."""

    def title(self, column: int) -> str:
        """The header with its unit."""
        return f"{self.header[column]} {cell_at(self.units, column)}".strip()

    def name(self, column: int) -> str:
        return self.header[column] or f"#{column + 1}"

    def sample(self, column: int) -> list[str]:
        return [cell for _, cells in self.rows[:HEAD_ROWS] if (cell := cell_at(cells, column))]

    def is_numeric(self, column: int) -> bool:
        return any(map(is_amount, self.sample(column)))

    def chosen(self, name: str, hint: str) -> int:
        """The column that the owner names, by its header or its place."""
        found = columns_called(self.header, name)
        if not found and (at := position_of(name)) is not None and at < len(self.header):
            return at
        if len(found) != 1:
            raise self.source.error(
                f"has {'several columns' if found else 'no column'} called {quoted(name)} among "
                f"{listing([self.name(at) for at in range(len(self.header))])}; "
                f'{self.source.remedy(hint)} with a header, or with a place such as "#2"',
                self.header_row,
            )
        return found[0]

    def ignored(self) -> set[int]:
        return {self.chosen(name, "ignore_columns") for name in self.source.ignore_columns or ()}


def value_columns(grid: Grid) -> dict[str, int]:
    """The column of each field that the table gives a number for, if it leaves no choice."""
    subject, source = grid.subject, grid.source
    hints = {subject.value_field: ("value_column", source.value_column)}
    if subject.plural == "bids":
        hints["speed"] = ("speed_column", source.speed_column)
        hints["capacity"] = ("capacity_column", source.capacity_column)
    found = {field: grid.chosen(name, hint) for field, (hint, name) in hints.items() if name}
    taken = grid.ignored().union(found.values())
    if source.id_column:
        taken.add(grid.chosen(source.id_column, "id_column"))

    ranks: dict[str, dict[int, int]] = {field: {} for field in hints if field not in found}
    for at, header in enumerate(grid.header):
        is_bytes = vocabulary.is_bytes(cell_at(grid.units, at))
        named = vocabulary.value_field(grid.title(at) if is_bytes else header, subject.plural)
        if named and named[0] in ranks and at not in taken:
            ranks[named[0]][at] = named[1]
    for field, candidates in ranks.items():
        # An optional column under a loosely known header must hold numbers to be one.
        if field != subject.value_field or ranks.get("speed"):
            candidates = {
                at: rank for at, rank in candidates.items() if rank < LOOSE or grid.is_numeric(at)
            }
        if candidates:
            found[field] = _best(field, candidates, hints[field][0], grid)
    if not found.keys() - {"capacity"}:
        raise missing_header((grid.header_row, grid.header), subject, source)
    if subject.plural == "bids":
        _settle_speed(found, grid)
        _require_whole_capacity(found, grid)
    return {field: found[field] for field in hints if field in found}


def _best(field: str, candidates: dict[int, int], hint: str, grid: Grid) -> int:
    source = grid.source
    numeric = {at: rank for at, rank in candidates.items() if grid.is_numeric(at)}
    # A column with the field's own name is meant, whatever is wrong with its cells.
    ranks = candidates if not numeric or 0 in candidates.values() else numeric
    best = [at for at, rank in ranks.items() if rank == min(ranks.values())]
    if field == "size" and len(best) == 1:
        best += _durations_beside_bytes(best[0], list(numeric), grid)
    if len(best) > 1:
        raise source.error(
            f"{listing([grid.name(at) for at in best])} could each be the {field}; keep one of "
            f"them, or {source.remedy(hint)}",
            grid.header_row,
        )
    rivals = [at for at in numeric if at != best[0] and not vocabulary.is_quantity(grid.header[at])]
    if rivals:
        source.note(
            f"the {field} was read from {quoted(grid.name(best[0]))} and not from "
            f"{listing([grid.name(at) for at in rivals])}; to change that, {source.remedy(hint)}"
        )
    return best[0]


def _durations_beside_bytes(size: int, numeric: Sequence[int], grid: Grid) -> list[int]:
    """The columns of durations, if the column "size" may well hold files' sizes in bytes."""
    sample = grid.sample(size)
    if vocabulary.key(grid.header[size]) != "size" or vocabulary.time_unit(grid.header[size]):
        return []
    if not sample or not all(cell.isascii() and cell.isdigit() for cell in sample):
        return []
    lists_files = any(vocabulary.key(header) in _FILE_HEADERS for header in grid.header)
    if not lists_files and median(map(float, sample)) < _FEW_BYTES:
        return []
    return [at for at in numeric if at != size and vocabulary.is_time(grid.header[at])]


def _settle_speed(found: dict[str, int], grid: Grid) -> None:
    """Only `least_cost` takes a speed beside a cost.

    Under another objective, a column called "speed" is still read, since rows may fill either.
    """
    source = grid.source
    if "cost" not in found or "speed" not in found or source.speed_column:
        return
    header = grid.header[found["speed"]]
    if source.objective == "least_cost":
        return
    if source.value_column or vocabulary.key(header) != "speed":
        del found["speed"]
        source.note(
            f"the speeds in {quoted(header)} were ignored, since only the objective least_cost "
            "takes a speed beside a cost; to use them, " + source.remedy("objective", "least_cost")
        )


def _require_whole_capacity(found: dict[str, int], grid: Grid) -> None:
    source = grid.source
    if "capacity" not in found or source.capacity_column:
        return
    header = grid.header[found["capacity"]]
    period = vocabulary.words(vocabulary.per(header))
    if TIME_WORDS.keys() & period or {"daily", "weekly", "hourly"} & {*vocabulary.words(header)}:
        raise source.error(
            f"{quoted(header)} could be a capacity, which is the most work that a bidder takes in "
            f"all, or a speed; {source.remedy('capacity_column')} or "
            f"{source.remedy('speed_column')}. Either is for the objective least_cost",
            grid.header_row,
        )
