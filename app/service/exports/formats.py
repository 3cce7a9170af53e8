"""Tables as CSV and xlsx. Users' text never becomes a formula, and never steers a terminal."""

import csv
import io
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from app.core import TooLargeError
from app.service.exports.tables import Cell, Table

# A spreadsheet that splits at semicolons or tabs starts a cell after them, quoted or not.
_FORMULA_START = re.compile(
    r'(?:^|(?<=[;\t\r\n]))(?=[ "\xa0]*+[-+=@\uff0b\uff0d\uff1d\uff20])|^(?=[\t\r\n])'
)
# All control characters but tabs and line breaks, those that reorder text, and two that XML bans.
_CONTROL = re.compile(
    r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]|\r(?!\n)"
)
# In xlsx, _x0041_ stands for A unless its underscore is itself escaped.
_XLSX_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_XLSX_ROWS = 1_048_576
_NARROWEST, _WIDEST = 12, 60


def csv_text(table: Table) -> str:
    places = [table.decimals.get(name) for name in table.header]
    text = io.StringIO()
    csv.writer(text).writerow(table.header)
    csv.writer(text, quoting=csv.QUOTE_NONNUMERIC).writerows(
        map(_csv_cell, row, places) for row in table.rows
    )
    return text.getvalue()


def csv_file(table: Table) -> bytes:
    """Without the byte-order mark, Excel reads UTF-8 as the local code page."""
    return csv_text(table).encode("utf-8-sig")


def xlsx_file(tables: Sequence[Table]) -> bytes:
    """One sheet per table."""
    from openpyxl import Workbook  # It is slow to import, and most commands do without.

    if any(len(table.rows) >= _XLSX_ROWS for table in tables):
        raise TooLargeError("jobs", "are more than a sheet can hold; download CSV instead")
    workbook = Workbook(write_only=True)
    workbook.properties.creator = "Truespan"
    for table in tables:
        _fill_sheet(workbook.create_sheet(table.name), table)
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def _csv_cell(cell: Cell, decimals: int | None) -> Cell | Decimal:
    if isinstance(cell, str):
        return _FORMULA_START.sub("'", _without_controls(cell))
    if cell is None or decimals is None:
        return cell
    return Decimal(f"{Decimal(repr(cell)):.{decimals}f}")


def _fill_sheet(sheet: Any, table: Table) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    def styled(value: Cell, **style: Any) -> Any:
        cell = WriteOnlyCell(sheet, value)
        for name, setting in style.items():
            setattr(cell, name, setting)
        return cell

    def written(cell: Cell, decimals: int | None) -> Any:
        if not isinstance(cell, str):
            shape = None if decimals is None else f"#,##0.{'0' * decimals}".rstrip(".")
            return styled(cell, number_format=shape) if shape else cell
        text = _XLSX_ESCAPE.sub("_x005F_", _without_controls(cell))
        # The quote prefix keeps it text even when someone edits the cell.
        is_risky = text.startswith(tuple("=+-@#"))
        return styled(text, data_type="s", quotePrefix=True) if is_risky else text

    for at, column in enumerate(zip(table.header, *table.rows[:1000], strict=True), start=1):
        width = max(len(cell) + 2 if isinstance(cell, str) else 0 for cell in column)
        sheet.column_dimensions[get_column_letter(at)].width = min(max(width, _NARROWEST), _WIDEST)
    sheet.freeze_panes = "A2"
    sheet.append([styled(name, font=Font(bold=True)) for name in table.header])
    places = [table.decimals.get(name) for name in table.header]
    for row in table.rows:
        sheet.append(list(map(written, row, places)))


def _without_controls(text: str) -> str:
    return _CONTROL.sub(lambda control: ascii(control[0])[1:-1], text)
