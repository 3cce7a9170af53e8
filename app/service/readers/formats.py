"""Names the formats that are not read, so that a refusal says what the file is."""

import re
from collections.abc import Collection

from app.core.errors import InputError
from app.service.readers.source import Source

_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, another old Office file, or a workbook with a password",
    b"%PDF-": "a PDF",
    b"{\\rtf": "rich text (RTF)",
    b"PAR1\x15": "a Parquet file",
    b"ARROW1\x00": "an Arrow or Feather file",
    b"Obj\x01": "an Avro file",
    b"SQLite format 3\x00": "an SQLite database",
    b"\x00\x01\x00\x00Standard ": "an Access database",
    b"\x93NUMPY": "a NumPy array",
    b"\x89HDF": "an HDF5 file",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"GIF89a": "a GIF image",
}
_PACKED = {
    b"\x1f\x8b": "gzip",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "Zstandard",
    b"7z\xbc\xaf": "7-Zip",
    b"Rar!\x1a": "RAR",
    **{b"BZh%d1AY" % level: "bzip2" for level in range(1, 10)},
}
_ZIPPED = {
    "content.xml": "an OpenDocument file (ods or odt)",
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "word/document.xml": "a Word document (docx)",
    "ppt/presentation.xml": "a PowerPoint presentation (pptx)",
    "index/document.iwa": "an Apple Numbers or Pages file",
}
_MARKUP = {
    "urn:schemas-microsoft-com:office:spreadsheet": "an Excel 2003 XML workbook",
    "opendocument": "a flat OpenDocument file (fods)",
    "<html": "a web page (HTML)",
    "<!doctype html": "a web page (HTML)",
    "<table": "a web page (HTML)",
}
_BY_ENDING = {"yaml": "YAML", "yml": "YAML", "toml": "TOML", "ini": "an INI file"}
_TAG = re.compile(r"\s*+<(?:\?xml|!--|!doctype|[\w:-]++(?:\s++[\w:-]++=|/?>\s*+<))", re.IGNORECASE)


def unread(kind: str, source: Source) -> InputError:
    return source.error(f"is {kind}, which is not read; save the table as xlsx or CSV")


def refuse_binary(data: bytes, source: Source) -> None:
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise unread(kind, source)
    for signature, packer in _PACKED.items():
        if data.startswith(signature):
            raise source.error(f"is compressed with {packer}, which is not read; unpack it first")
    if data[257:263] in (b"ustar\x00", b"ustar ") and b"\x00" in data[:257]:
        raise source.error("is a tar archive, which is not read; unpack it first")


def refuse_other_zip(parts: Collection[str], source: Source) -> None:
    """Refuse a zip file, given its parts' names in lower case, unless it may be an xlsx."""
    for part, kind in _ZIPPED.items():
        if part in parts:
            raise unread(kind, source)
    if "_rels/.rels" not in parts and "xl/workbook.xml" not in parts:
        raise source.error("is a zip archive, which is not read; unpack it first")


def is_markup(text: str) -> bool:
    return bool(_TAG.match(text))


def other_markup(text: str, source: Source) -> InputError:
    head = text[:4096].lower()
    kinds = (kind for sign, kind in _MARKUP.items() if sign in head)
    return unread(next(kinds, "XML other than a JUnit report"), source)


def named_by_ending(source: Source) -> str | None:
    """The text format that the file's name claims, if it is one that is not read."""
    return _BY_ENDING.get(source.name.rpartition(".")[2].lower()) if "." in source.name else None
