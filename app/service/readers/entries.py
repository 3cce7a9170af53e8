"""From a table's rows to the contract's jobs or bids."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from app.core.errors import InputError
from app.core.numbers import positive
from app.service.readers import vocabulary
from app.service.readers.body import entry_rows
from app.service.readers.columns import Grid, value_columns
from app.service.readers.ids import id_column, ids_of
from app.service.readers.layout import lay_out
from app.service.readers.qualifiers import check_units, note_remarks, quantity_column
from app.service.readers.reading import ColumnUse, Reading
from app.service.readers.source import Row, Table, cell_at, printable, quoted
from app.service.readers.spelling import Column
from app.service.readers.totals import find_totals, note_totals, require_none_below
from app.service.readers.units import fold
from app.service.readers.vocabulary import Subject

_NO_LIMIT = ("", "-", "n/a", "none", "unlimited", "no limit", "inf", "∞", "unbegrenzt", "illimite")


def read_table(table: Table, subject: Subject) -> Reading:
    grid = lay_out(table, subject)
    source = grid.source
    fields = value_columns(grid)
    main_field, main_at = next(iter(fields.items()))
    id_at = id_column(grid, fields.values())
    rows, totals = grid.rows, list[int]()
    if table.header is None:
        prices = [at for field, at in fields.items() if field != "capacity"]
        rows, totals = entry_rows(grid, id_at, prices, table.delimiter is None and any(grid.header))
    if not rows:
        raise source.error(f"lists no {subject.plural}; give at least one")

    columns = {field: _column(field, at, rows, fields, grid, table) for field, at in fields.items()}
    numbers = {field: _numbers(column) for field, column in columns.items()}
    values = [float(numbers[main_field].get(row, 0)) for row, _ in rows]
    dropped = find_totals(grid, rows, values, id_at, main_at, is_typed=table.header is None)
    totals += [rows[at][0] for at in dropped]
    note_totals(grid, totals)
    rows = [row for at, row in enumerate(rows) if at not in dropped]
    if not rows:
        raise source.error(f"lists only totals; give the {subject.plural} themselves")
    require_none_below(grid, rows, totals)
    if len(rows) > source.limit:
        raise source.too_many()

    ids, id_columns = ids_of(grid, rows, id_at, fields.values())
    used = dict.fromkeys(id_columns, subject.id_field) | {at: field for field, at in fields.items()}
    qualifiers = check_units(grid, rows, used)
    note_remarks(grid, rows, used)
    used |= {at: kind for kind, at in qualifiers.items()}
    items: list[dict[str, Any]] = [{subject.id_field: name} for name in ids]
    for field, by_row in numbers.items():
        for item, (row, _) in zip(items, rows, strict=True):
            if row in by_row:
                item[field] = by_row[row]
    if (quantity_at := quantity_column(grid, rows, main_at, used)) is not None:
        used[quantity_at] = "quantity"
        cells = [(row, cell_at(cells, quantity_at)) for row, cells in rows]
        items = _with_quantities(items, Column("quantity", cells, source, table.delimiter))
    if subject.plural == "bids":
        _require_least_cost(items, rows, fields, grid)
    if "cost" in fields and any("cost" not in item for item in items):
        source.note("a bid with a speed and no cost has a cost of 1 / speed")

    has_durations = columns[main_field].has_durations
    unit = vocabulary.time_unit(
        f"{grid.title(main_at)} {cell_at(rows[0][1], qualifiers.get('unit'))}"
    )
    uses = [
        ColumnUse(at + 1, printable(" ".join(header[:200].split())), used.get(at))
        for at, header in enumerate(grid.header)
        if header or at in used or grid.sample(at)
    ]
    if has_durations:
        unit = source.duration_unit or "seconds"
    unit = None if main_field == "speed" else unit
    return Reading(
        subject.plural, items, source.sheet and printable(source.sheet), uses, unit, has_durations
    )


def _require_least_cost(
    bids: list[dict[str, Any]], rows: Sequence[Row], fields: dict[str, int], grid: Grid
) -> None:
    """Another objective would give a bidder more work than it says it can do."""
    source = grid.source
    if source.objective in (None, "least_cost"):
        return
    for bid, (row, _) in zip(bids, rows, strict=True):
        if "capacity" in bid or {"cost", "speed"} <= bid.keys():
            field = "capacity" if "capacity" in bid else "speed"
            what = "a capacity" if "capacity" in bid else "both a cost and a speed"
            column = grid.name(fields[field])
            raise source.error(
                f"has {what}, which only the objective least_cost takes; "
                f"{source.remedy('objective', 'least_cost')}, or to do without the {field}, "
                f"{source.ignoring(column)}",
                row,
            )


def _column(
    field: str, at: int, rows: Sequence[Row], fields: dict[str, int], grid: Grid, table: Table
) -> Column:
    """A field's cells, without the empty ones that a bid may have."""
    cells = [(row, cell_at(line, at)) for row, line in rows]
    if field == "capacity" or (field == "speed" and "cost" in fields):
        cells = [cell for cell in cells if fold(cell[1][:20]) not in _NO_LIMIT]
    elif field == "cost" and "speed" in fields:
        speeds = {
            row for row, line in rows if fold(cell_at(line, fields["speed"])) not in _NO_LIMIT
        }
        cells = [cell for cell in cells if cell[1] or cell[0] not in speeds]
    return Column(field, cells, grid.source, table.delimiter, grid.title(at))


def _numbers(column: Column) -> dict[int, int | float]:
    """Each row's number, within the range of its field."""
    numbers = {}
    for (row, text), number in zip(column.cells, column.numbers(), strict=True):
        if not 1e-29 < number < 1e29 and (fault := _range_fault(number, column.quantity)):
            raise column.source.error(f"the {column.quantity} {quoted(text)} {fault}", row)
        numbers[row] = number
    return numbers


def _range_fault(number: float, field: str) -> str | None:
    if field not in ("cost", "speed") and number < 1:
        return "is negative; give 0 or more" if number < 0 else None
    try:
        positive(number, field)
    except InputError as error:
        return error.message
    return None


def _with_quantities(jobs: list[dict[str, Any]], column: Column) -> list[dict[str, Any]]:
    source, counts = column.source, _numbers(column)
    if source.quantity == "multiply":
        for job, count in zip(jobs, counts.values(), strict=True):
            size = Fraction(str(job["size"])) * Fraction(str(count))
            job["size"] = int(size) if size.denominator == 1 else float(size)
        return jobs
    for row, count in counts.items():
        if count != int(count):
            raise source.error(f"the quantity {count} cannot be split; give a whole number", row)
    if sum(counts.values()) > source.limit:
        raise source.too_many()
    if not any(counts.values()):
        raise source.error("has only quantities of 0; give at least one job")
    return [
        {"id": f"{job['id']} #{piece:0{len(str(int(count)))}}", "size": job["size"]}
        for job, count in zip(jobs, counts.values(), strict=True)
        for piece in range(1, int(count) + 1)
    ]
