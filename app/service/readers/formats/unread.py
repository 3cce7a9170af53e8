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
    b"SQLite format 3\x00": "an SQLite database",
    b"\x89PNG": "a PNG image",
    b"\xff\xd8\xff": "a JPEG image",
    b"\x1f\x8b": "compressed with gzip",
    b"\xfd7zXZ": "compressed with xz",
    b"\x28\xb5\x2f\xfd": "compressed with Zstandard",
    b"7z\xbc\xaf": "compressed with 7-Zip",
}
_ZIPPED = {
    "content.xml": "an OpenDocument file (ods or odt)",
    "xl/workbook.bin": "a binary workbook (xlsb)",
    "word/document.xml": "a Word document (docx)",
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
    remedy = "unpack it first" if "compressed" in kind else "save the table as xlsx or CSV"
    return source.error(f"is {kind}, which is not read; {remedy}")


def refuse_binary(data: bytes, source: Source) -> None:
    for signature, kind in _SIGNATURES.items():
        if data.startswith(signature):
            raise unread(kind, source)


def refuse_other_zip(parts: Collection[str], source: Source) -> None:
    """Refuse a zip file, given its parts' names in lower case, unless it may be an xlsx."""
    for part, kind in _ZIPPED.items():
        if part in parts:
            raise unread(kind, source)
    if "_rels/.rels" not in parts and "xl/workbook.xml" not in parts:
        raise unread("a compressed folder (zip)", source)


def is_markup(text: str) -> bool:
    return bool(_TAG.match(text))


def other_markup(text: str, source: Source) -> InputError:
    head = text[:4096].lower()
    kinds = (kind for sign, kind in _MARKUP.items() if sign in head)
    return unread(next(kinds, "XML other than a JUnit report"), source)


def refuse_by_ending(source: Source) -> None:
    """For a file that could not be read: name the text format that its name claims."""
    if "." in source.name and (kind := _BY_ENDING.get(source.name.rpartition(".")[2].lower())):
        raise unread(kind, source) from None
