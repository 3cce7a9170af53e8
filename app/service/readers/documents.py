"""Jobs and bids in JSON, test-timing files among them."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from app.service.readers.entries import Entry, entry_of, to_items
from app.service.readers.headers import Columns, Subject, listing, locate
from app.service.readers.source import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    BrokenCell,
    Source,
    StoredNumber,
    quoted,
)
from app.service.schemas import AuctionRequest

_OPENING = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+(?:[\[{"\]]|[-0-9.eE+]++\s*+(?:,|\]\s*+\Z)))')
_SPACE = re.compile(r"\s*")
_AUCTION_OPTIONS = AuctionRequest.model_fields.keys() - {"jobs", "bids"}


class _Members(tuple[tuple[str, Any], ...]):
    """A JSON object with its repeated names kept, which a dict would drop without a word."""

    __slots__ = ()


def is_json(text: str, name: str) -> bool:
    """Whether the text is meant as JSON. A table may start with a bracket too: [draft],7."""
    if name.lower().endswith((".json", ".jsonl", ".ndjson")):
        return text.lstrip()[:1] in ("{", "[", "/", "`")
    return bool(_OPENING.match(text))


def read_json(text: str, subject: Subject, source: Source) -> list[dict[str, Any]]:
    listed = _listed(_parse(text, source), subject, source)
    if len(listed) > MAX_ROWS:
        raise source.error(f"has over {MAX_ROWS:,} entries; give fewer")
    source = replace(source, row_word="entry")
    return to_items(list(_entries(listed, subject, source)), subject, source, ",")


def _parse(text: str, source: Source) -> Any:
    """One document, or a list of them if there is one per line. Numbers keep their spelling."""
    if sum(map(text.count, ",[{")) > MAX_CELLS:
        raise source.error(f"has over {MAX_CELLS:,} values; give fewer")
    decoder = json.JSONDecoder(
        object_pairs_hook=_Members,
        parse_int=StoredNumber,
        parse_float=StoredNumber,
        parse_constant=BrokenCell,
    )
    documents: list[Any] = []
    at = _skip_space(text, 0)
    try:
        while at < len(text) and len(documents) <= MAX_ROWS:
            document, end = decoder.raw_decode(text, at)
            documents.append(document)
            at = _skip_space(text, end)
    except json.JSONDecodeError as error:
        message = f"is not valid JSON ({error.msg}); correct it at column {error.colno}"
        raise replace(source, row_word="line").error(message, error.lineno) from None
    except RecursionError:
        raise source.error("is nested too deeply; give a flat list or object") from None
    return documents[0] if len(documents) == 1 else documents


def _skip_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _listed(document: Any, subject: Subject, source: Source) -> list[Any] | _Members:
    """The part that lists the subject: the document, or its member "jobs" or "bids"."""
    if isinstance(document, list):
        return document
    members = _Members(document)
    parts = [
        value
        for name, value in members
        if name.casefold() == subject.plural and isinstance(value, list | _Members)
    ]
    if len(parts) > 1:
        raise source.error(f'has "{subject.plural}" twice; keep one')
    if not parts:
        return members
    if options := sorted(_AUCTION_OPTIONS.intersection(name for name, _ in members)):
        source.note(f"only its {subject.plural} were read, not {listing(options)}")
    return parts[0]


def _entries(listed: list[Any] | _Members, subject: Subject, source: Source) -> Iterator[Entry]:
    quantity = subject.default_quantity
    layouts: dict[tuple[str, ...], Columns] = {}
    names_seen = 0

    def from_object(row: int, members: _Members) -> Entry:
        nonlocal names_seen
        names = tuple(name for name, _ in members)
        if names not in layouts:
            names_seen += len(names)
            if names_seen > MAX_COLUMNS:
                raise source.error("has too many different fields; keep only those needed", row)
            if len(set(names)) < len(names):
                [(name, _)] = Counter(names).most_common(1)
                raise source.error(f"has {quoted(name)} twice; keep one", row)
            layouts[names] = locate((row, [name.strip() for name in names]), subject, source)
        return entry_of((row, [_cell(value) for _, value in members]), layouts[names], source)

    for row, item in enumerate(listed, start=1):
        if isinstance(listed, _Members):
            name, value = item
            if isinstance(value, _Members):
                yield from_object(row, value)._replace(id=name)
            else:
                yield Entry(row, name, quantity, _cell(value))
        elif isinstance(item, _Members):
            yield from_object(row, item)
        elif not isinstance(item, list):
            yield Entry(row, None, quantity, _cell(item))
        elif len(item) == 2:
            yield Entry(row, _cell(item[0]), quantity, _cell(item[1]))
        else:
            raise source.error(
                f"is a list of {len(item)}; give a pair: [{subject.id_field}, {quantity}]", row
            )


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return BrokenCell(str(value).lower())
    return BrokenCell("a list" if isinstance(value, list) else "an object")
