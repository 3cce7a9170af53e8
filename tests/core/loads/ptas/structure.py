"""The properties of integral schedules in the paper's section 3, as predicates.

The engine does not call these. They say which schedules its graph must hold for the ratio to
follow, and the tests hold the graph to them. `gaps` gives the sets J^t, and `respects` is
Definition 2. Almost consistent, good, quasi-consistent and structured are 10, 11, 13 and 14.

Two things are added to the paper. Idle machines come first, with magnitude minus infinity. And
the jobs below the first window form a gap J^0, which is packed into alternative jobs like the rest.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from app.core.loads.ptas.classes import (
    Chain,
    alternative_jobs,
    alternative_mini_classes,
    ceil_log2,
    jobs_of,
    mega_class,
    mini_classes,
)
from app.core.loads.ptas.magnitudes import (
    ActiveClasses,
    Magnitude,
    classes_added_by,
    is_magnitude_vector,
    signature_vector,
)


@dataclass(frozen=True)
class Schedule:
    """An integral schedule of ascending sizes. Machines count from 0, slowest first."""

    sizes: Sequence[int]
    machine_of: Sequence[int]
    machines: int

    @cached_property
    def works(self) -> list[int]:
        works = [0] * self.machines
        for size, machine in zip(self.sizes, self.machine_of, strict=True):
            works[machine] += size
        return works


def gaps(sizes: Sequence[int], magnitudes: Sequence[Magnitude], r: int) -> list[list[range]]:
    """The alternative jobs of each set J^t that has a job."""
    runs = (run for run in _classes(magnitudes, r) if run.alternative)
    return [jobs for run in runs if (jobs := alternative_jobs(sizes, run.first, run.last))]


def chains(sizes: Sequence[int], magnitudes: Sequence[Magnitude], r: int) -> Iterator[Chain]:
    """The mini-classes and the alternative mini-classes that a magnitude vector brings."""
    for alternatives in gaps(sizes, magnitudes, r):
        yield from alternative_mini_classes(sizes, alternatives, r)
    for run in _classes(magnitudes, r):
        if not run.alternative:
            yield from mini_classes(sizes, jobs_of(sizes, run.first, run.last), r)


def respects(schedule: Schedule, alternatives: Sequence[range]) -> bool:
    """Definition 2: the jobs within an alternative job share a machine."""
    return all(len({schedule.machine_of[job] for job in jobs}) == 1 for jobs in alternatives)


def is_almost_consistent(schedule: Schedule, magnitudes: Sequence[Magnitude], r: int) -> bool:
    """Definition 10: no job is above its machine's magnitude, which follows the work."""
    return _follows_works(schedule, magnitudes, r) and _is_capped(schedule, magnitudes, r)


def is_good(schedule: Schedule, magnitudes: Sequence[Magnitude], r: int) -> bool:
    """Definition 11, for this magnitude vector."""
    return (
        is_almost_consistent(schedule, magnitudes, r)
        and _places_small_jobs_early(schedule, magnitudes, r, within=4)
        and all(respects(schedule, gap) for gap in gaps(schedule.sizes, magnitudes, r))
    )


def is_quasi_consistent(schedule: Schedule, magnitudes: Sequence[Magnitude], r: int) -> bool:
    """Definition 13: no job is above the magnitude after its machine's, or above the last."""
    highest = magnitudes[-1]
    following = [min((a for a in magnitudes if a > own), default=highest) for own in magnitudes]
    return _follows_works(schedule, magnitudes, r) and _is_capped(schedule, following, r)


def is_structured(schedule: Schedule, magnitudes: Sequence[Magnitude], r: int) -> bool:
    """Definition 14, for this magnitude vector."""
    return (
        is_quasi_consistent(schedule, magnitudes, r)
        and _places_small_jobs_early(schedule, magnitudes, r, within=5)
        and all(respects(schedule, gap) for gap in gaps(schedule.sizes, magnitudes, r))
        and schedule.works == sorted(schedule.works)
        and all(
            schedule.machine_of[earlier.start] <= schedule.machine_of[later.start]
            for chain in chains(schedule.sizes, magnitudes, r)
            for earlier, later in pairwise(chain)
        )
    )


def _classes(magnitudes: Sequence[Magnitude], r: int) -> Iterator[ActiveClasses]:
    previous = -math.inf
    for _, magnitude in signature_vector(magnitudes):
        yield from classes_added_by(magnitude, previous, r)
        previous = magnitude


def _follows_works(schedule: Schedule, magnitudes: Sequence[Magnitude], r: int) -> bool:
    return is_magnitude_vector(magnitudes, r) and all(
        schedule.works[machine] > 0 and abs(magnitude - ceil_log2(schedule.works[machine])) <= 1
        for machine, magnitude in signature_vector(magnitudes)
    )


def _is_capped(schedule: Schedule, caps: Sequence[Magnitude], r: int) -> bool:
    placed = zip(schedule.sizes, schedule.machine_of, strict=True)
    return all(mega_class(size) <= caps[machine] + r for size, machine in placed)


def _places_small_jobs_early(
    schedule: Schedule, magnitudes: Sequence[Magnitude], r: int, within: int
) -> bool:
    """Whether the jobs below each window are placed before `within` more magnitudes begin."""
    signature = signature_vector(magnitudes)
    return all(
        schedule.machine_of[job] < too_late
        for (_, magnitude), (too_late, _) in zip(signature, signature[within:], strict=False)
        for job in jobs_of(schedule.sizes, -math.inf, magnitude - r - 1)
    )
