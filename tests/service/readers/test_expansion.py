"""A small file that stands for more than a request may be is refused before it is expanded."""

import tracemalloc

import pytest

from app.core import InputError
from app.service.readers import read
from tests.support.workbooks import with_shared_text

LONG = "x" * 9000
MANY = dict.fromkeys(f"category {number:050}" for number in range(20_000))


def kept_headers():
    header = ",".join(f"{place:0200}x"[1:] for place in range(50))
    return f"id,size,{header}\n" + "".join(f"j{row},1{',y' * 50}\n" for row in range(2000))


def junit():
    cases = '<testcase name="t" time="1"/>' * 4000
    return f'<testsuite name="{"s" * 100_000}">{cases}</testsuite>'


CASES = {
    "long id times quantity": (
        "jobs",
        lambda: f"id,size,qty\n{LONG},1,200000",
        {"quantity": "split"},
    ),
    "escapes times quantity": (
        "jobs",
        lambda: "id,size,qty\na" + "\x01" * 100 + "a,1,200000",
        {"quantity": "split"},
    ),
    "details times quantity": (
        "jobs",
        lambda: f"id,size,qty,note\na,1,200000,{LONG}",
        {"quantity": "split", "keep_columns": ["note"]},
    ),
    "category times quantity": (
        "jobs",
        lambda: f"id,size,qty,category\na,1,200000,{LONG}",
        {"quantity": "split", "objective": "best_value"},
    ),
    "kept header times rows": (
        "jobs",
        kept_headers,
        {"keep_columns": [f"#{place}" for place in range(3, 53)]},
    ),
    "suite name times cases": ("jobs", junit, {}),
    "shared text times cells": ("jobs", lambda: with_shared_text("x" * 60_000, 20_000), {}),
    "category times bidders": (
        "bids",
        lambda: f"Bidder,{LONG * 14}\n" + "".join(f"b{row},1\n" for row in range(1000)),
        {"objective": "best_value", "categories": {LONG * 14: None}},
    ),
    "bidders times all categories": (
        "bids",
        lambda: "Bidder,Items,Rate\n" + "".join(f"b{row},all,1\n" for row in range(1000)),
        {"objective": "best_value", "categories": MANY},
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_it_is_refused_in_little_memory(case):
    kind, make, hints = CASES[case]
    data = made if isinstance(made := make(), bytes) else made.encode()
    assert len(data) < 300_000
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"more than a request may be|too large once unpacked"):
            read(kind, data, "file", limit=200_000, max_bytes=16 * 2**20, **hints)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 50 * 2**20


def test_a_reading_just_within_the_limit_is_made():
    data = f"id,size,qty\n{LONG},1,100".encode()
    assert len(read("jobs", data, "file", quantity="split", max_bytes=10**6).items) == 100
