"""The XML parts of an xlsx file, streamed within a budget.

Spreadsheet libraries build whole parts, or whole grids, in memory, so a file of a few kilobytes
can cost them gigabytes. Here nothing is kept but what the caller keeps.
"""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import TypeAlias
from xml.parsers import expat

from app.service.readers.formats.unread import refuse_other_zip
from app.service.readers.source import MAX_BYTES, MAX_CELLS, Source

Attributes: TypeAlias = dict[str, str]

MAX_ELEMENTS = 8_000_000
_MAX_PARTS = 10_000
_MAX_DEPTH = 64
_MAX_NAMES = 10_000
_MAX_TAG_BYTES = 2**20
_CHUNK_BYTES = 2**16
_FILLED = re.compile(rb"</(?:\w{1,20}:)?[vt]>(?<!></[vt]>)")


class DamagedError(Exception):
    """The bytes are not a well-formed workbook."""


class Archive:
    """An xlsx file. All that is read from it counts toward one budget."""

    def __init__(self, data: bytes, source: Source) -> None:
        self._source = source
        self._bytes_left, self._elements_left = MAX_BYTES, MAX_ELEMENTS
        self._cells_left, self._text_left = MAX_CELLS, MAX_BYTES
        if data.count(b"PK\x01\x02") > _MAX_PARTS:
            raise self.too_large()
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise DamagedError from error
        self._parts = {part.filename.lower(): part for part in self._zip.infolist()}
        refuse_other_zip(self._parts, source)

    def too_large(self) -> Exception:
        return self._source.error("is too large once unpacked; save the table alone, or as CSV")

    def charge(self, cells: int, size: int) -> None:
        self._cells_left -= cells
        self._text_left -= size
        if self._cells_left < 0 or self._text_left < 0:
            raise self.too_large()

    def has_more_rows(self, part: str, most: int) -> bool:
        """Whether a sheet has over `most` rows with a value. Far quicker than parsing it."""
        count, rest = 0, b""
        for chunk in self._chunks(part):
            *rows, rest = (rest[-_CHUNK_BYTES:] + chunk).split(b"row>")
            count += sum(1 for row in rows if _FILLED.search(row))
            if count > most:
                return True
        return False

    def links(self, part: str) -> dict[str, tuple[str, str]]:
        """The parts that this one refers to: by id, each one's kind and path."""
        folder, name = posixpath.split(part)
        found = {}
        for _, link in self.elements(
            posixpath.join(folder, "_rels", name + ".rels"), "Relationship"
        ):
            path = posixpath.normpath(posixpath.join(folder, link.get("Target", "")))
            found[link.get("Id", "")] = (link.get("Type", "").rpartition("/")[2], path.lstrip("/"))
        return found

    def elements(self, part: str, *wanted: str) -> Iterator[tuple[str, Attributes]]:
        """The name and attributes of each wanted element of a part."""
        found: list[tuple[str, Attributes]] = []

        def keep(tag: str, attributes: Attributes) -> None:
            if tag in wanted:
                found.append((tag, attributes))

        for _ in self.scan(part, keep, lambda tag, text: None):
            yield from found
            found.clear()

    def scan(
        self,
        part: str,
        opened: Callable[[str, Attributes], None],
        closed: Callable[[str, str], None],
    ) -> Iterator[None]:
        """Report each element as it opens, and with its text as it closes. Yields per chunk."""
        self._charge_part(part)
        depth = 0
        text: list[str] = []
        names: dict[str, str] = {}

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > _MAX_DEPTH:
                raise DamagedError
            text.clear()
            opened(tag.rpartition(":")[2], attributes)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            closed(tag.rpartition(":")[2], "".join(text))
            text.clear()

        def refuse_doctype(*_: object) -> None:
            raise DamagedError

        parser = expat.ParserCreate(intern=names)
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text.append
        parser.StartDoctypeDeclHandler = refuse_doctype
        fed = 0
        try:
            for chunk in self._chunks(part):
                parser.Parse(chunk, False)
                fed += len(chunk)
                if fed - parser.CurrentByteIndex > _MAX_TAG_BYTES or len(names) > _MAX_NAMES:
                    raise DamagedError
                yield
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise DamagedError from error
        yield

    def _charge_part(self, part: str) -> None:
        """Take a part's bytes and elements from the budget, before any is parsed."""
        for chunk in self._chunks(part):
            self._bytes_left -= len(chunk)
            self._elements_left -= chunk.count(b"<") - chunk.count(b"</")
            if min(self._bytes_left, self._elements_left) < 0:
                raise self.too_large()

    def _chunks(self, part: str) -> Iterator[bytes]:
        entry = self._parts.get(part.lower())
        if entry is None or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DamagedError
        if entry.file_size > MAX_BYTES:  # zipfile gives no more than the declared size.
            raise self.too_large()
        try:
            with self._zip.open(entry) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    yield chunk
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
            raise DamagedError from error
