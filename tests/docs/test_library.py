"""The program and the names of docs/library.md."""

import re

from app import core
from tests.support.docs import Page

PAGE = Page("docs/library.md")


def test_the_program_prints_what_the_page_shows(capsys):
    [source] = PAGE.blocks("python")

    exec(source, {})

    assert [capsys.readouterr().out] == PAGE.blocks("text")


def test_every_public_name_is_listed():
    assert set(core.__all__) <= set(re.findall(r"`(\w+)", PAGE.text))
