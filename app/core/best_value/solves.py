"""Runs the main search and the blind ones side by side, and chooses the schedule."""

from dataclasses import dataclass
from fractions import Fraction
from threading import Lock
from typing import NamedTuple

import numpy as np

from app.core.best_value import params
from app.core.best_value.budget import Mandate
from app.core.best_value.problem import Instance, Table
from app.core.best_value.search import search
from app.core.best_value.tender import Schedule, Tender
from app.core.best_value.unassigned import place_leftovers
from app.core.errors import TooLargeError
from app.core.numbers import Ints
from app.core.parallel import Pause, Progress, for_each


class Solved(NamedTuple):
    """What one search found. The two are equal if it proved its optimum."""

    value: Fraction
    bound: Fraction


@dataclass(frozen=True)
class Outcome:
    schedule: Schedule
    bound: Fraction
    without: list[Solved]
    """By supplier."""


def solve_tender(table: Table, engine: str, progress: Progress, threads: int) -> Outcome:
    """The schedule is the best of the main search's and the blind ones, so that no bidder loses."""
    tender = table.tender
    left_out: list[int | None] = [None, *range(len(tender.suppliers))]
    weights = [int(params.BUDGET.main_factor), *(1 for _ in tender.suppliers)]
    best = _Best()

    def run(_: None, turn: int, pause: Pause) -> Solved:
        schedule, bound = solve_one(table, left_out[turn], engine, pause)
        if engine == "exact" and bound < schedule.value:
            raise TooLargeError(
                "engine",
                "`exact` could not prove every optimum within its budget; raise effort, or use "
                "`certified`, whose result says what a lie could gain",
            )
        best.offer(schedule, turn)
        return Solved(schedule.value, bound)

    main, *without = for_each(weights, lambda: None, run, progress, threads)
    schedule = settle(table, best.schedule())
    return Outcome(schedule, min(main.bound, schedule.value), without)


def solve_one(
    table: Table, without: int | None, engine: str, pause: Pause
) -> tuple[Schedule, Fraction]:
    """A schedule that gives one supplier nothing, and a bound on all such schedules."""
    tender, seed = table.tender, 0 if without is None else without + 1
    mandate = Mandate(tender.posting.options.effort, engine == "exact", without is None, seed)

    def searched(*, lenient: bool) -> tuple[Schedule, float]:
        instance = table.problem(without, lenient=lenient)
        owners, gap = search(instance, mandate, pause)
        return tender.schedule(_owners_in(tender, instance, owners)), gap

    schedule, gap = searched(lenient=True)
    bound = max(Fraction(0), schedule.value - Fraction(gap))
    if not tender.keeps_limits(schedule):  # It used the room that is allowed for rounded sizes.
        schedule = searched(lenient=False)[0]
        assert tender.keeps_limits(schedule)
    return schedule, min(bound, schedule.value)


def settle(table: Table, schedule: Schedule) -> Schedule:
    """Drop each winner whose jobs are cheaper at the reserve, and place what costs nothing."""
    tender = table.tender
    shares = {owner: tender.share(schedule, owner) for owner in schedule.works}
    dear = [
        owner
        for owner, share in shares.items()
        if tender.suppliers[owner].handicap * share.cost > share.reserve_value
    ]
    if dear:
        is_dropped = np.isin(schedule.owners, dear)
        schedule = tender.schedule(np.where(is_dropped, tender.reserve, schedule.owners))
    return place_leftovers(table, schedule)


class _Best:
    """Keeps the schedule of least value, and of those the earliest, in whatever order they come."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._held: list[tuple[Fraction, int, Schedule]] = []

    def offer(self, schedule: Schedule, turn: int) -> None:
        with self._lock:
            self._held = [min([*self._held, (schedule.value, turn, schedule)])]

    def schedule(self) -> Schedule:
        return self._held[0][2]


def _owners_in(tender: Tender, instance: Instance, owners: Ints) -> Ints:
    everyone = np.full(len(tender.category_of), tender.reserve)
    everyone[instance.jobs] = instance.owners[owners]
    return everyone
