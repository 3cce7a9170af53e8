"""The short magnitude vectors that each layer can have, with their status vectors.

A *window* is a short magnitude vector with the mini-classes of its active mega-classes. From one
machine to the next it stays or shifts: the two cases of a compatible pair. The paper lists all
O(n^8) vectors. These are left out here, and no schedule is lost with them:

- a magnitude that brings no job into the window;
- a magnitude that brings the same chains as a lower one, which frees no job later, forces none
  earlier, and leaves more choice for the next magnitude;
- a shift after every job has been reached;
- a vector that cannot be told from an earlier one in the layers that remain.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from app.core.loads.ptas.classes import (
    Chain,
    alternative_jobs,
    alternative_mini_classes,
    jobs_below,
    jobs_of,
    mega_class,
    mini_classes,
)
from app.core.loads.ptas.limits import MAX_STATES, Budget, OverLimitError
from app.core.loads.ptas.magnitudes import (
    ActiveClasses,
    Magnitude,
    ShortMagnitudeVector,
    allowed_magnitudes,
    classes_added_by,
)

# What listing each counts toward `MAX_PLANNING_OPERATIONS`. Raising one could refuse a stored plan.
_OPERATIONS_PER_WINDOW = 300
_OPERATIONS_PER_CHAIN = 100
_OPERATIONS_PER_PACKED_JOB = 8


@dataclass(frozen=True, eq=False)
class Window:
    """A status vector counts the scheduled entries of each chain.

    It is stored as one mixed-radix number, whose lowest digit is that of the smallest jobs.
    """

    psi: ShortMagnitudeVector
    chains: tuple[Chain, ...]
    jobs: range
    """The jobs in the chains. Smaller ones are already scheduled, and larger ones must wait."""

    @cached_property
    def status_vector_count(self) -> int:
        return math.prod(len(chain) + 1 for chain in self.chains)

    @cached_property
    def compatible_pair_count(self) -> int:
        """The pairs u <= u' of its status vectors."""
        return math.prod(math.comb(len(chain) + 2, 2) for chain in self.chains)

    def chains_dropped_by(self, following: "Window") -> int:
        """How many of the first chains are too small for the next window, and must be finished."""
        return sum(chain[0].start < following.jobs.start for chain in self.chains)


class Move(NamedTuple):
    """The windows of a machine and of the next one. Where they differ, it is a shift."""

    window: Window
    following: Window


def moves_by_layer(sizes: Sequence[int], layers: int, r: int, budget: Budget) -> list[list[Move]]:
    """For each layer, the moves that lie on a way from no job to all jobs."""
    finder = _WindowFinder(sizes, r, budget)
    shifts: dict[Window, list[Window]] = {}
    windows = finder.first_windows(layers - 1)
    moves = []
    for shifts_left in reversed(range(layers)):
        layer = []
        for window in windows:
            layer.append(Move(window, window))
            if shifts_left:
                if window not in shifts:
                    shifts[window] = finder.shifts(window, shifts_left - 1)
                layer += [Move(window, following) for following in shifts[window]]
        budget.spend(_OPERATIONS_PER_CHAIN * len(layer))
        moves.append(layer)
        windows = list(dict.fromkeys(move.following for move in layer))

    useful = {window for window in windows if window.jobs.stop == len(sizes)}
    for layer in reversed(moves):
        layer[:] = [move for move in layer if move.following in useful]
        useful = {move.window for move in layer}
    return moves


