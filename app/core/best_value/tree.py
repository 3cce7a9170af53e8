"""Best-first branch and bound, which can be paused and taken up again."""

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import Generic, Protocol, TypeVar

from app.core.parallel import Pause


class Bounded(Protocol):
    @property
    def bound(self) -> float: ...


Node = TypeVar("Node", bound=Bounded)


class Meter:
    """Counts a search's steps, and is where the search can be cancelled."""

    def __init__(self, pause: Pause) -> None:
        self._pause = pause
        self.steps = 0

    def add(self, steps: int) -> None:
        self.steps += steps
        self._pause()


class Tree(Generic[Node]):
    """The open nodes hold every schedule that could beat the incumbent.

    `expand` bounds a node and returns the nodes that replace it, the most promising first. A node
    that cannot be split replaces itself, with its new bound.
    """

    def __init__(
        self, roots: Sequence[Node], expand: Callable[[Node], Sequence[Node]], meter: Meter
    ) -> None:
        self._expand, self._meter = expand, meter
        self._open: list[tuple[float, int, Node]] = []
        self._serial = count(step=-1)  # Of equal bounds the newest goes first, which is deepest.
        self._push(roots)

    @property
    def bound(self) -> float:
        return self._open[0][0] if self._open else math.inf

    @property
    def nodes(self) -> list[Node]:
        return [node for _, _, node in sorted(self._open)]

    def grow(self, steps: float, cutoff: Callable[[], float]) -> None:
        """Expand the nodes of least bound, until that reaches the cutoff or the steps are spent."""
        end = self._meter.steps + steps
        while self._meter.steps < end and self.bound < cutoff():
            self._push(self._expand(heapq.heappop(self._open)[2]))

    def dive(self, steps: float, cutoff: Callable[[], float]) -> None:
        """From the node of least bound, follow the most promising child until none is left."""
        end = self._meter.steps + steps
        path = [heapq.heappop(self._open)[2]] if self._open else []
        while path and self._meter.steps < end and path[0].bound < cutoff():
            children = self._expand(path[0])
            self._push(children[1:])
            path = list(children[:1])
        self._push(path)

    def _push(self, nodes: Sequence[Node]) -> None:
        for node in reversed(nodes):
            heapq.heappush(self._open, (node.bound, next(self._serial), node))
