"""Jobs and bids in JSON, test-timing files among them."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from app.service.readers.cells import BrokenCell, StoredNumber
from app.service.readers.cells.vocabulary import LOOSE, Subject, value_field
from app.service.readers.remedies import printable
from app.service.readers.source import MAX_CELLS, MAX_COLUMNS, Row, Source, Table, listing, quoted
from app.service.schemas import AuctionRequest

_OPENING = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+(?:[\[{"\]]|[-0-9.eE+]++\s*+(?:,|\]\s*+\Z)))')
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?')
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


def json_table(text: str, subject: Subject, source: Source, keys: list[str]) -> Table:
    """The entries as a table. `keys` is given the names of the lists that could be chosen."""
    listed, key = _listed(_parse(text, source), subject, source, keys)
    if len(listed) > source.max_rows:
        raise source.too_many()
    source = replace(source, row_word="entry", sheet=key)
    header, rows = _rows(listed, subject, source)
    if isinstance(listed, _Members) and not (source.number_rows or source.is_price_table):
        source = replace(source, id_column=source.id_column or "#1")
    return Table(rows, source, ",", header)


def _parse(text: str, source: Source) -> Any:
    """One document, or a list of them if there is one per line. Numbers keep their spelling."""
    if sum(map(text.count, ",[{")) > MAX_CELLS:
        raise source.error(f"has over {MAX_CELLS:,} values; give fewer")
    if _is_plainly_too_long(text, source.max_rows):
        raise source.too_many()
    decoder = json.JSONDecoder(
        object_pairs_hook=_Members,
        parse_int=StoredNumber,
        parse_float=StoredNumber,
        parse_constant=BrokenCell,
    )
    documents: list[Any] = []
    at = _skip_space(text, 0)
    try:
        while at < len(text) and len(documents) <= source.max_rows:
            document, end = decoder.raw_decode(text, at)
            documents.append(document)
            at = _skip_space(text, end)
    except json.JSONDecodeError as error:
        message = f"is not valid JSON ({error.msg}); correct it at column {error.colno}"
        raise replace(source, row_word="line").error(message, error.lineno) from None
    except RecursionError:
        raise source.error("is nested too deeply; give a flat list or object") from None
    return documents[0] if len(documents) == 1 else documents


def _is_plainly_too_long(text: str, most: int) -> bool:
    """Whether it is one flat list or object of too many entries, without parsing it."""
    if text.count("[") + text.count("{") > 1 or text.count(",") <= most:
        return False
    return _STRING.sub("", text).count(",") > most


def _skip_space(text: str, at: int) -> int:
    space = _SPACE.match(text, at)
    return space.end() if space else at


def _listed(
    document: Any, subject: Subject, source: Source, keys: list[str]
) -> tuple[list[Any] | _Members, str | None]:
    """The part that lists the subject, and its key if that had to be chosen."""
    if isinstance(document, list):
        if source.sheet is not None:
            raise source.error("has no keys to choose from; name none for this file")
        return document, None
    members = _Members(document)
    while (inner := _unwrapped(members, subject, source)) is not None:
        members = inner
    wanted = (source.sheet or subject.plural).casefold()
    lists = [(name, value) for name, value in members if isinstance(value, list)]
    keys += [printable(name) for name, _ in lists[:MAX_COLUMNS]]
    parts = [
        value
        for name, value in members
        if name.casefold() == wanted and isinstance(value, list | _Members)
    ]
    if len(parts) > 1:
        raise source.error(f"has {quoted(wanted)} twice; keep one")
    is_columns = len(lists) == len(members) > 1 and len({len(value) for _, value in lists}) == 1
    is_columns = is_columns and not any(
        isinstance(x, list | _Members) for _, v in lists for x in v[:1]
    )
    if is_columns and not source.sheet and _is_entry(members, subject, source):
        if len(lists[0][1]) > source.max_rows:
            raise source.too_many()
        entries = zip(*(value for _, value in lists), strict=True)
        return [_Members(zip(keys, entry, strict=False)) for entry in entries], None
    if parts:
        if options := sorted(_AUCTION_OPTIONS.intersection(name for name, _ in members)):
            source.note(f"only its {subject.plural} were read, not {listing(options)}")
        return parts[0], source.sheet
    if source.sheet is not None:
        raise source.error(f"is missing; choose from {listing(keys) or 'none'}")
    lists = [(name, value) for name, value in lists if name.casefold() not in ("jobs", "bids")]
    lists = [(name, value) for name, value in lists if value] or lists
    if len(lists) > 1:
        raise source.error(
            f"the lists {listing([name for name, _ in lists])} could each hold the "
            f'{subject.plural}; name one "{subject.plural}", or {source.remedy("sheet")}'
        )
    if not lists:
        return members, None
    [(key, listed)] = lists
    if others := [name for name, _ in members if name != key]:
        source.note(f"only the list {quoted(key)} was read, not {listing(others)}")
    return listed, key


def _unwrapped(members: _Members, subject: Subject, source: Source) -> _Members | None:
    """The one object that holds the entries, alone or beside a few fields such as "version"."""
    nested = [(name, value) for name, value in members if isinstance(value, list | _Members)]
    if len(nested) != 1 or not isinstance(inner := nested[0][1], _Members):
        return None
    key = nested[0][0]
    if key.casefold() == subject.plural or _is_entry(inner, subject, source):
        return None
    if others := [name for name, _ in members if name != key]:
        numbers = sum(isinstance(value, StoredNumber) for _, value in members)
        if numbers >= len(inner) and not any(isinstance(value, list) for _, value in inner):
            return None
        source.note(f"only {quoted(key)} was read, not {listing(others)}")
    return inner


def _is_entry(members: _Members, subject: Subject, source: Source) -> bool:
    """Whether an object's keys are the names of fields, and not of jobs or bidders."""
    fields = (value_field(name, subject.plural) for name, _ in members[:100])
    is_chosen = any(name == source.value_column for name, _ in members[:100])
    return is_chosen or any(field and field[1] < LOOSE for field in fields)


