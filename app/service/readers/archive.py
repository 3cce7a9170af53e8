"""The XML parts of an xlsx file, streamed within a budget.

Spreadsheet libraries build whole parts, or whole grids, in memory, so a file of a few kilobytes
can cost them gigabytes. Here nothing is kept but what the caller keeps.
"""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Callable, Iterator
from typing import TypeAlias
from xml.parsers import expat

from app.service.readers.source import MAX_BYTES, Source

Attributes: TypeAlias = dict[str, str]

MAX_ELEMENTS = 8_000_000
_MAX_PARTS = 10_000
_MAX_DEPTH = 64
_MAX_NAMES = 10_000
_MAX_TAG_BYTES = 2**20
_CHUNK_BYTES = 2**16


class DamagedError(Exception):
    """The bytes are not a well-formed workbook."""


class Archive:
    """An xlsx file. All that is read from it counts toward one budget."""

    def __init__(self, data: bytes, source: Source) -> None:
        self._source = source
        self._bytes_left = MAX_BYTES
        self._elements_left = MAX_ELEMENTS
        if data.count(b"PK\x01\x02") > _MAX_PARTS:
            raise self.too_large()
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
            raise DamagedError from error
        self._parts = {part.filename.lower(): part for part in self._zip.infolist()}

    def too_large(self) -> Exception:
        return self._source.error("is too large once unpacked; save the table alone, or as CSV")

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
        depth = 0
        text: list[str] = []
        names: dict[str, str] = {}

        def start(tag: str, attributes: Attributes) -> None:
            nonlocal depth
            depth += 1
            if depth > _MAX_DEPTH:
                raise DamagedError
            self._elements_left -= 1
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
                if self._elements_left < 0:
                    raise self.too_large()
                yield
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise DamagedError from error
        yield

    def _chunks(self, part: str) -> Iterator[bytes]:
        entry = self._parts.get(part.lower())
        if entry is None or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise DamagedError
        if entry.file_size > self._bytes_left:
            raise self.too_large()
        self._bytes_left -= entry.file_size  # zipfile gives no more than the declared size.
        try:
            with self._zip.open(entry) as stream:
                while chunk := stream.read(_CHUNK_BYTES):
                    yield chunk
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
            raise DamagedError from error
