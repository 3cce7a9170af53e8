"""Tables in xlsx workbooks."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice

from openpyxl.utils.cell import column_index_from_string, get_column_letter
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from app.core.errors import InputError
from app.service.readers.cells import BrokenCell, ColumnSum, styled, trim
from app.service.readers.cells.vocabulary import Subject
from app.service.readers.formats.archive import Archive, Attributes, DamagedError
from app.service.readers.formats.number_formats import BUILT_IN, shown
from app.service.readers.source import MAX_ROWS, Row, Source, Table, listing, quoted, within
from app.service.readers.tables.headers import HEAD_ROWS, sheet_fit

_MAX_SHEETS = 256
_MAX_STYLES = 2**16
_LONGEST_TEXT = 2**16  # Twice Excel's limit. A million cells may refer to one text.
_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_SUM = re.compile(r"(?:SUM\(|SUBTOTAL\((?:10)?9,)([^()]+)\)")
_TABLE_TOTALS = ("SUBTOTAL(109,", "SUBTOTAL(9,")
_LONGEST_FORMULA = 8192
_TRUE = ("1", "true")
_UNCALCULATED = BrokenCell("a formula that was saved without its value").mended_by(
    "open the workbook in a spreadsheet program, recalculate it and save it again"
)


@contextmanager
def sheet_table(data: bytes, subject: Subject, source: Source, names: list[str]) -> Iterator[Table]:
    """The sheet that lists the subject. `names` is given those of all the visible sheets."""
    try:
        workbook = _Workbook(Archive(data, source))
        names += [sheet.name for sheet in workbook.sheets if sheet.visible]
        yield _choose_sheet(workbook, subject, source)
    except InputError:
        raise
    except (DamagedError, LookupError, ValueError, OverflowError):
        raise source.error("is damaged, or not an xlsx workbook; save it as xlsx or CSV") from None


@dataclass(frozen=True)
class _Sheet:
    name: str
    part: str
    visible: bool


@dataclass
class _Style:
    number_format: str = ""
    is_bold: bool = False
    is_struck: bool = False
    indent: int = 0


_PLAIN = _Style()


class _Workbook:
    """A workbook's sheets, and the texts and number formats that their cells refer to."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.epoch = WINDOWS_EPOCH
        self.sheets: list[_Sheet] = []
        main = dict(archive.links("").values())["officeDocument"]
        links = archive.links(main)
        # Libraries write 0 for a formula's value, and most ask for a calculation on opening.
        self.awaits_calculation = self.is_manual = False
        self.was_calculated = "calcChain" in dict(links.values())
        tags = ("sheet", "workbookPr", "calcPr", "fileVersion")
        for tag, attributes in archive.elements(main, *tags):
            if attributes.get("date1904") in _TRUE:
                self.epoch = MAC_EPOCH
            elif tag == "fileVersion":
                self.was_calculated |= attributes.get("appName") == "Calc"
            elif tag == "calcPr":
                self.awaits_calculation = attributes.get("fullCalcOnLoad") in _TRUE
                self.is_manual = attributes.get("calcMode") == "manual"
            elif tag == "sheet":
                [(kind, part)] = [
                    links[at] for key, at in attributes.items() if key.endswith(":id")
                ]
                if kind == "worksheet":
                    visible = attributes.get("state", "visible") == "visible"
                    self.sheets.append(_Sheet(attributes["name"], part, visible))
            if len(self.sheets) > _MAX_SHEETS:
                raise archive.too_large()
        parts = dict(links.values())
        self._texts: list[str] = []
        self._more_texts = self._read_texts(parts.get("sharedStrings"))
        self.styles = self._styles(parts["styles"]) if "styles" in parts else {}

    def text(self, index: int) -> str:
        """A shared text. They are read only as far as needed, since there may be millions."""
        while index >= len(self._texts) and next(self._more_texts, False) is None:
            pass
        return self._texts[index]

    def _read_texts(self, part: str | None) -> Iterator[None]:
        runs = _Runs()

        def closed(tag: str, text: str) -> None:
            if tag == "si":
                self._texts.append(runs.take())
            else:
                runs.closed(tag, text)

        if part is not None:
            yield from self.archive.scan(part, lambda tag, attributes: None, closed)

    def _styles(self, part: str) -> dict[str, _Style]:
        """Each cell style, by its index."""
        codes = dict(BUILT_IN)
        styles: list[_Style] = []
        fonts: list[_Style] = []
        section = ""
        sections = ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs")
        details = ("numFmt", "font", "b", "strike", "xf", "alignment")
        for tag, attributes in self.archive.elements(part, *details, *sections):
            if tag in sections:
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")[:255]
            elif (section, tag) == ("fonts", "font"):
                fonts.append(_Style())
            elif (section, tag) == ("fonts", "b"):
                fonts[-1].is_bold = attributes.get("val", "1") in _TRUE
            elif (section, tag) == ("fonts", "strike"):
                fonts[-1].is_struck = attributes.get("val", "1") in _TRUE
            elif (section, tag) == ("cellXfs", "xf"):
                at = int(attributes.get("fontId", 0))
                code = codes.get(int(attributes.get("numFmtId", 0)), "")
                styles.append(replace(fonts[at] if at < len(fonts) else _PLAIN, number_format=code))
            elif (section, tag) == ("cellXfs", "alignment"):
                styles[-1].indent = int(attributes.get("indent", 0))
            if max(len(codes), len(styles), len(fonts)) > _MAX_STYLES:
                raise self.archive.too_large()
        return {str(at): style for at, style in enumerate(styles)}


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
        return _unescaped(text)


