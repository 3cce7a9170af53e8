"""Tables with a row for each job, and the columns that carry the buyer's own text."""

from collections.abc import Callable, Collection, Sequence
from typing import TypeAlias

from app.service.exports.table import Cell, LazyRows, Table
from app.service.schemas import Job

Columns: TypeAlias = dict[str, Callable[[Job], Cell]]

_MOST_DETAIL_COLUMNS = 100
"""Jobs may each have their own names of details, and a column for each would square the file."""


def job_table(name: str, jobs: Sequence[Job], all_jobs: Sequence[Job], columns: Columns) -> Table:
    """`id`, `size`, these columns, and then `category` and the details, if the auction has any."""
    shown: Columns = {"id": lambda job: job.id, "size": lambda job: job.size, **columns}
    if any(job.category for job in all_jobs):
        shown["category"] = lambda job: job.category
    names = list(dict.fromkeys(name for job in all_jobs for name in job.details or ()))
    for detail in names[:_MOST_DETAIL_COLUMNS]:
        shown[_unused(detail, shown)] = _detail(detail)
    if others := set(names[_MOST_DETAIL_COLUMNS:]):
        shown[_unused("other_details", shown)] = _details_among(others)
    return Table(name, list(shown), LazyRows(jobs, lambda job: [of(job) for of in shown.values()]))


def _unused(name: str, taken: Collection[str]) -> str:
    while name in taken:
        name = f"details.{name}"
    return name


def _detail(name: str) -> Callable[[Job], Cell]:
    return lambda job: (job.details or {}).get(name)


def _details_among(names: set[str]) -> Callable[[Job], Cell]:
    def lines(job: Job) -> Cell:
        details = (job.details or {}).items()
        return "\n".join(f"{name}: {text}" for name, text in details if name in names) or None

    return lines
