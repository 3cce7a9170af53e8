"""Mega-classes, mini-classes and alternative jobs: the opening of the paper's section 3.

Sizes are positive integers in ascending order, and a job is its index. The paper's epsilon is
2^-r. Every class boundary is decided exactly, so the classes are the same on every machine.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import count
from typing import TypeAlias

Chain: TypeAlias = tuple[range, ...]
"""A mini-class in the order in which it is scheduled. An entry is a job or an alternative job."""


def ceil_log2(work: int) -> int:
    """The paper's alpha: the exponent of the rounded work."""
    return (work - 1).bit_length()


def mega_class(size: int) -> int:
    """The k with 2^k < size <= 2^(k+1)."""
    return ceil_log2(size) - 1


def dominates(higher: float, lower: float, r: int) -> bool:
    """Whether every job of mega-class `lower` is below epsilon times every job of `higher`."""
    return higher > lower + r


def mini_class(size: int, r: int) -> tuple[int, int]:
    """The (k, l) with 2^k (1 + epsilon)^l < size <= 2^k (1 + epsilon)^(l+1)."""
    k = mega_class(size)
    return k, _exponent_to_reach(Fraction(2 * size, 2 ** (k + 1)), r) - 1


def mini_classes_per_mega_class(r: int) -> int:
    """The paper's lambda."""
    return _exponent_to_reach(Fraction(2), r)


def _exponent_to_reach(ratio: Fraction, r: int) -> int:
    """The least n with (1 + 2^-r)^n >= ratio, for a ratio in (1, 2] of 64-bit integers."""
    estimate = math.log1p(ratio - 1) / math.log1p(2.0**-r)
    nearest = round(estimate)
    if abs(estimate - nearest) > 1e-13 * estimate:
        return math.ceil(estimate)
    if nearest * r <= 64:
        return nearest if Fraction(2**r + 1, 2**r) ** nearest >= ratio else nearest + 1
    # No higher power has so small a denominator, so enough digits will tell the two apart.
    for digits in count(120, 120):
        with localcontext(prec=digits):
            base = Decimal(2**r + 1) / 2**r
            exponent = (Decimal(ratio.numerator) / ratio.denominator).ln() / base.ln()
            if abs(exponent - round(exponent)) > Decimal(10) ** (60 - digits):
                break
    return int(exponent) + 1


def jobs_below(sizes: Sequence[int], k: float) -> int:
    """How many jobs lie in mega-classes below k, which may be infinite."""
    return bisect_right(sizes, 2**k)


def jobs_of(sizes: Sequence[int], first: float, last: float) -> range:
    """The jobs of mega-classes `first` to `last`."""
    return range(jobs_below(sizes, first), jobs_below(sizes, last + 1))


def mini_classes(sizes: Sequence[int], jobs: range, r: int) -> Iterator[Chain]:
    """Split the jobs of whole mega-classes into their mini-classes."""
    for members in _runs_of_one_mini_class(sizes, jobs, r):
        yield tuple(range(job, job + 1) for job in members)


def alternative_jobs(sizes: Sequence[int], first: float, last: int) -> list[range]:
    """Pack mega-classes `first` to `last` by Next-Fit Increasing, into bins of 2^(last+1)."""
    jobs = jobs_of(sizes, first, last)
    packed: list[range] = []
    start, room = jobs.start, 2 ** (last + 1)
    for job in jobs:
        if sizes[job] > room:
            packed.append(range(start, job))
            start, room = job, 2 ** (last + 1)
        room -= sizes[job]
    return [*packed, range(start, jobs.stop)] if jobs else []


def alternative_mini_classes(
    sizes: Sequence[int], alternatives: Sequence[range], r: int
) -> Iterator[Chain]:
    """Split alternative jobs into mini-classes by their total size. Equal ones go by index."""
    ranked = sorted((sum(sizes[job] for job in jobs), jobs.start, jobs) for jobs in alternatives)
    totals = [total for total, _, _ in ranked]
    for members in _runs_of_one_mini_class(totals, range(len(totals)), r):
        yield tuple(ranked[member][2] for member in members)


def _runs_of_one_mini_class(sizes: Sequence[int], among: range, r: int) -> Iterator[range]:
    start = among.start
    while start < among.stop:
        # A mini-class spans a factor of at most 1 + epsilon.
        beyond = bisect_right(sizes, sizes[start] + (sizes[start] >> r), start, among.stop)
        stop = beyond
        if sizes[beyond - 1] != sizes[start]:
            own = mini_class(sizes[start], r)
            stop = bisect_right(sizes, own, start, beyond, key=lambda size: mini_class(size, r))
        yield range(start, stop)
        start = stop
