"""An upper bound on cover from weights on the jobs: the mirror image of `knapsacks`.

Give each job any weight. A machine needs at least the lightest set of jobs that meets its demand,
so demands whose lightest sets together weigh more than all jobs have no schedule. Sizes are counted
in cells and rounded up, which only makes those sets lighter.

A dear machine's demand matters as much as a cheap one's, and may be a hundredth of it. So the
machines fall into *bands* by demand, and each band has a dynamic program with cells of its own.

A job that several sets take gains weight, and one that none takes loses some. As in `knapsacks`,
that search only steers, and the test is in whole numbers and alike on every platform.

Complexity: a fixed number of rounds, each of jobs x (bands x cells + machines).
"""

from typing import NamedTuple

import numpy as np

from app.core.loads.bounds.knapsacks import MOMENTUM, fill, subtract_taken
from app.core.numbers import Floats, Ints

# More cells and rounds sharpen the bound, in proportion to the time that they take.
_ENTRIES = 100_000
_LEAST_CELLS, _MOST_CELLS = 512, 2048
_ROUNDS = 200
# A band's demands lie within this factor, but the last band takes all that are left.
_BAND_FACTOR, _MOST_BANDS = 4, 6
# A weight's first relative change, and the factor by which that shrinks each round.
_CHANGE, _DECAY = 0.25, 0.975
# Each round tries these fractions of the demands that are refuted so far, and aims at the second.
_TRIED = np.array([0.9997, 0.999, 0.998, 0.996, 0.992, 0.984, 0.968, 0.936, 0.87])[:, None]
_TOTAL_WEIGHT, _UNREACHED = 2**29, 2**30


class Coverings(NamedTuple):
    """For each band, the least weight that fills each number of its cells."""

    band: Ints
    cell: Ints
    """Per machine: its band, and that band's cell."""
    lightest: Ints
    """(bands, cells). The last entry also stands for any larger demand."""
    total: int
    """The weight of all jobs."""

    def refute(self, demands: Ints) -> np.ndarray:
        """Whether no schedule meets these demands, for each row of them."""
        cells = np.minimum(-(-demands // self.cell), self.lightest.shape[1] - 1)
        return np.asarray(self.lightest[self.band, cells].sum(axis=-1) > self.total)


def coverings_for(sizes: Ints, demands: Floats, reached: float) -> Coverings:
    """Weights meant to refute a small fraction of the falling `demands`, down to `reached`."""
    count = min(_MOST_CELLS, max(_LEAST_CELLS, _ENTRIES // len(sizes)))
    band, tops = np.zeros(len(demands), np.int64), [float(demands[0])]
    for machine, demand in enumerate(demands.tolist()):
        if demand * _BAND_FACTOR < tops[-1] and tops[-1] > count and len(tops) < _MOST_BANDS:
            tops.append(demand)
        band[machine] = len(tops) - 1
    cells = np.array([1 + int(top) // count for top in tops])
    in_cells, members = -(-sizes // cells[:, None]), [band == at for at in range(len(tops))]
    # The tables hold weights turned negative, so that the heaviest entry is the lightest set.
    tables = np.zeros((len(tops), len(sizes) + 1, count + 1), np.int32)
    tables[:, 0, 1:] = -_UNREACHED

    relative, trend = np.minimum(sizes, demands[0]), np.zeros(len(sizes))
    best = Coverings(band, cells[band], np.zeros((len(tops), 1), np.int64), 0)
    refuted, change = 1.0, _CHANGE
    for _ in range(_ROUNDS):
        weights = (relative * (_TOTAL_WEIGHT / np.cumsum(relative)[-1])).astype(np.int32)
        for own_sizes, table in zip(in_cells, tables, strict=True):
            fill(own_sizes, -weights, True, table)
        found = best._replace(lightest=-tables[:, -1].astype(np.int64), total=int(weights.sum()))
        tried = np.ceil(demands * (refuted * _TRIED)).astype(np.int64)
        if gained := int(found.refute(tried).sum()):
            best, refuted = found, refuted * float(_TRIED[gained - 1, 0])
            if refuted <= reached:
                break
        aim = np.ceil(demands * (refuted * _TRIED[1]) / best.cell).clip(max=count)
        trend = MOMENTUM * trend + (1 - MOMENTUM)
        for own_sizes, table, machines in zip(in_cells, tables, members, strict=True):
            subtract_taken(own_sizes, table, aim[machines], trend)
        relative *= np.minimum(2.0, 1 - change * trend)
        change *= _DECAY
    return best
