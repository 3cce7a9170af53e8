"""Workbooks written by openpyxl, and edited into what other programs write."""

import io
import zipfile

import openpyxl


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def edited(data, old, new):
    """The workbook with a text replaced in all its parts."""
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert any(old.encode() in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old.encode(), new.encode()))
    return saved.getvalue()


def styled(cells, **style):
    """An `edit` that sets attributes, such as a font, on the cells named as in "A2 B2"."""

    def edit(book):
        for cell in cells.split():
            for name, value in style.items():
                setattr(book.active[cell], name, value)

    return edit


def with_shared_text(text, count):
    """A workbook of so many jobs, whose ids all refer to one shared text."""
    rows = '<row><c t="s"><v>0</v></c><c><v>1</v></c></row>' * count
    link = '<Relationship Id="s" Type="/sharedStrings" Target="texts.xml"/></Relationships>'
    data = edited(workbook(Sheet=[("id", "size")]), "</sheetData>", rows + "</sheetData>")
    saved = io.BytesIO(edited(data, "</Relationships>", link))
    with zipfile.ZipFile(saved, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/texts.xml", f"<sst><si><t>{text}</t></si></sst>")
    return saved.getvalue()
