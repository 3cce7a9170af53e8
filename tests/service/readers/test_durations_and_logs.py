"""Lengths of time, and what schedulers, test runners and shells print."""

import gzip

import pytest

from app.core import InputError
from app.service.readers import read_jobs


def sizes(text, name="jobs.txt", **hints):
    return {job["id"]: job["size"] for job in read_jobs(text.encode(), name, **hints)}


@pytest.mark.parametrize(
    ("header", "cell", "seconds"),
    [
        ("Duration", "1:30:00", 5400),
        ("Duration", "100:00:00.5", 360_000.5),
        ("Elapsed", "1-00:00:30", 86_430),
        ("Duration", "1.02:00:00", 93_600),
        ("duration", "1 days 00:00:30", 86_430),
        ("Duration (h:mm)", "1:30", 5400),
        ("Duration (m:ss)", "1:30", 90),
        ("Duration", "1h 30m", 5400),
        ("Duration", "5m", 300),
        ("Duration", "350ms", 0.35),
        ("Duration", "PT1H30M", 5400),
        ("时长", "1小时30分", 5400),
    ],
)
def test_durations_count_in_seconds(header, cell, seconds):
    assert sizes(f"job,{header}\na,{cell}\n") == {"a": seconds}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,Duration\na,1:30", "could be hours and minutes, or minutes and seconds"),
        ("job,Duration\na,1:30:00\nb,90", "row 3: .* has no unit, but others are durations"),
        ("job,Estimate\na,1d 4h", "could count working days"),
        ("job,Size\na,5M", "could be minutes, metres or millions"),
        ("Clip,Duration\na,00:01:30:12", "row 2: .* is not a number"),
        ("JobID|Elapsed\n10.batch|00:01:00", "is a step of a Slurm job that is not listed"),
        ("ok  \ta\t(cached)\n", "run go test -count=1"),
        ("machines = 3\n[my jobs]\na = 5\nb = 7", "neither a known header"),
    ],
)
def test_doubtful_times_are_refused(text, message):
    with pytest.raises(InputError, match=message):
        sizes(text)


@pytest.mark.parametrize(
    "text",
    [
        "JobID|JobName|Elapsed|\n7|a|00:01:00|\n7.batch|batch|00:01:00|\n7.0|x|00:00:59|\n"
        "8_1|a|02:00|\n8_1.extern|extern|02:01|\n",
        "7|00:01:00\n7.batch|00:01:00\n8_1|00:02:00\n8_1.batch|00:02:00\n",
        "JobID        JobName  Partition    Elapsed\n"
        "-------- ----------- ---------- ----------\n"
        "7             my job       main   00:01:00\n"
        "7.batch        batch              00:01:00\n"
        "8_1           my job       main   00:02:00\n",
    ],
    ids=["parsable", "no header", "aligned"],
)
def test_slurms_steps_are_part_of_their_jobs(text):
    assert sizes(text) == {"7": 60, "8_1": 120}


@pytest.mark.parametrize(
    "text",
    [
        "t/a:1.5\nt/b:12\n",
        "\nRandomized with seed 1234\nt/a:1.5\nt/b:12\n\nRandomized with seed 1234\n",
        "seed: 1234\nt/a:1.5\nt/b:12\nFinished in: 13.6\n",
        "t/a: 1.5s\nt/b: 12s\n",
        "t/a=1.5\nt/b = 12\n",
        "== slowest durations == \r12.00s call     t/b \n1.25s call     t/a\n0.25s setup    t/a\n"
        "== 2 passed in 13.6s ==\n",
        "ok  \tt/a\t1.500s\n?   \tt/c\t[no test files]\nok  \tt/b\t12.000s\tcoverage: 80.0%\n",
        " name | seconds\n------+--------\n t/a  |     1.5\n t/b  |      12\n(2 rows)\n",
        "+------+------+\n| name | time |\n+------+------+\n| t/a  |  1.5 |\n| t/b  |   12 |\n"
        "+------+------+\n2 rows in set (0.00 sec)\n",
        "NAME  COMPLETIONS  DURATION  AGE\nt/a   1/1          1.5s      5d\nt/b   1/1  12s  5d\n",
        '{"durations": [{"spec": "t/a", "duration": 1.5}, {"spec": "t/b", "duration": 12}]}',
        '{"version": 2, "timings": {"t/a": 1.5, "t/b": 12}}',
        '{"ok": true, "data": {"count": 2, "items": [["t/a", 1.5], ["t/b", 12]]}}',
    ],
)
def test_what_tools_print(text):
    assert sizes(text) == {"t/a": 1.5, "t/b": 12}


def test_junit_gives_a_job_for_each_case_where_names_repeat():
    report = """<?xml version="1.0"?><testsuites time="9"><testsuite name="s" time="9">
        <testcase classname="A" name="t" time="1.5"/>
        <testcase classname="A" name="t" time="2"><failure>no</failure></testcase>
        <testcase classname="B" name="t" time="3"/>
        <testcase name="u"><skipped/></testcase></testsuite></testsuites>"""
    assert sizes(report) == {"A.t": 1.5, "A.t (2)": 2, "B.t": 3, "s.u": 0}
    with pytest.raises(InputError, match="has a DOCTYPE"):
        sizes('<!DOCTYPE t [<!ENTITY a "a">]><testsuite><testcase name="&a;"/></testsuite>')


@pytest.mark.parametrize(
    ("data", "name", "kind"),
    [
        (b"<html><table><tr><td>a</td><td>5</td></tr></table></html>", "a.xls", "a web page"),
        (b'<?xml version="1.0"?><test-run/>', "a.xml", "XML other than a JUnit report"),
        (b"jobs:\n  - id: a\n    size: 5\n", "a.yaml", "YAML"),
        (b"PAR1\x15\x04", "a", "a Parquet file"),
        (b"%PDF-1.7", "a.csv", "a PDF"),
        (gzip.compress(b"a,5", mtime=0), "a.csv.gz", "compressed with gzip"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named(data, name, kind):
    with pytest.raises(InputError, match=f"is {kind}.*, which is not read"):
        read_jobs(data, name)
