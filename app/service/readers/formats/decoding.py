"""From bytes to text."""

import codecs
import re
from dataclasses import replace

from app.service.readers.source import Source, quoted

# UTF-32's little-endian mark starts with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Python lists these as text encodings, but no file is saved in them, and some take quadratic time.
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7"}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{1,40}encoding=["']([-\w]{1,40})["']""")

_SAMPLE_CHARACTERS = 2**20
_ACCENTED = "À-ÖØ-öø-ÿŠšŒœŽž"
_LETTER = f"A-Za-z{_ACCENTED}"
_QUOTES_AND_SIGNS = "€£¥§©®™°µ«»“”„…•¿¡\xd7\u2018"
_JOINERS = "·—²ªº\xa0\u2013\u2019"
# What other code pages look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    rf"[^\x00-\x7f{_ACCENTED}{_QUOTES_AND_SIGNS}{_JOINERS}]"
    rf"|[{_ACCENTED}]{{3}}"
    rf"|(?<![{_LETTER}])[{_ACCENTED}]{{2}}(?![{_LETTER}])"
    rf"|[ÂÃ][{_QUOTES_AND_SIGNS}{_JOINERS}]"
    rf"|[a-z][À-ÖØ-ÞŠŒŽ„](?![a-z]{{3}})"
    rf"|[{_LETTER}][{_QUOTES_AND_SIGNS}][{_LETTER}]"
    rf"|[£¥][{_LETTER}]"
)


def decode(data: bytes, source: Source) -> str:
    """The file's text. A byte-order mark decides, then the owner, then the bytes themselves."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or _chosen(source) or _declared(data, source) or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            row = _row_at_end(data[: error.start].decode(encoding, "replace"))
            raise source.error(f"is not valid {encoding}; save the file as UTF-8", row) from None
        text = _western(data, error.start, source)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise source.error(
            "holds a NUL character, so it is not text; save the file as CSV, xlsx or JSON",
            _row_at_end(text[: text.index("\x00")]),
        )
    return text


def _chosen(source: Source) -> str | None:
    if source.encoding is None:
        return None
    try:
        name = codecs.lookup(source.encoding).name
        if name not in _NOT_FOR_FILES:
            "a".encode(name)  # Refuses the codecs that are not for text, such as zlib.
            return name
    except (LookupError, ValueError):
        pass
    raise source.error(
        f"the encoding {quoted(source.encoding)} is unknown; name one such as utf-8 or cp1251"
    )


def _declared(data: bytes, source: Source) -> str | None:
    """An XML declaration's encoding. One that is legible as ASCII cannot be UTF-16 or UTF-32."""
    declared = _XML_ENCODING.match(data)
    if not declared or declared[1].lower().startswith(b"utf"):
        return None
    return _chosen(replace(source, encoding=declared[1].decode()))


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and separators put a zero in every other byte of UTF-16, and in no other text."""
    head = data[:4096].rstrip(b"\x00")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) * 10 <= len(head):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _western(data: bytes, first_not_utf8: int, source: Source) -> str:
    """No file declares its code page. Take Windows-1252 only if it gives Western words."""
    text = data.decode("cp1252", "replace")
    if "\x00" in text:
        return text
    start = max(0, first_not_utf8 - _SAMPLE_CHARACTERS)
    sampled = _NOT_WESTERN.search(text, start, first_not_utf8 + _SAMPLE_CHARACTERS)
    if stray := sampled or re.search("\ufffd", text):
        raise source.error(
            "is neither UTF-8 nor Western European text, and does not say its code page; "
            "save the file as UTF-8, or name its code page: "
            + source.remedy("encoding", "cp1251")
            + ", for example",
            _row_at_end(text[: stray.start()]),
        )
    source.note(
        "is not UTF-8 and was read as Windows-1252; if ids look wrong, " + source.remedy("encoding")
    )
    return text


def _row_at_end(text: str) -> int:
    return 1 + text.count("\n") + text.count("\r") - text.count("\r\n")
