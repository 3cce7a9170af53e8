"""Tables as CSV. Users' text never becomes a formula, and never steers a terminal."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from app.service.exports.table import Cell, Table
from app.service.exports.text import CHUNK_CHARACTERS, without_controls

# A spreadsheet that splits at semicolons or tabs starts a cell after them, quoted or not.
_FORMULA_START = re.compile(
    r'(?:^|(?<=[;\t\r\n]))(?=[ "\xa0]*+[-+=@\uff0b\uff0d\uff1d\uff20])|^(?=[\t\r\n])'
)
_REMEMBERED_TEXTS = 4096


def csv_text(table: Table) -> Iterator[str]:
    """Chunks of whole rows."""
    harmless = lru_cache(_REMEMBERED_TEXTS)(_harmless)  # Names repeat, and may be long.

    def written(cell: Cell, decimals: int | None) -> Cell | Decimal:
        if isinstance(cell, str):
            return harmless(cell)
        if cell is None or decimals is None:
            return cell
        return Decimal(f"{Decimal(repr(cell)):.{decimals}f}")

    places = [table.decimals.get(name) for name in table.header]
    text = io.StringIO()
    csv.writer(text).writerow(map(harmless, table.header))
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    for row in table.rows:
        if text.tell() >= CHUNK_CHARACTERS:
            yield text.getvalue()
            text.seek(0)
            text.truncate()
        writer.writerow(map(written, row, places))
    yield text.getvalue()


def csv_file(table: Table) -> Iterator[bytes]:
    """Without the byte-order mark, Excel reads UTF-8 as the local code page."""
    return codecs.iterencode(csv_text(table), "utf-8-sig")


def _harmless(text: str) -> str:
    return _FORMULA_START.sub("'", without_controls(text))
