"""The family of lattices among which the planner looks, as a few dials."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from app.core.lattice.recipe import LatticeSpec, size_classes
from app.core.search.chains import ChainSpec
from app.core.topology import PlanRequest

# A job is a giant if it exceeds this many average shares.
_GIANT_SHARES = (2.0**20, 2.0, 1.4, 1.0, 0.7, 0.5, 0.35, 0.25, 0.17, 0.1)
_GIANT_SPREADS = tuple(
    Fraction(percent, 100) for percent in (400, 200, 150, 125, 112, 105, 102, 101, 100)
)
# Other jobs above this many average shares make one chain that need not keep pace.
_MEDIUM_SHARES = (2.0**20, 0.7, 0.5, 0.35, 0.25, 0.17, 0.1)
_BODY_CHAINS = (1, 2, 3, 4, 5, 6, 7)
# The finest chain's part of the body's work, relative to what equal steps would give it.
_FINE_PARTS = (0.25, 0.5, 1.0, 2.0, 4.0)
# In steps of the coarsest chain.
_SLACKS = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0)
_FINE_SLACKS = (0.0, 1.0, 2.0, 4.0, 8.0, 16.0, None)
_STEPS_PER_SHARE = (1, 3, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096)


class Shape(NamedTuple):
    """Indexes into the tables above. Higher is finer, and dearer."""

    giants: int = 0
    spread: int = 2
    medium: int = 0
    chains: int = 0
    fine_part: int = 2
    slack: int = 1
    fine_slack: int = 0
    grain: int = 7


_DIALS = (
    _GIANT_SHARES,
    _GIANT_SPREADS,
    _MEDIUM_SHARES,
    _BODY_CHAINS,
    _FINE_PARTS,
    _SLACKS,
    _FINE_SLACKS,
    _STEPS_PER_SHARE,
)


def turned(shape: Shape, dial: int, direction: int) -> Iterator[Shape]:
    """The shapes met as one dial is turned to its end."""
    end = len(_DIALS[dial]) if direction > 0 else -1
    for setting in range(shape[dial] + direction, end, direction):
        yield shape._replace(**{shape._fields[dial]: setting})


def lattice_for(request: PlanRequest, shape: Shape) -> LatticeSpec | None:
    """Giants in classes of their own, then a body of chains by size that keep pace."""
    sizes, bidders = request.sizes, request.bidder_count
    share = int(sizes.sum()) / bidders
    giant = min(int(share * _GIANT_SHARES[shape.giants]), int(sizes[-1]))
    edges = [min(int(share * _MEDIUM_SHARES[shape.medium]), giant), giant]
    count, not_giants = np.searchsorted(sizes, edges, side="right").tolist()
    classes = size_classes(sizes[not_giants:], _GIANT_SPREADS[shape.spread])
    if classes is not None and count < not_giants:
        classes += (ChainSpec(not_giants - count),)
    if classes is None or count == 0:
        return classes

    # Steps are fine enough for the bidders that the giants leave free.
    body = sizes[:count]
    free_bidders = max(bidders // 4, bidders - (len(sizes) - not_giants), 1)
    total = int(body.sum())
    grain = total // (free_bidders * _STEPS_PER_SHARE[shape.grain])
    chain_count = _BODY_CHAINS[shape.chains]
    if chain_count == 1:
        return (*classes, ChainSpec(count, "mixed", grain if grain > body[0] else 0))

    # Chains get about equal numbers of steps, a job smaller than the grain being part of one.
    steps = np.cumsum(np.minimum(body, max(1, grain)) / max(1, grain))
    work = np.cumsum(body)
    even_fine = int(np.searchsorted(steps, steps[-1] / chain_count))
    fine_work = min(0.9 * total, work[even_fine] * _FINE_PARTS[shape.fine_part])
    fine = min(count - 1, int(np.searchsorted(work, int(fine_work))))
    marks = np.linspace(steps[fine], steps[-1], chain_count)[1:-1]
    ends = sorted({0, fine + 1, *np.searchsorted(steps, marks).tolist(), count}, reverse=True)

    one_step = chain_count / float(steps[-1])
    chains = []
    for end, begin in pairwise(ends):
        extra = _FINE_SLACKS[shape.fine_slack] if begin == 0 else 0.0
        slack = None if extra is None else min(1.0, (_SLACKS[shape.slack] + extra) * one_step)
        chains.append(ChainSpec(end - begin, "mixed", grain if grain > body[begin] else 0, slack))
    return (*classes, *chains)
