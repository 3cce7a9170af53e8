"""Magnitude vectors (Definition 3), and the short ones that the graph carries (section 4)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from app.core.loads.ptas.classes import dominates, jobs_of

Magnitude: TypeAlias = float
"""An integer, or one of the two infinities."""


def is_magnitude_vector(magnitudes: Sequence[Magnitude], r: int) -> bool:
    """Definition 3, for a_1 to a_m: a magnitude stays, or dominates the one before it."""
    return all(
        after == before or dominates(after, before, r) for before, after in pairwise(magnitudes)
    )


def signature_vector(magnitudes: Sequence[Magnitude]) -> list[tuple[int, int]]:
    """The pairs (xi, nu): each finite magnitude, after the first machine that has it.

    Machines count from 0. Idle ones come first, and have magnitude minus infinity.
    """
    changes = enumerate(pairwise([-math.inf, *magnitudes]))
    return [(machine, int(after)) for machine, (before, after) in changes if after != before]


def allowed_magnitudes(sizes: Sequence[int]) -> list[int]:
    """The finite components of Corollary 17: within 1 of what Lemma 16 allows a work to have."""
    rounded = [k + 1 for k in range(-1, sizes[-1].bit_length()) if jobs_of(sizes, k, k)]
    offsets = range(-1, (len(sizes) - 1).bit_length() + 2)
    return sorted({exponent + offset for exponent in rounded for offset in offsets})


class ActiveClasses(NamedTuple):
    """A run of mega-classes, scheduled job by job or as alternative jobs."""

    first: Magnitude
    last: int
    alternative: bool


def classes_added_by(magnitude: int, previous: Magnitude, r: int) -> Iterator[ActiveClasses]:
    """The gap between two successive magnitudes, then the classes that only the higher reaches."""
    if magnitude - previous >= 2 * r + 2:
        yield ActiveClasses(previous + r + 1, magnitude - r - 1, alternative=True)
    yield ActiveClasses(max(magnitude - r, previous + r + 1), magnitude + r, alternative=False)


@dataclass(frozen=True)
class ShortMagnitudeVector:
    """The paper's psi: a machine's magnitude at index 5, the five before it, and the next."""

    components: tuple[Magnitude, ...]

    @classmethod
    def starting_with(cls, magnitude: int, following: Magnitude) -> "ShortMagnitudeVector":
        """The vector of the first machine."""
        return cls((-math.inf,) * 5 + (magnitude, following))

    def shifted(self, following: Magnitude) -> "ShortMagnitudeVector":
        """The vector of the next machine, if its magnitude is higher."""
        return ShortMagnitudeVector((*self.components[1:], following))

    def active_mega_classes(self, r: int) -> Iterator[ActiveClasses]:
        """The paper's A(psi), ascending. An infinite component is near no class."""
        lowest = self.components[0]
        if math.isfinite(lowest):
            yield ActiveClasses(lowest - r, int(lowest) + r, alternative=False)
        for previous, magnitude in pairwise(self.components):
            if math.isfinite(magnitude):
                yield from classes_added_by(int(magnitude), previous, r)
