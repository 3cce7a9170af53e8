"""A lower bound on makespan from weights on the jobs: the dual of the configuration LP.

Give each job any weight. A machine holds no more weight than the best knapsack of its capacity, so
capacities whose knapsacks together weigh less than all jobs have no schedule. One dynamic program
gives the knapsacks of all capacities. It counts sizes in cells and rounds them down, which only
makes the knapsacks heavier.

The weights are sought by subgradient steps: a job that no knapsack takes gains weight, and one that
several take loses some. That search only steers, and the test itself is in whole numbers. It uses
no operation whose rounding differs between platforms, so a record's bound can be recomputed.

Complexity: a fixed number of rounds, each of jobs x (cells + machines).
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import non_allocating
from app.core.numbers import Floats, Ints

# More cells and rounds sharpen the bound, in proportion to the time that they take.
_ENTRIES = 100_000
_LEAST_CELLS, _MOST_CELLS = 512, 4096
_ROUNDS = 200
# A weight's first relative change, and the factor by which that shrinks each round.
_CHANGE, _DECAY = 0.12, 0.975
# The part of a change that repeats the one before.
MOMENTUM = 0.7
# Each round aims to refute this much more of the capacities than is refuted so far.
_AIM = 0.001
_TOTAL_WEIGHT = 2**30


class Knapsacks(NamedTuple):
    """The most weight that fits in each number of cells."""

    cell: int
    heaviest: Ints
    """Its last entry is the weight of all jobs, and stands for any larger capacity."""

    def refute(self, capacities: Ints) -> bool:
        """Whether no schedule keeps these capacities."""
        cells = np.minimum(capacities // self.cell, len(self.heaviest) - 1)
        return bool(self.heaviest[cells].sum() < self.heaviest[-1])


def knapsacks_for(sizes: Ints, capacities: Floats, refuted: float) -> Knapsacks:
    """Weights meant to refute a larger fraction of the capacities than the `refuted` one."""
    cell = 1 + int(capacities.max()) // min(_MOST_CELLS, max(_LEAST_CELLS, _ENTRIES // len(sizes)))
    in_cells, room = sizes // cell, capacities / cell
    table = np.zeros((len(sizes) + 1, int(room.max()) + 1), np.int32)
    relative, trend = sizes / sizes.sum(), np.zeros(len(sizes))
    best, heaviest, change = 0.0, np.zeros(1, np.int64), _CHANGE
    for _ in range(_ROUNDS):
        # A running sum, since the order of `sum`'s additions depends on the processor.
        weights = (relative * (_TOTAL_WEIGHT / np.cumsum(relative)[-1])).astype(np.int32)
        total = int(weights.sum())
        fill(in_cells, weights, False, table)
        if (fraction := _fraction_refuted(table[-1], total, room, best)) > best:
            best, heaviest = fraction, np.append(table[-1], total).astype(np.int64)
        trend = MOMENTUM * trend + (1 - MOMENTUM)
        subtract_taken(in_cells, table, room * min(1.0, max(best, refuted) + _AIM), trend)
        relative *= np.maximum(0.5, 1 + change * trend)
        change *= _DECAY
    return Knapsacks(cell, heaviest)


@non_allocating
def fill(sizes: Ints, weights: np.ndarray, may_spill: bool, table: np.ndarray) -> None:
    """Write table[k, c]: the most weight of the first k jobs that fits in c cells.

    If jobs `may_spill`, one that is larger than the cells left counts as filling them.
    """
    for job in range(len(sizes)):
        before, after, size = table[job], table[job + 1], min(sizes[job], table.shape[1])
        spilled = np.int32(before[0] + weights[job] if may_spill else -(2**31))
        for cells in range(size):
            after[cells] = max(before[cells], spilled)
        # Slices keep the indexes from being negative, which lets the loop be vectorised.
        written, without, weight = after[size:], before[size:], weights[job]
        for cells in range(len(written)):
            written[cells] = max(without[cells], np.int32(before[cells] + weight))


@non_allocating
def _fraction_refuted(heaviest: np.ndarray, total: int, room: Floats, low: float) -> float:
    """About the largest fraction of the room that holds less than the total, or `low` if more."""
    high = 1.0
    for _ in range(16):
        middle, held = (low + high) / 2, 0
        for cells in room:
            held += heaviest[int(cells * middle)]
        low, high = (middle, high) if held < total else (low, middle)
    return low


@non_allocating
def subtract_taken(sizes: Ints, table: np.ndarray, room: Floats, trend: Floats) -> None:
    """Lower each job's `trend` once for every machine whose best knapsack takes it."""
    for machine in range(len(room)):
        cells = int(room[machine])
        for job in range(len(sizes) - 1, -1, -1):
            if table[job + 1, cells] != table[job, cells]:
                trend[job] -= 1 - MOMENTUM
                cells = max(0, cells - sizes[job])
