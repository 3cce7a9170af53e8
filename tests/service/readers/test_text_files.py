"""CSV, TSV and plain lists as people save them give the clean file's rows, or a named refusal."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.core import InputError
from app.service.readers import read_bids, read_jobs

CLEAN = "id,size\n007,42\nCafé Zürich,1234.5\nidle,0\n"
JOBS = [{"id": "007", "size": 42}, {"id": "Café Zürich", "size": 1234.5}, {"id": "idle", "size": 0}]


def jobs(text, **hints):
    return read_jobs(text.encode() if isinstance(text, str) else text, "jobs.csv", **hints)


def sizes(text, **hints):
    return [job["size"] for job in jobs(text, **hints)]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    assert jobs(CLEAN.encode(encoding)) == JOBS


def test_a_guessed_code_page_is_announced():
    notes = []
    jobs(CLEAN, notify=notes.append)
    assert notes == []
    jobs(CLEAN.encode("cp1252"), notify=notes.append)
    assert "jobs.csv: is not UTF-8 and was read as Windows-1252" in notes[0]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Север", "cp1251"),
        ("Łódź", "cp1250"),
        ("Βορράς", "cp1253"),
        ("北方", "gbk"),
        ("レンダー", "cp932"),
        ("café", "mac-roman"),
        ("Köln", "cp850"),
    ],
)
def test_other_code_pages_are_asked_for_and_then_read(name, encoding):
    data = f"id,size\nplain,1\n{name},2\n".encode(encoding)
    with pytest.raises(InputError, match=r"jobs.csv, row 3: .*--jobs-encoding"):
        jobs(data)
    assert jobs(data, encoding=encoding)[1] == {"id": name, "size": 2}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\r\r\n"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", ";").replace("1234.5", "1.234,5"),
        CLEAN.replace(",", ";").replace("1234.5", "1\u202f234,50"),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.replace("1234.5", '"1234,5"'),
        CLEAN.replace("1234.5", "1'234.5"),
        CLEAN.replace("1234.5", "1.2345E+03"),
        CLEAN.replace("42", "\uff14\uff12"),
        CLEAN.replace("007", '="007"'),
        CLEAN.replace("007,42", ' "007" , "42" '),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("id,size", " ID , Size "),
        CLEAN.replace("id,size", "Job name,Duration (s)"),
        CLEAN.replace("id,size", "test,runtime_ms"),
        CLEAN.replace("id,size", ",size"),
        CLEAN.replace("id,size", "# id,size"),
        CLEAN.replace("idle", "\n,\n  \n# a remark\nid,size\nidle"),
        CLEAN.removeprefix("id,size\n"),
        "Night jobs\n\n" + CLEAN.removeprefix("id,size\n"),
        "Jobs; by size, March\nWeek,12\n\n" + CLEAN,
        "Week:,12\n" + CLEAN,
        "Size\n" + CLEAN,
        "sep=,\n" + CLEAN,
        CLEAN + "Total,1276.5\n",
        CLEAN + "\x1a",
        'size,note,name\n42,"two\nlines",007\n1234.5,,Café Zürich\n0,x,idle\n',
        ",id,size\n0,007,42\n1,Café Zürich,1234.5\n2,idle,0\n",
        'id size\n007   42\n"Café Zürich" 1234.5\nidle 0\n',
    ],
)
def test_spellings_of_the_clean_file(text):
    assert jobs(text) == JOBS


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5.368\n526875\n91179.2\n", [5.368, 526875, 91179.2]),
        ("1.125\n2.250\n", [1.125, 2.25]),
        ("3\n1,5\n", [3, 1.5]),
        ("size\n1,5\n2,25\n", [1.5, 2.25]),
        ("1,2.5\n2,3\n", [2.5, 3]),
        ("a,1.125\nb,2\n", [1.125, 2]),
        ("a;1,125\nb;2\n", [1.125, 2]),
        ("a;1.125\nb;2,5\n", [1125, 2.5]),
        ("a;0.125\nb;2.125\n", [0.125, 2.125]),
        ("a\t1,23,456\n", [123456]),
        ("a,9007199254740993\nb,0.30000000000000004\n", [2**53 + 1, 0.30000000000000004]),
        ("time,5\nwork,6\n", [5, 6]),
        ("[draft],7\n#12,3\n", [7, 3]),
        ("add,9\nmean,4\nsum,2\n", [9, 4, 2]),
    ],
)
def test_numbers(text, expected):
    assert sizes(text) == expected


def test_rows_without_ids_are_numbered_in_sorting_order():
    assert [job["id"] for job in jobs("1\n\n" * 10)][::9] == ["job-01", "job-10"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "jobs.csv: lists no jobs"),
        ("id,size\n", "jobs.csv: lists no jobs"),
        ('id,size\na,"1,234"\nb,5\n', 'row 2: the size "1,234" could be 1234 or 1.234'),
        ("id;size\na;5\nb;1.234\n", 'row 3: the size "1.234" could be 1234 or 1.234'),
        ("id\tsize\na\t567\nb\t1.234\n", 'row 3: the size "1.234" could be 1234 or 1.234'),
        ("id;size\na;1,5\nb;2.5\n", 'row 3: the size "2.5" does not fit .* decimal comma'),
        ("1,5\n2,25\n", 'row 1: "1,5" could be one number, or a job and its size'),
        ("1 234\n2 500\n", 'row 1: "1 234" could be one number'),
        ("id,size\na,2,5\n", "row 2: has more cells than row 1"),
        ("1\n2\t3\n", "row 2: has more cells than row 1"),
        ("id,size\n\na,1\nb,2\na,3\n", 'row 5: the id "a" is also in row 3'),
        ("id,size\na,\n", "row 2: has no size"),
        ("id,size\n,1\n", "row 2: has no id"),
        ("id,size\na,\u22121\n", "row 2: the size .* is negative"),
        ("id,size\na,1e999\n", 'row 2: the size "1e999" is not a finite number'),
        ("id,size\na,1e31\n", "row 2: .* 1e30"),
        ("id,size\na,NaN\n", 'row 2: the size "NaN" is not a number'),
        ("id,size\na,1_000\n", "row 2: .* is not a number"),
        ("id,size\na,5k\n", "row 2: .* is not a number"),
        ("id,size\na,0:01:75\n", "row 2: .* is not a number"),
        ("id,size\na," + "9" * 5000, "row 2: .* is not a number"),
        ('id,size,note\na,1,"open\nb,2,x\n', "row 2: has a quote that does not close"),
        ("a,n/a\nb,2\n", 'row 1: "a", "n/a" is neither a known header nor a job'),
        ("a\nb,2\n", "row 1: .* is neither a known header nor a job"),
        ("a,1,2\nb,3,4\n", "row 1: .* is neither a known header nor a job"),
        ("a,1\nid,size\nz,2\n", "row 1: looks like an entry, but stands above the header"),
        ("id,duration,weight\na,1,2\n", 'row 1: "duration", "weight" could each be the size'),
        ("id,size\na,1\nb,2\nTotal,3.5\n", 'row 4: "Total" looks like a total'),
        ("p p_cmax 3 2\n9 13 9 0\n", "is a p_cmax benchmark instance"),
        ("id,size\na\0b,1\n", "row 2: holds a NUL"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is an xls workbook"),
        (b"\xef\xbb\xbfid,size\n\xe9,1\n", "row 2: is not valid utf-8"),
        ("id,size\na,\x1b[2J\n", r'"\\x1b\[2J" is not a number'),
        ("id,size\n" + "a," * 20_000, "row 2: has over 16,384 cells"),
        ("1\n" * 2**21, "has over 1,048,576 rows"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_refusals_name_the_row_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        jobs(text)


def test_hints_settle_what_is_ambiguous():
    assert sizes("id;size\na;1.234\n", decimal=".") == [1.234]
    assert sizes("id;size\na;1.234\n", decimal=",") == [1234]
    assert sizes("1,5\n2,25\n", decimal=",") == [1.5, 2.25]
    assert sizes("1,5\n2,25\n", delimiter=",") == [5, 25]
    assert sizes("a:1\n", delimiter=":") == [1]
    chosen = jobs("Nr,Auftrag,Dauer,size\n1,a,5,6\n", id_column="auftrag", value_column="DAUER")
    assert chosen == [{"id": "a", "size": 5}]


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"encoding": "nonsense"}, "encoding .* is unknown"),
        ({"encoding": "zlib"}, "encoding .* is unknown"),
        ({"encoding": "punycode"}, "encoding .* is unknown"),
        ({"delimiter": ";;"}, "give one character"),
        ({"sheet": "Jobs"}, "only an xlsx workbook has sheets"),
        ({"value_column": "hours"}, 'no header with "hours"'),
        ({"id_column": "ticket"}, "row 1: .*--id-column"),
    ],
)
def test_bad_hints_are_refused(hints, message):
    with pytest.raises(InputError, match=message):
        jobs(CLEAN, **hints)


def test_bids_have_a_cost_or_a_speed():
    mixed = b"Machine,Cost per unit,Speed\nnorth,$2.50,\nsouth,,3\n"
    assert read_bids(mixed, "b") == [
        {"bidder": "north", "cost": 2.5},
        {"bidder": "south", "speed": 3},
    ]
    assert read_bids(b"speed\n4\n", "b") == [{"bidder": "bidder-1", "speed": 4}]
    assert read_bids(b"north 2\n", "b") == [{"bidder": "north", "cost": 2}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("bidder,cost,speed\na,1,2\n", "row 2: has both a cost and a speed"),
        ("bidder,cost\na,0\n", 'row 2: the cost "0" must be positive'),
        ("bidder,cost\na,$2\nb,€2\n", "row 3: .* use one currency"),
        ("team,owner,cost\na,b,2\n", "row 1: it is unclear which .* holds the bidder"),
        ("bidder,score\na,2\n", "row 1: .* is neither a known header"),
        (CLEAN, "row 1: .* is neither a known header"),
    ],
)
def test_bad_bids(text, message):
    with pytest.raises(InputError, match=message):
        read_bids(text.encode(), "bids.csv", objective="makespan")


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.dictionaries(
        st.text(' ab0,;|\t"\n#é.', min_size=1).filter(lambda name: name == name.strip()),
        st.integers(0, 10**20) | st.floats(0, 1e20),
        min_size=1,
    ),
    st.sampled_from(",;\t|"),
)
def test_whatever_the_csv_module_writes_is_read_back_or_called_ambiguous(written, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("id", "size"), *written.items()])
    try:
        outcome = {job["id"]: job["size"] for job in jobs(text.getvalue())}
    except InputError as error:
        outcome = error.message
    assert outcome == written or (delimiter != "," and "give --jobs-decimal" in outcome)


PIECES = [b"id", b"size", b"1", b"1.234", b"total", b"sep=", b"\xff\xfe", b"\xe9", b"\0", b"null"]
PIECES += [bytes([mark]) for mark in b',;\t "\n\r[]{}:#=-e']


@settings(max_examples=1000, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(PIECES), max_size=20), st.sampled_from(["a.csv", "a.json"]))
def test_any_bytes_give_valid_jobs_or_a_refusal(pieces, name):
    try:
        is_sound = all(job["id"] and job["size"] >= 0 for job in read_jobs(b"".join(pieces), name))
    except InputError as error:
        is_sound = error.field.startswith(name) and str(error).isprintable()
    assert is_sound
