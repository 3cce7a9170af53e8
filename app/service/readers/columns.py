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

_FILE_HEADERS = ("file", "filename", "path", "filepath", "clip", "video", "asset", "artifact")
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
        if named and named[0] in ranks and at not in taken and not _is_misnamed(grid, at):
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
        _drop_unused_speed(found, grid)
        _require_whole_capacity(found, grid)
        _require_work_per_time(found, grid)
    return {field: found[field] for field in hints if field in found}


def _is_misnamed(grid: Grid, column: int) -> bool:
    """Whether "min" is a minimum and no minutes, or "Bid" numbers the bids and is no price."""
    key = vocabulary.key(grid.header[column])
    if key == "min":
        return "max" in map(vocabulary.key, grid.header)
    if key not in ("bid", "quote", "offer", "angebot"):
        return False
    sample = grid.sample(column)
    is_count = len(sample) > 1 and sample == [str(place + 1) for place in range(len(sample))]
    return is_count and any(map(grid.is_numeric, range(column + 1, len(grid.header))))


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
    lists_files = any(vocabulary.key(header) in _FILE_HEADERS for header in grid.header)
    is_large = all(cell.isascii() and cell.isdigit() for cell in sample) and (
        median(map(float, sample or ["0"])) >= _FEW_BYTES
    )
    if not (lists_files or is_large or any(map(vocabulary.is_bytes, sample))):
        return []
    return [at for at in numeric if at != size and vocabulary.is_time(grid.header[at])]


def _drop_unused_speed(found: dict[str, int], grid: Grid) -> None:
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
    named, rest = set(vocabulary.words(header)), source.ignoring(header)
    if TIME_WORDS.keys() & period or named & {"daily", "weekly", "hourly"}:
        raise source.error(
            f"{quoted(header)} could be a capacity, which is the most work that a bidder takes in "
            f"all, or a speed; under the objective least_cost, {source.remedy('capacity_column')} "
            f"or {source.remedy('speed_column')}, and under another, {rest}",
            grid.header_row,
        )
    if named & {"jobs", "tasks"}:
        raise source.error(
            f"{quoted(header)} counts jobs, but a capacity limits the sum of their sizes; if that "
            f"is meant, {source.remedy('capacity_column')}, and if not, {rest}",
            grid.header_row,
        )


def _require_work_per_time(found: dict[str, int], grid: Grid) -> None:
    if "speed" in found and vocabulary.is_inverse_speed(header := grid.title(found["speed"])):
        raise grid.source.error(
            f"{quoted(header)} is a time per unit of work, but a speed is work per unit of time; "
            f"convert it and its header, or {grid.source.ignoring(grid.name(found['speed']))}",
            grid.header_row,
        )
