"""From a file's bytes to its rows of cells, in whichever format it is."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.core.errors import InputError
from app.service.readers.cells.vocabulary import Subject
from app.service.readers.formats import unread
from app.service.readers.formats.decoding import decode
from app.service.readers.formats.delimited import split_text
from app.service.readers.formats.documents import is_json, json_table
from app.service.readers.formats.junit import junit_table
from app.service.readers.formats.printouts import aligned_table, runner_output, timing_log
from app.service.readers.source import MAX_BYTES, MAX_ROWS, Source, Table


@contextmanager
def opened(data: bytes, subject: Subject, source: Source, sheets: list[str]) -> Iterator[Table]:
    """The file as a table. `sheets` is given the names of its sheets."""
    if len(data) > MAX_BYTES:
        raise source.error(f"is larger than {MAX_BYTES // 2**20} MB; keep only the needed columns")
    if data.startswith(b"PK\x03\x04"):
        # Importing openpyxl takes longer than reading most files.
        from app.service.readers.formats.workbook import sheet_table

        with sheet_table(data, subject, source, sheets) as table:
            yield table
        return
    unread.refuse_binary(data, source)
    text = decode(data, source)
    if is_json(text, source.name):
        yield json_table(text, subject, source, sheets)
    elif source.sheet is not None:
        raise source.error("only an xlsx workbook has sheets; name none for this file")
    elif unread.is_markup(text):
        yield junit_table(text, source)
    elif max(text.count("\n"), text.count("\r")) > MAX_ROWS:
        raise source.too_many()
    else:
        try:
            printed = source.delimiter is None and (
                runner_output(text, source)
                or aligned_table(text, source)
                or timing_log(text, subject, source)
            )
            yield printed or split_text(text, subject, source)
        except InputError:
            unread.refuse_by_ending(source)
            raise
