import os
import re

import pytest

from app.service.errors import StartupError
from app.service.settings import Settings, load_settings
from tests.support.service import CHECKOUT


@pytest.fixture(autouse=True)
def _clean_environment(monkeypatch):
    for name in [name for name in os.environ if name.startswith("TRUESPAN_")]:
        monkeypatch.delenv(name)


def test_keys_are_split_and_never_shown(monkeypatch):
    monkeypatch.setenv("TRUESPAN_API_KEYS", " first-key, 12345 ,")

    settings = load_settings()

    assert [key.get_secret_value() for key in settings.api_keys] == ["first-key", "12345"]
    assert "first-key" not in repr(settings)


def test_an_empty_variable_counts_as_unset(monkeypatch):
    monkeypatch.setenv("TRUESPAN_REDIS_URL", "")

    assert load_settings().redis_url is None


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("TRUESPAN_API_KEYS", " , "),
        ("TRUESPAN_API_KEYS", "hunter2 and more"),
        ("TRUESPAN_BROKER_URL", "amqp://user:hunter2@localhost"),
        ("TRUESPAN_MAX_JOBS", "0"),
        ("TRUESPAN_TIME_LIMIT_SECONDS", "nan"),
        ("TRUESPAN_RETENTION_DAYS", "a week"),
    ],
)
def test_a_bad_variable_is_named_but_not_quoted(monkeypatch, name, value):
    monkeypatch.setenv(name, value)

    with pytest.raises(StartupError, match=name) as caught:
        load_settings()

    assert "hunter2" not in str(caught.value)


def test_the_operations_page_lists_exactly_the_settings():
    page = (CHECKOUT / "docs" / "operations.md").read_text(encoding="utf-8")
    table = page.partition("| Name | Default | Meaning |")[2].partition("\n\n")[0]
    first_cells = re.findall(r"^\| ([^|]+)", table, re.MULTILINE)

    listed = set(re.findall(r"`(\w+)`", " ".join(first_cells)))

    assert listed == {name.upper() for name in Settings.model_fields}
