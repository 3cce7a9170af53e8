"""Test durations in JUnit XML reports."""

from dataclasses import replace
from xml.parsers import expat

from app.service.readers.formats.unread import other_markup
from app.service.readers.source import MAX_CELLS, Source, Table, quoted
from app.service.readers.tables.ids import with_copies_numbered


def junit_table(text: str, source: Source) -> Table:
    """One row per test case. Suites only add up their cases, and are passed over."""
    if "<testsuite" not in text and "<testcase" not in text:
        raise other_markup(text, source)
    if source.kind == "bids":
        raise source.error("is a JUnit report, which lists jobs; give it as the jobs")
    if text.count("<testcase") > source.max_rows:
        raise source.too_many()
    if text.count("<") > MAX_CELLS:
        raise source.error(f"has over {MAX_CELLS:,} tags; give fewer")
    source = replace(source, row_word="test case")
    names: list[str] = []
    times: list[str] = []
    suites = [""]
    size = 0

    def opened(tag: str, attributes: dict[str, str]) -> None:
        nonlocal size
        if tag == "testsuite":
            suites.append(attributes.get("name", ""))
        elif tag == "testcase":
            owner = attributes.get("classname") or attributes.get("file") or suites[-1]
            parts = dict.fromkeys(part.strip() for part in (owner, attributes.get("name", "")))
            names.append(".".join(filter(None, parts)) or "test")
            source.require_room(size := size + len(names[-1].encode(errors="replace")))
            times.append(attributes.get("time", "").strip())
        elif tag == "skipped" and times and not times[-1]:
            times[-1] = "0"

    def closed(tag: str) -> None:
        if tag == "testsuite":
            suites.pop()

    def refuse_doctype(*_: object) -> None:
        raise source.error("has a DOCTYPE, which a JUnit report does not need; remove it")

    parser = expat.ParserCreate()
    parser.StartElementHandler = opened
    parser.EndElementHandler = closed
    parser.StartDoctypeDeclHandler = refuse_doctype
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        message = f"is not valid XML ({expat.ErrorString(error.code)}); correct it"
        raise replace(source, row_word="line").error(message, error.lineno) from None
    ids = with_copies_numbered(names)
    if repeated := [unique for unique, name in zip(ids, names, strict=True) if unique != name]:
        source.note(f"test cases that share a name were numbered, as in {quoted(repeated[0])}")
    rows = [(row, list(cells)) for row, cells in enumerate(zip(ids, times, strict=True), start=1)]
    return Table(rows, source, ",", ["test", "time (s)"])
