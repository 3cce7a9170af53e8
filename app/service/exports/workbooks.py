"""Tables as xlsx (ECMA-376, SpreadsheetML). Users' text is stored as text, and never as a formula.

The parts are written here because openpyxl and XlsxWriter give no byte until the whole workbook
is on disk. Each distinct text is stored once, however many cells show it.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from string import ascii_uppercase
from xml.sax.saxutils import escape, quoteattr

from app.core import TooLargeError
from app.service.currencies import DECIMALS
from app.service.exports.table import Cell, Table
from app.service.exports.text import CHUNK_CHARACTERS, without_controls

_MOST_ROWS = 1_048_576
_MOST_CELL_UNITS = 32_767
"""Of UTF-16, which is how a spreadsheet counts characters."""
_CUT = " [cut here, since a cell holds no more; the CSV has all of it]"
_NARROWEST, _WIDEST = 12, 60
_MEASURED_ROWS = 1000
# In xlsx, _x0041_ stands for A unless its underscore is itself escaped.
_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")

_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-"

# The cell styles, by their place in `_styles`. An amount with n decimals has `_AMOUNT + n`.
_BOLD, _QUOTED, _AMOUNT = 1, 2, 3
_FIRST_OWN_FORMAT = 164


def xlsx_file(tables: Sequence[Table]) -> Iterator[bytes]:
    """One sheet per table. A table that is too long is refused before the first chunk."""
    if any(len(table.rows) >= _MOST_ROWS for table in tables):
        raise TooLargeError("jobs", "are more than a sheet can hold; download CSV instead")
    texts: dict[str, int] = {}
    parts: dict[str, tuple[str, Iterable[str]]] = {
        f"worksheets/sheet{number}.xml": ("worksheet", _sheet(table, texts))
        for number, table in enumerate(tables, start=1)
    }
    parts["styles.xml"] = "styles", [_styles()]
    parts["sharedStrings.xml"] = "sharedStrings", _shared_strings(texts)  # After the sheets.
    kinds = {path: kind for path, (kind, _) in parts.items()}
    return _zipped(
        {
            "[Content_Types].xml": [_content_types({"workbook.xml": "sheet.main"} | kinds)],
            "_rels/.rels": [_relationships({"xl/workbook.xml": "officeDocument"})],
            "xl/workbook.xml": [_workbook(tables)],
            "xl/_rels/workbook.xml.rels": [_relationships(kinds)],
            **{f"xl/{path}": pieces for path, (_, pieces) in parts.items()},
        }
    )


class _Outlet(io.RawIOBase):
    """A file that cannot seek, so that zipfile never returns to what it has written."""

    def __init__(self) -> None:
        self._held = bytearray()

    def write(self, data: bytes) -> int:  # type: ignore[override]
        self._held += data
        return len(data)

    def take(self) -> bytes:
        taken, self._held = bytes(self._held), bytearray()
        return taken


def _zipped(parts: dict[str, Iterable[str]]) -> Iterator[bytes]:
    """Chunks of the archive. One may be empty, where its text has compressed to next to nothing."""
    outlet, length = _Outlet(), 0
    with zipfile.ZipFile(outlet, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, pieces in parts.items():
            with io.TextIOWrapper(archive.open(path, "w"), "utf-8", newline="") as part:
                part.write(_DECLARATION)
                for piece in pieces:
                    length += part.write(piece)
                    if length >= CHUNK_CHARACTERS:
                        length = 0
                        yield outlet.take()
    yield outlet.take()


def _sheet(table: Table, texts: dict[str, int]) -> Iterator[str]:
    letters = list(islice(_column_letters(), len(table.header)))
    amounts = {name: _AMOUNT + decimals for name, decimals in table.decimals.items()}

    def row_of(number: int, cells: Sequence[Cell], styles: Sequence[int]) -> str:
        written = (
            _cell(f"{letter}{number}", cell, style, texts)
            for letter, cell, style in zip(letters, cells, styles, strict=True)
            if cell is not None
        )
        return f'<row r="{number}">{"".join(written)}</row>'

    yield (
        f'<worksheet {_MAIN}><dimension ref="A1:{letters[-1]}{len(table.rows) + 1}"/>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
        f"</sheetView></sheetViews><cols>{''.join(_columns(table))}</cols><sheetData>"
    )
    yield row_of(1, table.header, [_BOLD] * len(letters))
    styles = [amounts.get(name, 0) for name in table.header]
    for number, row in enumerate(table.rows, start=2):
        yield row_of(number, row, styles)
    yield "</sheetData></worksheet>"


def _column_letters() -> Iterator[str]:
    for length in (1, 2, 3):
        yield from map("".join, product(ascii_uppercase, repeat=length))


def _columns(table: Table) -> Iterator[str]:
    measured = zip(table.header, *islice(table.rows, _MEASURED_ROWS), strict=True)
    for number, column in enumerate(measured, start=1):
        longest = max(len(cell) for cell in column if isinstance(cell, str))
        width = min(max(longest + 2, _NARROWEST), _WIDEST)
        yield f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'


def _cell(place: str, cell: str | int | float, style: int, texts: dict[str, int]) -> str:
    if isinstance(cell, str):
        # The quote prefix keeps it text even when someone edits the cell.
        style = _QUOTED if cell.startswith(("=", "+", "-", "@", "#")) else style
        return f'<c r="{place}" s="{style}" t="s"><v>{texts.setdefault(cell, len(texts))}</v></c>'
    if isinstance(cell, bool):
        return f'<c r="{place}" t="b"><v>{cell:d}</v></c>'
    return f'<c r="{place}" s="{style}"><v>{cell!r}</v></c>'


def _shared_strings(texts: dict[str, int]) -> Iterator[str]:
    yield f"<sst {_MAIN}>"
    for text in texts:
        stored = escape(_ESCAPE.sub("_x005F_", _fitted(without_controls(text))), {"\r": "&#13;"})
        yield f'<si><t xml:space="preserve">{stored}</t></si>'
    yield "</sst>"


def _fitted(text: str) -> str:
    """Escapes can make a valid id too long for a cell. The cell then says that it was cut."""
    units = text.encode("utf-16-le")
    if len(units) <= 2 * _MOST_CELL_UNITS:
        return text
    return units[: 2 * (_MOST_CELL_UNITS - len(_CUT))].decode("utf-16-le", "ignore") + _CUT


def _styles() -> str:
    shapes = [f"#,##0.{'0' * places}".rstrip(".") for places in range(max(DECIMALS.values()) + 1)]
    formats = dict(enumerate(shapes, start=_FIRST_OWN_FORMAT))
    styles = ['numFmtId="0" fontId="0"', 'numFmtId="0" fontId="1" applyFont="1"']
    styles += ['numFmtId="0" fontId="0" quotePrefix="1"']
    styles += [f'numFmtId="{number}" fontId="0" applyNumberFormat="1"' for number in formats]
    font = '<sz val="11"/><name val="Calibri"/>'
    return "".join(
        [
            f"<styleSheet {_MAIN}><numFmts>",
            *(f'<numFmt numFmtId="{at}" formatCode="{shape}"/>' for at, shape in formats.items()),
            f"</numFmts><fonts><font>{font}</font><font><b/>{font}</font></fonts>",
            '<fills><fill><patternFill patternType="none"/></fill>',
            '<fill><patternFill patternType="gray125"/></fill></fills>',
            "<borders><border><left/><right/><top/><bottom/><diagonal/></border></borders>",
            '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>',
            "<cellXfs>",
            *(f'<xf {style} fillId="0" borderId="0" xfId="0"/>' for style in styles),
            '</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>',
            "</styleSheet>",
        ]
    )


def _workbook(tables: Sequence[Table]) -> str:
    sheets = "".join(
        f'<sheet name={quoteattr(table.name)} sheetId="{number}" r:id="rId{number}"/>'
        for number, table in enumerate(tables, start=1)
    )
    return (
        f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{sheets}</sheets></workbook>"
    )


def _relationships(kinds: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
        for number, (path, kind) in enumerate(kinds.items(), start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _content_types(kinds: dict[str, str]) -> str:
    overrides = "".join(
        f'<Override PartName="/xl/{path}" '
        f'ContentType="{_TYPES}officedocument.spreadsheetml.{kind}+xml"/>'
        for path, kind in kinds.items()
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPES}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{overrides}</Types>'
    )
