"""From a table's rows to the contract's jobs or bids."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, NamedTuple

from app.core.errors import InputError
from app.core.numbers import positive
from app.service.readers.headers import (
    HEAD_ROWS,
    Columns,
    Subject,
    find_header,
    locate,
    missing_header,
)
from app.service.readers.source import BrokenCell, Row, Source, quoted
from app.service.readers.spelling import Column, is_number

_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "totaal", "totale"}


class Entry(NamedTuple):
    """One job or bid, as its file spells it."""

    row: int
    id: str | None
    quantity: str
    value: str


@dataclass(frozen=True)
class Table:
    """The rows that are not empty, from a text file or, with no delimiter, from a sheet."""

    rows: Iterable[Row]
    source: Source
    delimiter: str | None = None


def read_table(table: Table, subject: Subject) -> list[dict[str, Any]]:
    entries = list(_entries(table, subject))
    items = to_items(entries, subject, table.source, table.delimiter)
    if _ends_in_total(entries, items, table.source):
        table.source.note(f"row {entries[-1].row} is the total of the others and was left out")
        items.pop()
    return items


def to_items(
    entries: list[Entry], subject: Subject, source: Source, delimiter: str | None
) -> list[dict[str, Any]]:
    """Check the entries, and give them the contract's shape. Those without ids are numbered."""
    if not entries:
        raise source.error(f"lists no {subject.plural}; give at least one")
    numbers = {}
    for quantity in subject.quantities:
        cells = [(entry.row, entry.value) for entry in entries if entry.quantity == quantity]
        numbers[quantity] = iter(Column(quantity, cells, source, delimiter).numbers())

    items = []
    first_rows: dict[str, int] = {}
    digits = len(str(len(entries)))
    for position, (row, name, quantity, text) in enumerate(entries, start=1):
        if name is None:
            name = f"{subject.singular}-{position:0{digits}}"
        elif fault := _id_fault(name, subject):
            raise source.error(fault, row)
        if name in first_rows:
            raise source.error(
                f"the {subject.id_field} {quoted(name)} is also in {source.row_word} "
                f"{first_rows[name]}; make each one unique",
                row,
            )
        first_rows[name] = row
        number = next(numbers[quantity])
        if not 1e-29 < number < 1e29 and (fault := _range_fault(number, quantity)):
            raise source.error(f"the {quantity} {quoted(text)} {fault}", row)
        items.append({subject.id_field: str(name), quantity: number})
    return items


def entry_of(row: Row, columns: Columns, source: Source) -> Entry:
    number, cells = row
    width = len(cells)
    name = None if columns.id is None else cells[columns.id] if columns.id < width else ""
    filled = [
        (quantity, cells[at])
        for quantity, at in columns.quantities.items()
        if at < width and cells[at]
    ]
    if len(filled) > 1:
        raise source.error("has both a cost and a speed; give exactly one of them", number)
    return Entry(number, name, *(filled[0] if filled else (next(iter(columns.quantities)), "")))


def first_data_row(head: list[Row]) -> int:
    """In a table without a header: the index of the first row below comments and a title.

    A title must stand apart, above an empty row, or it could be an entry that lacks its number.
    """
    start = next((at for at, (_, cells) in enumerate(head) if not _is_comment(cells)), 0)
    if len(head) > start + 1:
        (row, cells), (next_row, _) = head[start : start + 2]
        is_words = cells[0][:1].isalpha() and type(cells[0]) is str and not is_number(cells[0])
        if len(cells) == 1 and next_row > row + 1 and is_words:
            return start + 1
    return start


def bare_columns(cells: list[str], subject: Subject) -> Columns | None:
    """The columns of a row that is a number, or an id and a number, if it is either."""
    filled = [at for at, cell in enumerate(cells) if cell]
    if not 1 <= len(filled) <= 2 or not is_number(cells[-1]):
        return None
    return Columns(filled[0] if len(filled) == 2 else None, {subject.default_quantity: filled[-1]})


def _entries(table: Table, subject: Subject) -> Iterator[Entry]:
    source, rows = table.source, iter(table.rows)
    head = list(islice(rows, HEAD_ROWS))
    if not head:
        return
    header: list[str] = []
    if (header_at := find_header(head, subject, source)) is not None:
        columns = locate(head[header_at], subject, source)
        header, start = head[header_at][1], header_at + 1
        used = set(range(len(header)))
        _require_no_entry(head[:header_at], head[header_at], columns, source)
    else:
        start = first_data_row(head)
        bare = bare_columns(head[start][1], subject)
        if bare is None or source.id_column or source.value_column:
            raise missing_header(head[start], subject, source)
        columns = bare
        used = {at for at, cell in enumerate(head[start][1]) if cell}

    # Beside a header, a sheet may hold notes. In text, a stray cell is a sign of a wrong split.
    strict = table.delimiter is not None or not header
    for row in chain(head[start:], rows):
        number, cells = row
        if cells == header:
            continue
        entry = entry_of(row, columns, source)
        if _is_comment(cells) and not any(map(is_number, cells)):
            continue
        if strict and any(cell and at not in used for at, cell in enumerate(cells)):
            raise source.error(
                f"has more cells than row {head[start - bool(header)][0]}; put ids and numbers "
                "that hold the separator in double quotes, or add the missing header",
                number,
            )
        if strict or entry.id or entry.value:
            yield entry


def _require_no_entry(above: list[Row], header: Row, columns: Columns, source: Source) -> None:
    """Refuse a header that sorting has moved down, so that entries stand right above it."""
    if not above or above[-1][0] + 1 < header[0]:
        return
    row, cells = above[-1]
    is_caption = cells[0].endswith(":") or _is_comment(cells) or len(cells) > len(header[1])
    if not is_caption and is_number(entry_of(above[-1], columns, source).value):
        raise source.error(
            "looks like an entry, but stands above the header; move it down, or if it is a "
            "title, put an empty row below it",
            row,
        )


def _is_comment(cells: list[str]) -> bool:
    return cells[0] == "#" or cells[0].startswith("# ")


def _ends_in_total(entries: list[Entry], items: list[dict[str, Any]], source: Source) -> bool:
    last = entries[-1]
    if len(items) < 3 or (last.id or "").casefold().rstrip(": ") not in _TOTALS:
        return False
    *others, total = (item.get(last.quantity, 0) for item in items)
    if math.isclose(total, math.fsum(others), rel_tol=1e-9):
        return True
    if total > max(others):
        raise source.error(
            f"{quoted(last.id or '')} looks like a total, but is not the sum of the rows above; "
            "remove the row, or rename it",
            last.row,
        )
    return False


def _id_fault(name: str, subject: Subject) -> str | None:
    if not name:
        return f"has no {subject.id_field}; give one, or remove it"
    if isinstance(name, BrokenCell):
        return f"the {subject.id_field} is {name}; give text"
    if not name.isprintable() and any(
        char == "\0" or "\ud800" <= char <= "\udfff" for char in name
    ):
        return f"the {subject.id_field} {quoted(name)} is not valid text; retype it"
    return None


def _range_fault(number: float, quantity: str) -> str | None:
    if quantity == "size" and number < 1:
        return "is negative; give 0 or more" if number < 0 else None
    try:
        positive(number, quantity)
    except InputError as error:
        return error.message
    return None
