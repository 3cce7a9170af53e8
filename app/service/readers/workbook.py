"""Tables in xlsx workbooks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import chain, islice
from typing import Any

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from app.core.errors import InputError
from app.service.readers.archive import Archive, Attributes, DamagedError
from app.service.readers.entries import Table, read_table
from app.service.readers.headers import HEAD_ROWS, Subject, find_header, listing
from app.service.readers.source import (
    MAX_CELLS,
    MAX_ROWS,
    BrokenCell,
    Row,
    Source,
    StoredNumber,
    quoted,
    trim,
)

_MAX_SHEETS = 256
_MAX_STYLES = 2**16
_LONGEST_TEXT = 2**16  # Twice Excel's limit. A million cells may refer to one text.
_PADDED = re.compile(r"(0+)(?:\.(0+))?")
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_UNCALCULATED = BrokenCell("a formula that was saved without its value")


def read_workbook(data: bytes, subject: Subject, source: Source) -> list[dict[str, Any]]:
    try:
        return read_table(_choose_sheet(_Workbook(Archive(data, source)), subject, source), subject)
    except InputError:
        raise
    except (DamagedError, LookupError, ValueError, OverflowError):
        raise source.error("is damaged, or not an xlsx workbook; save it as xlsx or CSV") from None


@dataclass(frozen=True)
class _Sheet:
    name: str
    part: str
    visible: bool


class _Workbook:
    """A workbook's sheets, and the texts and number formats that their cells refer to."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.cells_left = MAX_CELLS
        self.epoch = WINDOWS_EPOCH
        self.sheets: list[_Sheet] = []
        main = dict(archive.links("").values())["officeDocument"]
        links = archive.links(main)
        for tag, attributes in archive.elements(main, "sheet", "workbookPr"):
            if attributes.get("date1904") in ("1", "true"):
                self.epoch = MAC_EPOCH
            elif tag == "sheet":
                [(kind, part)] = [
                    links[attributes[key]] for key in attributes if key.endswith(":id")
                ]
                if kind == "worksheet":
                    visible = attributes.get("state", "visible") == "visible"
                    self.sheets.append(_Sheet(attributes["name"], part, visible))
            if len(self.sheets) > _MAX_SHEETS:
                raise archive.too_large()
        parts = dict(links.values())
        self.texts = self._texts(parts["sharedStrings"]) if "sharedStrings" in parts else []
        self.formats = self._formats(parts["styles"]) if "styles" in parts else {}

    def _texts(self, part: str) -> list[str]:
        texts: list[str] = []
        runs = _Runs()

        def closed(tag: str, text: str) -> None:
            if tag == "si":
                texts.append(runs.take())
            else:
                runs.closed(tag, text)

        for _ in self.archive.scan(part, lambda tag, attributes: None, closed):
            pass
        return texts

    def _formats(self, part: str) -> dict[str, str]:
        """Each cell style's number format, by the style's index."""
        codes = dict(BUILTIN_FORMATS)
        formats: dict[str, str] = {}
        section = ""
        sections = ("numFmts", "cellStyleXfs", "cellXfs", "dxfs")
        for tag, attributes in self.archive.elements(part, "numFmt", "xf", *sections):
            if tag in sections:
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")[:255]
            elif (section, tag) == ("cellXfs", "xf"):
                formats[str(len(formats))] = codes.get(int(attributes.get("numFmtId", 0)), "")
            if max(len(codes), len(formats)) > _MAX_STYLES:
                raise self.archive.too_large()
        return formats


class _Runs:
    """Collects a text that formatting has cut into runs, without its phonetic guides."""

    def __init__(self) -> None:
        self._runs: list[str] = []

    def closed(self, tag: str, text: str) -> None:
        if tag == "t":
            self._runs.append(text)
        elif tag == "rPh":
            del self._runs[-1:]

    def take(self) -> str:
        text = "".join(self._runs)
        self._runs.clear()
        if len(text) > _LONGEST_TEXT:
            raise DamagedError
        return trim(_ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), text))


