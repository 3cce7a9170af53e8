"""Uploads sent as multipart/form-data, as `curl -F` and HTML forms send them."""

import io
from typing import Any

from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from app.core import InputError
from app.service.schemas import validate
from app.service.schemas.uploads import FileHints
from app.service.uploads import UploadedFile

MEDIA_TYPE = "multipart/form-data"

_MOST_PARTS = 200
_LONGEST_HINT = 4000
_BOOLEANS = {"true": True, "false": False}


def form_schema() -> dict[str, Any]:
    file = {"type": "string", "format": "binary", "description": "The file itself."}
    return {
        "type": "object",
        "description": "The file, and as further parts any hints that `Upload` has.",
        "properties": {"file": file},
        "required": ["file"],
    }


def parse_form(body: bytes, content_type: str) -> UploadedFile:
    """The one file of a form, and the hints in its other parts."""
    files: list[bytes] = []
    hints: dict[str, Any] = {}
    file_name = ""
    for options, content in _parts(body, content_type):
        field = options.get(b"name", b"").decode(errors="replace")
        if b"filename" in options or field == "file":
            if b"filename" not in options and b"\n" not in content:
                raise InputError(
                    "file", "is text and no file; put @ before the path: file=@jobs.csv"
                )
            files.append(content)
            file_name = options.get(b"filename", b"").decode(errors="replace")
        elif content:  # A form sends its empty fields too.
            _add_hint(hints, field, content[:_LONGEST_HINT].decode(errors="replace"))
    if len(files) != 1:
        raise InputError("file", "must be given once, as with `curl -F file=@jobs.csv`")
    return UploadedFile(files[0], validate(FileHints, {"name": file_name or "file"} | hints))


def _add_hint(hints: dict[str, Any], field: str, text: str) -> None:
    if field in ("ignore_columns", "keep_columns", "categories"):
        hints.setdefault(field, []).append(text)
    elif field in hints:
        raise InputError("body", "has a part twice; give each hint once")
    elif field in ("skip_rows", "last_row") and text.isascii() and text.isdigit():
        hints[field] = int(text)
    elif field in ("number_rows", "skip_unsized", "skip_unmatched"):
        hints[field] = _BOOLEANS.get(text.lower(), text)
    else:
        hints[field] = "\t" if (field, text) == ("delimiter", "tab") else text


def _parts(body: bytes, content_type: str) -> list[tuple[dict[bytes, bytes], bytes]]:
    """Each part's Content-Disposition options and content."""
    parts: list[tuple[dict[bytes, bytes], io.BytesIO]] = []
    name, value = bytearray(), bytearray()
    has_ended = False

    def begin_part() -> None:
        if len(parts) == _MOST_PARTS:
            raise InputError("body", "has too many parts; send one file and its hints")
        parts.append(({}, io.BytesIO()))

    def add_content(data: bytes, start: int, stop: int) -> None:
        parts[-1][1].write(data[start:stop])

    def end_header() -> None:
        if name.lower() == b"content-disposition":
            parts[-1][0].update(parse_options_header(bytes(value[:_LONGEST_HINT]))[1])
        name.clear()
        value.clear()

    def end() -> None:
        nonlocal has_ended
        has_ended = True

    try:
        if boundary := parse_options_header(content_type)[1].get(b"boundary"):
            MultipartParser(
                boundary,
                {
                    "on_part_begin": begin_part,
                    "on_part_data": add_content,
                    "on_header_field": lambda data, start, stop: name.extend(data[start:stop]),
                    "on_header_value": lambda data, start, stop: value.extend(data[start:stop]),
                    "on_header_end": end_header,
                    "on_end": end,
                },
            ).write(body)
    except FormParserError:
        has_ended = False
    if not has_ended:
        raise InputError("body", "is not a whole form; send it as `curl -F file=@jobs.csv` does")
    return [(options, content.getvalue()) for options, content in parts]
