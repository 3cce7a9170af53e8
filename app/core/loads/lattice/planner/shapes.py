"""The family of id-ordered lattices among which the planner looks, as a few parameters."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from app.core.chains.lattices import ChainSpec
from app.core.loads.lattice.recipe import LatticeSpec, size_classes
from app.core.topology import PlanRequest

_NO_JOB = 2.0**20


class Shape(NamedTuple):
    """Giants in classes, a chain of medium jobs, and a body of chains by size that keep pace."""

    giant_above: float = _NO_JOB
    """A job above this many times the mean work is a giant, and can wait for a fast bidder."""
    class_percent: int = 150
    """The largest size of a class of giants, as a percentage of its smallest."""
    medium_above: float = _NO_JOB
    """Other jobs above this many times the mean work make one chain that need not keep pace."""
    body_chains: int = 1
    fine_part: float = 1.0
    """The last chain's part of the body's work, against what equal bundle counts would give it."""
    slack: float = 0.25
    """How far a body chain may stray from the others' pace, in bundles."""
    fine_slack: float | None = 0.0
    """How much further the last chain may stray. None is any distance."""
    bundles_per_bidder: int = 256


# The values of each parameter, from the coarse and cheap to the fine and dear. Neighbours differ
# in cost by a factor of 1.5 to 4, so that each move can be told from chance.
_VALUES: dict[str, tuple[Any, ...]] = {
    "giant_above": (_NO_JOB, 2.0, 1.4, 1.0, 0.7, 0.5, 0.35, 0.25, 0.17, 0.1),
    "class_percent": (400, 200, 150, 125, 112, 105, 102, 101, 100),
    "medium_above": (_NO_JOB, 0.7, 0.5, 0.35, 0.25, 0.17, 0.1),
    "body_chains": (1, 2, 3, 4, 5, 6, 7),
    "fine_part": (0.25, 0.5, 1.0, 2.0, 4.0),
    "slack": (0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0),
    "fine_slack": (0.0, 1.0, 2.0, 4.0, 8.0, 16.0, None),
    "bundles_per_bidder": (1, 3, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096),
}
BODY_PARAMETERS = Shape._fields[Shape._fields.index("body_chains") :]


def varied(shape: Shape, parameter: str, direction: int) -> Iterator[Shape]:
    """The shapes met as one parameter gets finer (direction 1) or coarser (-1)."""
    values = _VALUES[parameter][::direction]
    for value in values[values.index(getattr(shape, parameter)) + 1 :]:
        yield shape._replace(**{parameter: value})


def lattice_for(request: PlanRequest, shape: Shape, max_grain: int = 2**62) -> LatticeSpec | None:
    """The shape's chains for these jobs, or None if its giants need too many classes."""
    sizes, bidders, mean = request.sizes, request.bidder_count, mean_work(request)
    giant = min(int(mean * shape.giant_above), int(sizes[-1]))
    edges = [min(int(mean * shape.medium_above), giant), giant]
    count, not_giants = np.searchsorted(sizes, edges, side="right").tolist()
    classes = size_classes(sizes[not_giants:], Fraction(shape.class_percent, 100))
    if classes is not None and count < not_giants:
        classes += (ChainSpec(not_giants - count),)
    if classes is None or count == 0:
        return classes

    # Bundles are fine enough for the bidders that the giants leave free.
    body = sizes[:count]
    free_bidders = max(bidders // 4, bidders - (len(sizes) - not_giants), 1)
    total = int(body.sum())
    grain = min(max_grain, total // (free_bidders * shape.bundles_per_bidder))
    if shape.body_chains == 1:
        return (*classes, ChainSpec(count, "mixed", grain if grain > body[0] else 0))

    # Chains get about equal numbers of bundles, a job smaller than the grain being part of one.
    bundles = np.cumsum(np.minimum(body, max(1, grain)) / max(1, grain))
    work = np.cumsum(body)
    even_fine = int(np.searchsorted(bundles, bundles[-1] / shape.body_chains))
    fine_work = min(0.9 * total, work[even_fine] * shape.fine_part)
    fine = min(count - 1, int(np.searchsorted(work, int(fine_work))))
    marks = np.linspace(bundles[fine], bundles[-1], shape.body_chains)[1:-1]
    ends = sorted({0, fine + 1, *np.searchsorted(bundles, marks).tolist(), count}, reverse=True)

    one_bundle = shape.body_chains / float(bundles[-1])
    chains = []
    for end, begin in pairwise(ends):
        extra = shape.fine_slack if begin == 0 else 0.0
        slack = None if extra is None else min(1.0, (shape.slack + extra) * one_bundle)
        chains.append(ChainSpec(end - begin, "mixed", grain if grain > body[begin] else 0, slack))
    return (*classes, *chains)


def mean_work(request: PlanRequest) -> float:
    """The mean work of the bidders that matter to the objective.

    One huge job leaves all bidders room under makespan. Under the other objectives it only takes
    its own bidder away, and the others still have to split the rest well.
    """
    work, bidders = int(request.sizes.sum()), request.bidder_count
    if request.options.objective.kind != "makespan":
        for size in request.sizes[:0:-1][: bidders - 1].tolist():
            if size * bidders <= 2 * work:
                break
            work, bidders = work - size, bidders - 1
    return work / bidders