class _SheetReader:
    """Turns one sheet's elements into rows."""

    def __init__(self, workbook: _Workbook, source: Source) -> None:
        self._workbook = workbook
        self._source = source
        self._ready: list[Row] = []
        self._runs = _Runs()
        self._row, self._column = 0, 0
        self._cells: list[str] = []
        self._cell: Attributes = {}
        self._value = ""
        self._has_formula = False
        self._is_hidden = False
        self._hidden_rows = 0

    def rows(self, part: str) -> Iterator[Row]:
        for _ in self._workbook.archive.scan(part, self._opened, self._closed):
            yield from self._ready
            self._ready.clear()

    def note_hidden_rows(self) -> None:
        if self._hidden_rows:
            self._source.note(f"hidden rows were read like the others ({self._hidden_rows:,})")

    def _opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = column_index_from_string(letters) if letters else self._column + 1
            self._cell, self._value, self._has_formula = attributes, "", False
        elif tag == "row":
            row = int(attributes.get("r", self._row + 1))
            if not self._row < row <= MAX_ROWS:
                raise DamagedError
            self._row, self._column, self._cells = row, 0, []
            self._is_hidden = attributes.get("hidden") in ("1", "true")

    def _closed(self, tag: str, text: str) -> None:
        if tag == "v":
            self._value = text
        elif tag == "c":
            if cell := self._content():
                self._place(cell)
        elif tag == "row":
            if self._cells:
                self._ready.append((self._row, self._cells))
                self._hidden_rows += self._is_hidden
        elif tag == "f":
            self._has_formula = True
        else:
            self._runs.closed(tag, text)

    def _place(self, cell: str) -> None:
        added = self._column - len(self._cells)
        if added < 1:
            raise DamagedError
        self._workbook.cells_left -= added
        if self._workbook.cells_left < 0:
            raise self._workbook.archive.too_large()
        self._cells += [""] * (added - 1) + [cell]

    def _content(self) -> str:
        kind, value = self._cell.get("t", "n"), self._value
        if kind == "inlineStr":
            return self._runs.take()
        if not value:
            return _UNCALCULATED if self._has_formula and kind != "str" else ""
        if kind == "s":
            return self._workbook.texts[int(value)]
        if kind == "n":
            return self._number(value, self._workbook.formats.get(self._cell.get("s", "0"), ""))
        if kind == "e":
            return BrokenCell(f"the error {quoted(value)}")
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        return trim(value)

    def _number(self, stored: str, number_format: str) -> str:
        """A number, spelt as the sheet shows it where that loses nothing: 7 as 007, say."""
        number = float(stored)
        if _is_date(number_format):
            # A time is stored in days, which is seldom the unit meant, so it is no number here.
            try:
                return str(from_excel(number, self._workbook.epoch)).removesuffix(" 00:00:00")
            except (OverflowError, ValueError):
                return BrokenCell("a date out of range")
        text = stored if stored.isdigit() else repr(number).removesuffix(".0")
        if padded := _PADDED.fullmatch(number_format):
            shown = f"{number:0{len(number_format)}.{len(padded[2] or '')}f}"
            if float(shown) == number and abs(number) < 2**53:
                text = shown
        return StoredNumber(text)


@lru_cache(maxsize=1024)
def _is_date(number_format: str) -> bool:
    return bool(is_date_format(number_format))


def _choose_sheet(workbook: _Workbook, subject: Subject, source: Source) -> Table:
    """The sheet asked for, or named after the subject, or else the only one that fits."""
    wanted = (source.sheet or subject.plural).strip().casefold()
    sheets = [sheet for sheet in workbook.sheets if sheet.visible or source.sheet]
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted]
    if source.sheet and not named:
        raise source.error(f"is missing; choose from {listing([sheet.name for sheet in sheets])}")

    filled: list[Table] = []
    headed: list[Table] = []
    for sheet in named or sheets:
        sheet_source = replace(source, sheet=sheet.name)
        reader = _SheetReader(workbook, sheet_source)
        rows = reader.rows(sheet.part)
        if head := list(islice(rows, HEAD_ROWS)):
            filled.append(Table(_resumed(head, rows, reader), sheet_source))
            if find_header(head, subject, source) is not None:
                headed.append(filled[-1])
    tables = headed or filled
    if len(tables) > 1:
        raise source.error(
            f"the sheets {listing([table.source.sheet or '' for table in tables])} could each "
            f'hold the {subject.plural}; name one "{subject.plural}", or choose with '
            f"--{subject.plural}-sheet"
        )
    return tables[0] if tables else Table([], source)


def _resumed(head: list[Row], rest: Iterator[Row], reader: _SheetReader) -> Iterator[Row]:
    yield from chain(head, rest)
    reader.note_hidden_rows()
