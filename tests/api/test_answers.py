import pytest

from app.api.answers import wait_seconds


@pytest.mark.parametrize(
    ("prefer", "seconds"),
    [
        (None, 30),
        ("wait=5", 5),
        ("wait=0", 0),
        ('Wait = "7"; note=x', 7),
        ("respond-async", 0),
        ("respond-async, wait=10", 10),
        ("return=minimal", 30),
        ("wait=-1", 30),
        ("wait=nan", 30),
    ],
)
def test_the_prefer_header_sets_the_wait(prefer, seconds):
    assert wait_seconds(prefer, default=30) == seconds
