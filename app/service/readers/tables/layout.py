"""Parts a table into its header and the rows below it."""

from collections import Counter
from dataclasses import replace
from itertools import islice, pairwise, zip_longest

from app.service.readers.cells import cell_at
from app.service.readers.cells.spelling import is_amount, is_blank, is_money, is_no_bid
from app.service.readers.cells.units import SECONDS_IN, unit_of
from app.service.readers.cells.vocabulary import Subject, value_field
from app.service.readers.remedies import one_line, printable
from app.service.readers.source import Row, Source, Table, within
from app.service.readers.tables import headers
from app.service.readers.tables.body import is_row_of_units, is_rule, without_counts
from app.service.readers.tables.grid import Grid
from app.service.readers.tables.headers import HEAD_ROWS, is_comment, position_of
from app.service.schemas.uploads import TablePreview

_PREVIEW_ROWS = 6
_PREVIEW_WIDTH = 100


def _rows_of(table: Table, most: int) -> list[Row]:
    """Up to `most` rows, without rules and without those that the owner skips."""
    source = table.source
    rows = within(table.rows, source)
    if table.header is None:
        rows = (row for row in rows if not is_rule(row[1]))
    return list(islice(rows, most))


def lay_out(table: Table, subject: Subject, most: int | None = None) -> Grid:
    """The whole table, or its first rows."""
    source = table.source
    rows = _rows_of(table, most or source.max_rows + 1)
    if len(rows) > source.max_rows:
        raise source.too_many()
    if not rows:
        raise source.error(f"lists no {subject.plural}; give at least one")
    if table.header is not None:
        return Grid(table.header, 1, rows, subject, source, table.delimiter, is_typed=False)
    at = headers.find_header(rows[:HEAD_ROWS], subject, source)
    if at is None and _is_chosen_by_place(source):
        at = headers.unknown_header(rows[:HEAD_ROWS])
    if at is None:
        return _without_header(rows, subject, table)

    _check_above(rows[:at], rows[at], subject, source)
    header, start = _whole_header(rows, at)
    header_row, repeated = rows[start - 1][0], (rows[at][1], rows[start - 1][1])
    body = [row for row in rows[start:] if row[1] not in repeated]
    if (
        subject.plural == "bids"
        and len(header) * len(body) > 20 * sum(len(c) for _, c in body) + 2**18
    ):
        raise source.error("has too many empty columns; keep only the needed ones")
    _refuse_second_table(body, source)
    # Beside a header, a sheet may hold notes. In text, a stray cell is a sign of a wrong split.
    if table.delimiter is not None:
        _require_within(body, set(range(len(header))), header_row, source)
    elif all(len(cells) > len(header) for _, cells in body[:2]):
        header = [*header, ""]  # It may hold units.
    above = rows[start - 2][1] if start > 1 and rows[start - 2][0] + 1 == header_row else []
    grid = Grid(header, header_row, body, subject, source, table.delimiter, above=above)
    if body and is_row_of_units(body[0][1], header, grid):
        source.note(f"row {body[0][0]} holds units, and was read as part of the header")
        return replace(grid, rows=body[1:], units=body[0][1])
    return grid


def preview(table: Table, subject: Subject, sheets: list[str]) -> TablePreview:
    """A table's first rows as they stand, for its owner to choose columns from."""
    head, header, source = _rows_of(table, HEAD_ROWS), table.header, table.source
    if header is None:
        at = headers.find_header(head, subject, source)
        at = headers.unknown_header(head) if at is None else at
        header, start = ([], 0) if at is None else _whole_header(head, at)
        head = head[start:]
    lines = [header, *(cells for _, cells in head[:_PREVIEW_ROWS])]
    columns = range(min(max(map(len, lines)), _PREVIEW_WIDTH))
    top, *rows = ([one_line(cell_at(line, at), _PREVIEW_WIDTH) for at in columns] for line in lines)
    sheet = source.sheet and printable(source.sheet)
    return TablePreview(sheets=sheets, sheet=sheet, header=top, rows=rows)