class _WindowFinder:
    """Makes each window once, and charges the budget for it."""

    def __init__(self, sizes: Sequence[int], r: int, budget: Budget) -> None:
        self.sizes, self.r, self.budget = sizes, r, budget
        self.allowed = allowed_magnitudes(sizes)
        self.states = 0
        self._chains: dict[Hashable, tuple[Chain, ...]] = {}
        self._next_magnitudes: dict[Magnitude, list[int]] = {}
        self._windows: dict[Hashable, Window] = {}

    def first_windows(self, shifts_left: int) -> list[Window]:
        lowest, highest = mega_class(self.sizes[0]), mega_class(self.sizes[-1])
        if highest - lowest <= 2 * self.r:
            starts = [(lowest + self.r, math.inf)]
        else:
            starts = [
                (magnitude, following)
                for magnitude in self.next_magnitudes(-math.inf)
                for following in self.next_magnitudes(magnitude) or (math.inf,)
            ]
        vectors = [ShortMagnitudeVector.starting_with(*start) for start in starts]
        return self._windows_of(vectors, shifts_left)

    def shifts(self, window: Window, shifts_left: int) -> list[Window]:
        magnitudes = self.next_magnitudes(window.psi.components[-1])
        return self._windows_of([window.psi.shifted(nu) for nu in magnitudes], shifts_left)

    def next_magnitudes(self, previous: Magnitude) -> list[int]:
        """The lowest allowed magnitude for each set of chains that can follow `previous`."""
        if previous not in self._next_magnitudes:
            lowest: dict[tuple[Chain, ...], int] = {}
            for magnitude in self.allowed:
                if magnitude > previous + self.r:
                    added = self._chains_in(classes_added_by(magnitude, previous, self.r))
                    lowest.setdefault(added, magnitude)
            self._next_magnitudes[previous] = [nu for added, nu in lowest.items() if added]
        return self._next_magnitudes[previous]

    def _windows_of(self, vectors: list[ShortMagnitudeVector], shifts_left: int) -> list[Window]:
        found = []
        for psi in vectors:
            highest = max(filter(math.isfinite, psi.components))
            jobs = jobs_of(self.sizes, psi.components[0] - self.r, highest + self.r)
            finished = jobs.stop == len(self.sizes)
            if not finished and not (shifts_left and math.isfinite(psi.components[-1])):
                continue
            window = Window(psi, self._chains_in(psi.active_mega_classes(self.r)), jobs)
            key = window.chains, None if finished else self._future(window, shifts_left)
            if key not in self._windows:
                self.budget.spend(len(self.sizes))
                self._windows[key] = window
                self.states += window.status_vector_count
                _check_states(self.states)
            found.append(self._windows[key])
        return list(dict.fromkeys(found))

    def _future(self, window: Window, shifts_left: int) -> Hashable:
        """What later shifts depend on: the top magnitude, and the jobs that each will force."""
        rising = window.psi.components[1 : shifts_left + 1]
        forced = [jobs_below(self.sizes, magnitude - self.r) for magnitude in rising]
        deadlines = tuple(item for item in enumerate(forced) if item[1] > window.jobs.start)
        return window.psi.components[-1], deadlines

    def _chains_in(self, runs: Iterator[ActiveClasses]) -> tuple[Chain, ...]:
        chains = tuple(chain for run in runs for chain in self._chains_of(run))
        self.budget.spend(_OPERATIONS_PER_WINDOW + sum(map(len, chains)))
        return chains

    def _chains_of(self, run: ActiveClasses) -> tuple[Chain, ...]:
        jobs = jobs_of(self.sizes, run.first, run.last)
        key = jobs, run.last if run.alternative else None
        if key not in self._chains:
            self.budget.spend(_OPERATIONS_PER_PACKED_JOB * len(jobs))
            if run.alternative:
                packed = alternative_jobs(self.sizes, run.first, run.last)
                found = alternative_mini_classes(self.sizes, packed, self.r)
            else:
                found = mini_classes(self.sizes, jobs, self.r)
            chains, states = [], 1
            for chain in found:
                # With a fine epsilon, telling near sizes apart takes long logarithms.
                near = self.sizes[chain[0].start] >> self.r > 0
                self.budget.spend(_OPERATIONS_PER_CHAIN * (1 + near * self.r))
                chains.append(chain)
                states *= len(chain) + 1
                _check_states(states)
            self._chains[key] = tuple(sorted(chains, key=lambda chain: chain[0].start))
        return self._chains[key]


def _check_states(states: int) -> None:
    if states > MAX_STATES:
        raise OverLimitError(f"has more than {MAX_STATES:,} status vectors")
