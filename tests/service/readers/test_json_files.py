import pytest

from app.core import InputError
from app.service.readers import read_bids, read_jobs

JOBS = [{"id": "a::b[1, 2]", "size": 1.125}, {"id": "007", "size": 2}]


@pytest.mark.parametrize("name", ["jobs.json", ".test_durations"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        '{"a::b[1, 2]": 1.125, "007": 2}',
        '[["a::b[1, 2]", 1.125], ["007", "2"]]',
        '[{"id": "a::b[1, 2]", "size": 1.125}, {"Size": 2, "ID": "007", "tags": []}]',
        '{"a::b[1, 2]": {"duration": 1.125}, "007": {"duration": 2}}',
        '{"name": "a::b[1, 2]", "time": 1.125}\n{"name": "007", "time": 2}\n',
        '{"jobs": {"a::b[1, 2]": 1.125, "007": 2}, "bids": []}',
    ],
)
def test_shapes(text, encoding, name):
    assert read_jobs(text.encode(encoding), name) == JOBS


def test_numbers_and_ids_keep_their_spelling():
    assert read_jobs(b"[3, 0.5]", "-") == [{"id": "job-1", "size": 3}, {"id": "job-2", "size": 0.5}]
    assert read_jobs(b"[[1.10, 9007199254740993]]", "-") == [{"id": "1.10", "size": 2**53 + 1}]
    assert read_jobs(b'{"jobs": 4, " a ": 1}', "-") == [
        {"id": "jobs", "size": 4},
        {"id": " a ", "size": 1},
    ]


def test_options_that_are_passed_over_are_announced():
    notes = []
    request = b'{"jobs": [1], "bids": [{"bidder": "a", "speed": 3}], "reserve_cost": 2}'
    assert read_bids(request, "r.json", notify=notes.append) == [{"bidder": "a", "speed": 3}]
    assert notes == ['r.json: only its bids were read, not "reserve_cost"']


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1, "b": 2, "a": 3}', 'entry 3: the id "a" is also in entry 1'),
        ('[{"id": "a", "size": 1, "size": 2}]', 'entry 1: has "size" twice'),
        ('{"jobs": [1], "jobs": [2]}', 'has "jobs" twice'),
        ('{"a": true}', "entry 1: the size is true"),
        ('{"a": NaN}', "entry 1: the size is NaN"),
        ('{"a": null}', "entry 1: has no size"),
        ('{"a": {"size": [1]}, "b": 2}', "entry 1: the size is a list"),
        ('{"a": -1}', "entry 1: .* is negative"),
        ('{"a": 1e999}', "entry 1: .* not a finite number"),
        ('{"a": ' + "9" * 5000 + "}", "entry 1: .* is not a number"),
        ('{"\\ud800": 1}', "entry 1: .* is not valid text"),
        ('[["a", 1, 2]]', "entry 1: is a list of 3"),
        ('[{"id": "a", "memory": 1}]', "entry 1: .* neither a known header"),
        ('{"a": 1,\n"b": }', "line 2: is not valid JSON"),
        ('// saved today\n{"a": 1}', "line 1: is not valid JSON"),
        ("[" * 100_000, "is nested too deeply"),
        ("[" + "[]," * 3_000_000, "has over 5,000,000 values"),
        ("[{" + '"a": 1,' * 20_000 + '"b": 1}]', "entry 1: has too many different fields"),
        ("{}", "lists no jobs"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        read_jobs(text.encode(), "jobs.json")
