"""Matches the names in a table of prices to the jobs' categories."""

import re
import unicodedata
from collections.abc import Sequence
from difflib import get_close_matches
from functools import cached_property

from app.service.readers.source import Source, listing, quoted
from app.service.readers.tables.ids import require_text

_EVERY = ("all", "any", "*", "alle", "tous", "todos")
_SEPARATORS = [re.compile(mark) for mark in (r"[;|\n]", ",", r"/| and | & | \+ ", " ")]
_LONGEST_LIST = 2**17


def matched_form(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split()).casefold()


class Categories:
    """The jobs' categories, if the owner gives them. If not, every name is one."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.are_known = source.categories is not None
        self.units = source.categories or {}
        self._by_form = {matched_form(name): name for name in reversed(list(self.units))}
        self._lists: dict[str, tuple[list[str], list[str]]] = {}
        self._left_out: dict[str, None] = {}

    def find(self, name: str) -> str | None:
        """The category that the whole of a name stands for."""
        return name if name in self.units else self._by_form.get(matched_form(name[:20_000]))

    def split(self, cell: str) -> tuple[list[str], list[str]]:
        """The categories that a cell lists, and its names that match none."""
        if cell not in self._lists:
            self._lists[cell] = self._split(cell, _SEPARATORS)
        return self._lists[cell]

    def _split(self, text: str, marks: Sequence[re.Pattern[str]]) -> tuple[list[str], list[str]]:
        if found := self.find(text):
            return [str(found)], []
        if marks is _SEPARATORS and text.lower() in _EVERY and self.are_known:
            return list(self.units), []
        if not marks or not self.are_known or len(text) > _LONGEST_LIST:
            return [], [text]
        parts = [self._split(part.strip(), marks[1:]) for part in marks[0].split(text) if part]
        listed, others = ([name for part in parts for name in part[side]] for side in (0, 1))
        # A slash or a space may be part of a name, and so parts only names that all match.
        return (listed, others) if listed and (len(marks) > 2 or not others) else ([], [text])

    def listed_in(
        self, cell: str, row: int, column: str | None = None, *, may_be_list: bool = False
    ) -> list[str]:
        """The categories that a priced cell names. Refuses a name that matches none.

        `column` is the cell's, if the table could be read without it.
        """
        source = self._source
        require_text(cell, "category", row, source)
        if not self.are_known:
            names = re.split(r" *[,;|\n] *", cell) if may_be_list else [str(cell)]
            return [self._by_form.setdefault(matched_form(name), name) for name in names if name]
        listed, others = self.split(cell)
        if others and not source.skip_unmatched:
            ignore = f"; if the column does not apply, {source.ignoring(column)}" if column else ""
            raise source.error(f"{quoted(others[0])} {self._advice(others[0])}{ignore}", row)
        self._left_out |= dict.fromkeys(others[:100])
        return listed

    def _advice(self, name: str) -> str:
        source = self._source
        if header := self.job_column_with(name):
            return (
                f"matches no category of the jobs, but stands in their column {quoted(header)}; "
                f"to price by that column, {source.remedy_for_jobs('category_column', header)}"
            )
        near = get_close_matches(name[:100], [known[:100] for known in list(self.units)[:1000]], 1)
        return (
            f"matches no category of the jobs ({listing(list(self.units)[:9])}); "
            + (f"if it means {quoted(near[0])}, write that" if near else "correct it")
            + f", or to leave out such prices, {source.remedy('skip_unmatched', '')}"
        )

    def job_column_with(self, cell: str) -> str | None:
        """The unused column of the jobs that holds the name, or the first of a list."""
        names = (cell[:1000], re.split(r"[,;|/\n]", cell[:1000])[0])
        return next(filter(None, (self._job_texts.get(matched_form(n)) for n in names)), None)

    @cached_property
    def _job_texts(self) -> dict[str, str]:
        columns = reversed(list((self._source.job_columns or {}).items()))
        return {
            matched_form(text[:1000]): header for header, texts in columns for text in texts or ()
        }

    def announce(self) -> None:
        if names := list(self._left_out):
            self._source.note(f"the prices for {listing(names[:9])} match no job and were left out")