def _unescaped(text: str) -> str:
    """Each escape is a unit of UTF-16, so that two in a row may be one character."""
    if "_x" in text:
        text = _ESCAPED.sub(lambda escape: chr(int(escape[1], 16)), text)
        text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "surrogatepass")
    if text.startswith("  "):
        return styled(trim(text), indent=len(text) - len(text.lstrip()))
    return trim(text)


class _SheetReader:
    """Turns one sheet's elements into rows."""

    def __init__(self, workbook: _Workbook, source: Source) -> None:
        self._workbook, self._source = workbook, source
        self._ready: list[Row] = []
        self._runs = _Runs()
        self._row, self._column = 0, 0
        self._cells: list[str] = []
        self._cell: Attributes = {}
        self._value = ""
        self._formula: str | None = None
        self._has_formulas = self._is_hidden = False
        self._hidden_rows = self._level = 0

    def rows(self, part: str) -> Iterator[Row]:
        for _ in self._workbook.archive.scan(part, self._opened, self._closed):
            yield from self._ready
            self._ready.clear()

    def resumed(self, head: list[Row], rest: Iterator[Row], part: str) -> Iterator[Row]:
        """All rows of the sheet that was chosen by its first ones."""
        source = self._source
        yield from head
        if not source.last_row and self._workbook.archive.has_more_rows(part, source.max_rows):
            raise source.too_many()
        yield from rest
        if self._has_formulas and self._workbook.is_manual:
            source.note("calculates only on request, so its formulas may be out of date")
        if self._hidden_rows:
            source.note(f"hidden rows were read like the others ({self._hidden_rows:,})")

    def _opened(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = column_index_from_string(letters) if letters else self._column + 1
            self._cell, self._value, self._formula = attributes, "", None
        elif tag == "row":
            row = int(attributes.get("r", self._row + 1))
            if not self._row < row <= MAX_ROWS:
                raise DamagedError
            self._row, self._column, self._cells = row, 0, []
            self._is_hidden = attributes.get("hidden") in _TRUE
            self._level = int(attributes.get("outlineLevel", 0))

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
            self._formula, self._has_formulas = text, True
        else:
            self._runs.closed(tag, text)

    def _place(self, cell: str) -> None:
        added = self._column - len(self._cells)
        if added < 1:
            raise DamagedError
        self._workbook.archive.charge(
            cells=added, size=len(cell)
        )  # A shared text counts each time.
        self._cells += [""] * (added - 1) + [cell]

    def _content(self) -> str:
        style = self._workbook.styles.get(self._cell.get("s", "0"), _PLAIN)
        text = self._stored(style.number_format)
        if text and style.is_struck:
            struck = BrokenCell(f"{quoted(text)}, struck through")
            return struck.mended_by("remove the row, or the line through it")
        if self._formula is None:
            return styled(text, is_bold=style.is_bold, indent=style.indent + self._level)
        if self._sums_its_column(self._formula):
            return ColumnSum(text)
        workbook = self._workbook
        if self._value not in ("0", "0.0"):
            workbook.was_calculated |= bool(self._value)
        elif workbook.awaits_calculation or not workbook.was_calculated:
            return _UNCALCULATED
        return text

    def _sums_its_column(self, formula: str) -> bool:
        formula = formula.replace("$", "").replace(" ", "").upper().lstrip("=+")
        if formula.startswith(_TABLE_TOTALS) and "[" in formula:
            return True
        own = f"{get_column_letter(self._column)}[0-9]+"
        terms = _SUM.sub(r"\1", formula) if len(formula) < _LONGEST_FORMULA else ""
        return bool(re.fullmatch(f"{own}(?:[:,+]{own})+", terms)) or (
            terms != formula and bool(re.fullmatch(own, terms))
        )

    def _stored(self, number_format: str) -> str:
        kind, value = self._cell.get("t", "n"), self._value
        if kind == "inlineStr":
            return self._runs.take()
        if not value:
            return _UNCALCULATED if self._formula is not None and kind != "str" else ""
        if kind == "s":
            return self._workbook.text(int(value))
        if kind == "n":
            return shown(value, number_format, self._workbook.epoch)
        if kind == "e":
            return BrokenCell(f"the error {quoted(value)}")
        if kind == "b":
            return "TRUE" if value == "1" else "FALSE"
        return _unescaped(value)


def _choose_sheet(workbook: _Workbook, subject: Subject, source: Source) -> Table:
    """The sheet asked for, or named after the subject, or else the only one that fits."""
    wanted = (source.sheet or subject.plural).strip().casefold()
    sheets = [sheet for sheet in workbook.sheets if sheet.visible or source.sheet]
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted]
    if source.sheet and not named:
        raise source.error(f"is missing; choose from {listing([sheet.name for sheet in sheets])}")

    tables: dict[int, list[Table]] = {}
    for sheet in named or sheets:
        sheet_source = replace(source, sheet=sheet.name)
        reader = _SheetReader(workbook, sheet_source)
        rows = within(reader.rows(sheet.part), source)
        if head := list(islice(rows, HEAD_ROWS)):
            table = Table(reader.resumed(head, rows, sheet.part), sheet_source)
            tables.setdefault(sheet_fit(sheet.name, head, subject, source), []).append(table)
    best = tables[max(tables)] if tables else [Table([], source)]
    if len(best) > 1:
        raise source.error(
            f"the sheets {listing([table.source.sheet or '' for table in best])} could each "
            f'hold the {subject.plural}; name one "{subject.plural}", or {source.remedy("sheet")}'
        )
    rivals = (table for fit, found in tables.items() if fit > 1 for table in found)
    if others := [table.source.sheet or "" for table in rivals if table is not best[0]]:
        best[0].source.note(
            f"was read, and not {listing(others)}; to change that, {source.remedy('sheet')}"
        )
    return best[0]