def _whole_header(rows: list[Row], at: int) -> tuple[list[str], int]:
    """The header around a row, and the index of the row below it.

    It has two rows if the lower one repeats a name, as "Words" under "New" and under "Total".
    """
    for first in (at, at - 1):
        if first < 0 or first + 1 >= len(rows) or rows[first][0] + 1 != rows[first + 1][0]:
            continue
        (_, upper), (_, lower) = rows[first : first + 2]
        counts = Counter(cell for cell in lower if cell and not is_blank(cell))
        repeats = {cell for cell, count in counts.items() if count > 1}
        # Under "Unit price" and under "Total", the names may as well be those of bidders.
        is_merged = any(name in repeats and not cell_at(upper, i) for i, name in enumerate(lower))
        named = [*repeats, *(upper if is_merged and first == at else ())]
        is_named = any(value_field(cell, kind) for cell in named for kind in ("jobs", "bids"))
        is_units = first == at and all(unit_of(cell) in SECONDS_IN for cell in repeats)
        is_entry = any(map(is_no_bid, repeats)) or any(map(is_amount, lower))
        if not is_named or is_units or is_entry or sum(map(bool, upper)) < 2:
            continue
        header, group = [], ""
        for top, name in zip_longest(upper, lower, fillvalue=""):
            group = top[:200] or group  # A merged cell has its text in its first column.
            header.append(f"{group} {name}".strip() if name in repeats else name or top)
        return header, first + 2
    return rows[at][1], at + 1


def _is_chosen_by_place(source: Source) -> bool:
    return any(position_of(name) is not None for name in (source.value_column, source.speed_column))


def _without_header(rows: list[Row], subject: Subject, table: Table) -> Grid:
    source = table.source
    start = headers.first_data_row(rows[:HEAD_ROWS])
    rows = without_counts(rows[start:], source)
    first_row, first = rows[0]
    if _is_chosen_by_place(source):
        header = [""] * max(len(cells) for _, cells in rows)
        return Grid(header, first_row, rows, subject, source, table.delimiter)
    is_named = source.id_column and position_of(source.id_column) is None
    is_bare = headers.is_bare_entry(
        first[1:] if source.is_price_table and len(first) == 3 else first
    )
    if not is_bare or source.value_column or is_named:
        at = headers.unknown_header(rows[:HEAD_ROWS])
        raise headers.missing_header(rows[at or 0], subject, source)
    _require_within(rows, {at for at, cell in enumerate(first) if cell}, first_row, source)
    if subject.plural == "jobs" and is_money(first[-1]):
        raise source.error("holds money, which is no size of work; give the jobs first", first_row)
    source = replace(source, value_column=f"#{len(first)}")
    return Grid([""] * len(first), first_row, rows, subject, source, table.delimiter)


def _refuse_second_table(rows: list[Row], source: Source) -> None:
    for (above, _), (row, cells) in pairwise(rows):
        if row == above + 1 or any(map(is_amount, cells)):
            continue
        if any(value_field(cell, kind) for cell in cells[1:] for kind in ("jobs", "bids")):
            raise source.error(
                f"starts a second table; to read the first, "
                f"{source.remedy('last_row', str(above))}, and to read the second, "
                f"{source.remedy('skip_rows', str(above))}",
                row,
            )


def _require_within(rows: list[Row], columns: set[int], model_row: int, source: Source) -> None:
    width = len(columns) if len(columns) > max(columns) else 0
    for number, cells in rows:
        if len(cells) <= width or (is_comment(cells) and not any(map(is_amount, cells))):
            continue
        if any(cell and at not in columns for at, cell in enumerate(cells)):
            raise source.error(
                f"has more cells than row {model_row}; put ids and numbers that hold the "
                "separator in double quotes, or add the missing header",
                number,
            )


def _check_above(above: list[Row], header: Row, subject: Subject, source: Source) -> None:
    """Refuse a header that sorting has moved down, so that entries stand right above it."""
    header_row, names = header
    columns = [at for at, name in enumerate(names) if value_field(name, subject.plural)]
    like_entries = [
        row
        for row, cells in above
        if not (cells[0].endswith(":") or is_comment(cells) or len(cells) > len(names))
        if any(is_amount(cell_at(cells, at)) for at in columns or [len(names) - 1])
    ]
    if like_entries and like_entries[-1] + 1 == header_row:
        raise source.error(
            "looks like an entry, but stands above the header; move it down, or if it is a "
            f"title, {source.remedy('skip_rows', str(like_entries[-1]))}",
            like_entries[-1],
        )
    source.note("above the header, left out", like_entries)
