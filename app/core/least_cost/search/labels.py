"""Every state's label after every bidder, with the bidders in one order."""

import math
from collections.abc import Sequence

import numpy as np

from app.core.least_cost.search.poset import Poset
from app.core.least_cost.search.turns import advance, take_turn
from app.core.numbers import Ints
from app.core.parallel import Pause


def block_length(bidder_count: int) -> int:
    """Labels are kept once in so many layers, which keeps the fewest in memory at once."""
    return math.isqrt(bidder_count)


class Labels:
    """Layer k holds the labels after k bidders.

    Every turn's choices are stored, but only some layers. The others are quick to work out again
    from the choices, so memory hardly grows with the width of the numbers.
    """

    def __init__(
        self, poset: Poset, turns: Sequence[tuple[int, int]], limbs: int, pause: Pause
    ) -> None:
        """`turns` are the bidders' rates and capacities. `limbs` must hold any label."""
        self.poset, self._rates = poset, [rate for rate, _ in turns]
        self._stride = block_length(len(turns))
        self.starts = np.empty((len(turns), len(poset.work)), np.int32)
        self.ends = np.empty_like(self.starts)
        labels = np.zeros((limbs, len(poset.work)), np.int64)
        self._kept = [labels]
        # Where any jobs may be taken at any time, unassigned ones can all wait for the end.
        states = np.arange(len(poset.work))
        sources = states[:1] if poset.is_complete else states
        for at, (rate, capacity) in enumerate(turns):
            pause()
            self.starts[at], self.ends[at], labels = take_turn(
                poset, labels, sources, rate, capacity
            )
            if poset.is_complete:
                sources = np.flatnonzero(self.ends[at] == states)
            if (at + 1) % self._stride == 0:
                self._kept.append(labels)

    def layers(self, first: int, last: int) -> list[Ints]:
        """The layers from `first` to `last`, both included."""
        kept, skipped = divmod(first, self._stride)
        layers = [self._kept[kept]]
        for at in range(first - skipped, last):
            choices = self.starts[at], self.ends[at]
            layers.append(advance(self.poset, layers[-1], self._rates[at], *choices))
        return layers[skipped:]

    def best_path(self) -> list[int]:
        """The first state, the start and the end of each bidder's share, and the last state."""
        path = [len(self.poset.work) - 1]
        for starts, ends in zip(self.starts[::-1], self.ends[::-1], strict=True):
            path += [int(ends[path[-1]]), int(starts[path[-1]])]
        return [0, *reversed(path)]