def _rows(
    listed: list[Any] | _Members, subject: Subject, source: Source
) -> tuple[list[str], list[Row]]:
    """A column for each key that any entry has, whatever its case."""
    is_keyed = isinstance(listed, _Members)
    header = ["key"] if is_keyed else []
    columns: dict[str, int] = {}
    layouts: dict[tuple[str, ...], list[int]] = {}
    names_seen = 0

    def layout_of(names: tuple[str, ...], row: int) -> list[int]:
        nonlocal names_seen
        names_seen += len(names)
        if names_seen > MAX_COLUMNS:
            raise source.error("has too many different fields; keep only those needed", row)
        folded = [name.strip().casefold() for name in names]
        if len(set(names)) < len(names):
            [(name, _)] = Counter(names).most_common(1)
            raise source.error(f"has {quoted(name)} twice; keep one", row)
        folded = folded if len(set(folded)) == len(folded) else list(names)
        for name, key in zip(names, folded, strict=True):
            if columns.setdefault(key, len(header)) == len(header):
                header.append(name.strip())
        if len(header) * len(listed) > 2 * MAX_CELLS:
            raise source.error("has too many different fields; keep only those needed", row)
        return [columns[key] for key in folded]

    rows: list[Row] = []
    for row, item in enumerate(listed, start=1):
        key, item = item if is_keyed else ("", item)
        if isinstance(item, _Members):
            if source.is_price_table:
                item = _Members(_with_prices_spread(item))
            names, values = tuple(name for name, _ in item), [value for _, value in item]
        elif is_keyed or not isinstance(item, list):
            names, values = (subject.value_field,), [item]
        elif len(item) == 2:
            names, values = (subject.id_field, subject.value_field), item
        else:
            pair = f"[{subject.id_field}, {subject.value_field}]"
            raise source.error(f"is a list of {len(item)}; give a pair: {pair}", row)
        if names not in layouts:
            layouts[names] = layout_of(names, row)
        cells = [key] + [""] * (len(header) - 1)
        for at, value in zip(layouts[names], values, strict=True):
            cells[at] = _cell(value)
        rows.append((row, cells))
    return header, rows


def _with_prices_spread(bid: _Members) -> Iterator[tuple[str, Any]]:
    """A bid's members, with one for each of its "prices", and with a list of names as one text."""
    for name, value in bid:
        if name == "prices" and isinstance(value, _Members):
            yield from value
        elif isinstance(value, list) and all(isinstance(part, str) for part in value):
            yield name, "\n".join(value)
        else:
            yield name, value


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value
    if value is None:
        return ""
    if isinstance(value, bool):
        return BrokenCell(str(value).lower())
    return BrokenCell("a list" if isinstance(value, list) else "an object")
