"""The rows of a table that are jobs or bids, with their numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from app.service.readers.cells import cell_at
from app.service.readers.cells.spelling import Column, is_blank
from app.service.readers.cells.units import fold
from app.service.readers.source import Row, places
from app.service.readers.tables.body import entry_rows
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.ids import id_column, ids_of
from app.service.readers.tables.totals import announce_totals, find_totals

_PRICES = ("size", "cost", "speed")
_NO_LIMIT = ("unlimited", "no limit", "inf", "∞", "unbegrenzt", "illimite")


@dataclass(frozen=True)
class Entries:
    rows: list[Row]
    ids: list[str]
    columns: dict[str, Column]
    """Each field's cells, without the empty ones that a bid may have."""
    used: dict[int, str]
    """What each column was read as."""


def entries_of(grid: Grid, fields: Mapping[str, int], taken: Sequence[int] = ()) -> Entries:
    """`fields` has each number's column, the size or the price first. No id comes from `taken`."""
    source, subject = grid.source, grid.subject
    taken = [*fields.values(), *taken]
    id_at = id_column(grid, taken)
    rows, totals = grid.rows, list[int]()
    if grid.is_typed:
        rows, totals = entry_rows(grid, id_at, [fields[f] for f in fields if f in _PRICES])
    if "size" in fields:
        rows = _sized(grid, rows, fields["size"])
    if not rows:
        raise source.error(f"lists no {subject.plural}; give at least one")

    columns = {field: _column(field, rows, fields, grid) for field in fields}
    numbers = next(iter(columns.values())).numbers
    dropped = find_totals(grid, rows, {row: numbers.get(row, 0) for row, _ in rows}, id_at)
    rows = [row for row in rows if row[0] not in dropped]
    announce_totals(grid, rows, [*totals, *dropped])
    if not rows:
        raise source.error(f"lists only totals; give the {subject.plural} themselves")
    if len(rows) > source.limit:
        raise source.too_many()
    ids, id_columns = ids_of(grid, rows, id_at, taken)
    used = dict.fromkeys(id_columns, subject.id_field) | {at: field for field, at in fields.items()}
    return Entries(rows, ids, columns, used)


def sets_no_limit(cell: str) -> bool:
    return is_blank(cell) or fold(cell[:20]) in _NO_LIMIT


def _sized(grid: Grid, rows: list[Row], size_at: int) -> list[Row]:
    source = grid.source
    unsized = [row for row, cells in rows if is_blank(cell_at(cells, size_at))]
    if not unsized:
        return rows
    if not source.skip_unsized:
        more = f", nor {'has' if len(unsized) == 2 else 'have'} {places(unsized[1:], source)}"
        raise source.error(
            f"has no size in {grid.names([size_at])}{more * (len(unsized) > 1)}; give one, or to "
            f"leave out every {source.row_word} without one, {source.remedy('skip_unsized', '')}",
            unsized[0],
        )
    source.note(f"no size, left out ({len(unsized):,} of {len(rows):,})", unsized)
    return [row for row in rows if not is_blank(cell_at(row[1], size_at))]


def _column(field: str, rows: Sequence[Row], fields: Mapping[str, int], grid: Grid) -> Column:
    at = fields[field]
    if field not in _PRICES or (field == "speed" and "cost" in fields):
        rows = [row for row in rows if not sets_no_limit(cell_at(row[1], at))]
    elif field == "cost" and "speed" in fields:
        speeds = {row for row, cells in rows if not sets_no_limit(cell_at(cells, fields["speed"]))}
        rows = [row for row in rows if cell_at(row[1], at) or row[0] not in speeds]
    return grid.column(field, at, rows)
