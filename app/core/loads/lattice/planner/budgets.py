"""How many operations an auction may take, by its size and the buyer's `effort`.

An operation is a nanosecond or two of one core. Operations are counted and never timed, so a
request always gets the same plan. The constants were set with `benchmarks/`.
"""

from typing import NamedTuple

from app.core.objectives import is_bottleneck
from app.core.topology import PlanRequest


class _Effort(NamedTuple):
    scale: float
    """Multiplies the usual operations. Each level is about 30 times the one before."""
    small_ceiling: float
    """The most operations of any auction of up to 200 jobs and 60 bidders."""
    ceiling: float
    """The most operations of an auction of any size, unless no lattice is that cheap."""
    trials: int
    """The most lattices tried. More find smaller gaps, and take longer to plan."""
    samples: int
    """The sets of made-up bids that each is tried on. Fewer choose more by chance."""


_EFFORTS = {
    "fast": _Effort(scale=0.03, small_ceiling=1e8, ceiling=4e9, trials=12, samples=3),
    "balanced": _Effort(scale=1.0, small_ceiling=1e9, ceiling=2e10, trials=48, samples=5),
    "best": _Effort(scale=30.0, small_ceiling=2e10, ceiling=1e11, trials=120, samples=8),
}
# Jobs are lumpy once the largest fills this much of the mean work, and wholly so at twice that.
# Below it, the gap of a lattice hardly depends on the bids.
_LUMPY = 0.25
# In a union with price-ordered ranges, the part of the ceiling that is left to the lattice.
_LATTICE_PART = 0.3


class Budget(NamedTuple):
    lumpiness: float
    """From 0, where all jobs are small beside the mean work, to 1."""
    usual: float
    """The operations that are worth spending to close a gap of 0.3%."""
    ceiling: float
    """The most operations of an auction on the lattice, under any made-up bids."""
    sequences: float
    """The same for the price-ordered ranges together, or 0 if there are to be none."""
    planning: float
    """The part of the auction's operations, and of the usual ones, that trials may add."""
    trials: int
    samples: int


def budget_for(request: PlanRequest) -> Budget:
    effort, bidders, jobs = (
        _EFFORTS[request.options.effort],
        request.bidder_count,
        len(request.sizes),
    )
    largest = int(request.sizes[-1]) * bidders / int(request.sizes.sum())
    lumpiness = min(1.0, max(0.0, largest / _LUMPY - 1))
    # Payments grow with the bidders, and a buyer with more jobs will wait a little longer. The
    # factors put 200 x 20 near 0.2 s and 10,000 x 100 near 1 s. Lumpy jobs gain more from a wider
    # lattice, and get up to five times as much.
    usual = 6e5 * max(bidders, 12) ** 1.5 + 1.4e6 * min(jobs, 500)
    usual = effort.scale * min(usual * (1 + 4 * lumpiness), 1e10)
    # Past 200 jobs or 60 bidders, the ceiling grows as the usual operations do. Lumpy jobs stop
    # at half the usual limit, since their cost under real bids is foretold less well.
    growth = max(1, jobs / 200, (bidders / 60) ** 1.5)
    ceiling = min(32 * usual, effort.small_ceiling * growth, effort.ceiling / (1 + lumpiness))
    sequences = 0.0
    if lumpiness and is_bottleneck(request.options.objective):
        sequences = min(ceiling, effort.small_ceiling)
        ceiling -= (1 - _LATTICE_PART) * sequences
    return Budget(
        lumpiness=lumpiness,
        usual=min(usual, ceiling / 2),
        ceiling=ceiling,
        sequences=sequences,
        planning=0.15 + 0.25 * lumpiness,
        trials=effort.trials,
        samples=effort.samples,
    )
