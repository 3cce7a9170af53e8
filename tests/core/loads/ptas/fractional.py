"""Fractional schedules and FNFI: the tools of the paper's existence proof, sections 2 and 3.

As in the paper, they are no part of the algorithm. The tests follow the proof with them.
`is_valid` is (F1) and (F2). Consistent, favorable and compatible with FNFI are Definitions 5, 7
and 8.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

from app.core.loads.ptas.classes import ceil_log2, mega_class
from app.core.loads.ptas.magnitudes import Magnitude, is_magnitude_vector, signature_vector

Parts: TypeAlias = Mapping[int, int]
"""The positive amounts of one job, by machine: the paper's p_j X(j, i)."""


@dataclass(frozen=True)
class FractionalSchedule:
    sizes: Sequence[int]
    parts: Sequence[Parts]
    machines: int
    divisible: frozenset[int]
    """The paper's J_R. The other jobs are J_Z."""

    @cached_property
    def works(self) -> list[int]:
        return self.amounts(range(len(self.sizes)))

    def amounts(self, jobs: Sequence[int]) -> list[int]:
        """How much of these jobs each machine has."""
        return [
            sum(self.parts[job].get(machine, 0) for job in jobs) for machine in range(self.machines)
        ]

    def is_small(self, job: int, machine: int, r: int) -> bool:
        """Whether a job is at most epsilon times the machine's rounded work."""
        return self.sizes[job] << r <= 1 << ceil_log2(self.works[machine])


def is_valid(schedule: FractionalSchedule, r: int) -> bool:
    """Conditions (F1) and (F2): every job is placed, and only small ones are divisible."""
    return all(
        sum(parts.values()) == schedule.sizes[job]
        and (
            all(schedule.is_small(job, machine, r) for machine in parts)
            if job in schedule.divisible
            else len(parts) == 1
        )
        for job, parts in enumerate(schedule.parts)
    )


def is_consistent(schedule: FractionalSchedule, magnitudes: Sequence[Magnitude], r: int) -> bool:
    """Definition 5: no job is above its machine's magnitude, and a new magnitude is the work's."""
    return (
        is_magnitude_vector(magnitudes, r)
        and all(
            mega_class(size) <= magnitudes[machine] + r
            for size, parts in zip(schedule.sizes, schedule.parts, strict=True)
            for machine in parts
        )
        and all(nu == ceil_log2(schedule.works[xi]) for xi, nu in signature_vector(magnitudes))
    )


def is_favorable(schedule: FractionalSchedule, magnitudes: Sequence[Magnitude], r: int) -> bool:
    """Definition 7: little of the jobs below a window is left three magnitudes later."""
    signature = signature_vector(magnitudes)
    for (_, nu), (_, next_nu), (late, _) in zip(
        signature, signature[1:], signature[3:], strict=False
    ):
        small = [job for job, size in enumerate(schedule.sizes) if mega_class(size) < nu - r]
        if sum(schedule.amounts(small)[late:]) > 2 ** (next_nu + r + 1):
            return False
    return is_valid(schedule, r) and is_consistent(schedule, magnitudes, r)


def fnfi(sizes: Sequence[int], bounds: Sequence[int]) -> list[Parts]:
    """Fractional Next-Fit Increasing: pour the sizes, in order, into bounds of the same total."""
    room, machine = list(bounds), 0
    poured: list[Parts] = []
    for left in sizes:
        parts = {}
        while left:
            while not room[machine]:
                machine += 1
            parts[machine] = min(left, room[machine])
            room[machine] -= parts[machine]
            left -= parts[machine]
        poured.append(parts)
    return poured


def is_compatible_with_fnfi(schedule: FractionalSchedule) -> bool:
    """Definition 8: FNFI would leave the divisible jobs where they are."""
    jobs = sorted(schedule.divisible)
    poured = fnfi([schedule.sizes[job] for job in jobs], schedule.amounts(jobs))
    return poured == [schedule.parts[job] for job in jobs]


def round_fnfi(parts: Sequence[Parts]) -> list[int]:
    """Round-FNFI: each job goes whole to the first machine that has a part of it."""
    return [min(machines) for machines in parts]
