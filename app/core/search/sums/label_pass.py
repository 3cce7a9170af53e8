"""A layout's labels with the bidders in one order: all in doubles, and on demand exactly."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

import numpy as np

from app.core.numbers import Floats, Ints
from app.core.parallel import Pause
from app.core.search.sums.labels import first_labels, next_labels, tight_spans
from app.core.search.sums.layout import Layout
from app.core.terms.doubles import FloatTerms
from app.core.terms.integers import Exact, ExactTerms

Label: TypeAlias = tuple[Exact, int]
"""A state's exact least sum, and the first source that gives it."""
_Span: TypeAlias = list[int]


class LabelPass:
    def __init__(
        self, layout: Layout, terms: FloatTerms, bidders: Sequence[int], pause: Pause
    ) -> None:
        self.layout, self.terms, self.bidders = layout, terms, bidders
        self.work: Ints = np.add.outer(layout.groups.work, layout.body.work).ravel()
        # No bidder's curve needs the last layer, so it stays at 0, which bounds it from below.
        self.labels: Floats = np.zeros((len(bidders) + 1, len(self.work)))
        self.labels[0, 1:] = np.inf
        self.labels[1] = first_labels(terms, bidders[0], self.work)
        states = np.arange(len(self.work))
        for layer in range(1, len(bidders) - 1):
            pause()
            before = self.labels[layer]
            self.labels[layer + 1] = next_labels(layout, terms, bidders[layer], before, states)

    def exact_labels(
        self, wanted: Sequence[Ints], exact_terms: ExactTerms, pause: Pause
    ) -> list[dict[int, Label]]:
        """Per layer, the exact labels of the `wanted` states and of those that they rest on."""
        spans: list[Ints] = []
        is_needed = np.zeros(len(self.work), dtype=np.bool_)
        for layer in range(len(wanted) - 1, 0, -1):
            pause()
            is_needed[wanted[layer]] = True
            spans.append(self._spans_into(layer, np.flatnonzero(is_needed)))
            opened = np.bincount(spans[-1][:, 1], minlength=len(self.work))
            closed = np.bincount(spans[-1][:, 2], minlength=len(self.work))
            is_needed = np.cumsum(opened - closed) + closed > 0

        exact: list[dict[int, Label]] = [{0: (exact_terms.zero, 0)}]
        for bidder, layer_spans in zip(self.bidders, reversed(spans), strict=False):
            pause()
            exact.append(self._exact_layer(layer_spans, exact[-1], exact_terms, bidder))
        return exact

    def _spans_into(self, layer: int, states: Ints) -> Ints:
        if layer == 1:
            return np.column_stack((states, np.zeros((len(states), 2), np.int64)))
        bidder, before = self.bidders[layer - 1], self.labels[layer - 1]
        return tight_spans(self.layout, self.terms, bidder, before, states)

    def _exact_layer(
        self, spans: Ints, before: dict[int, Label], exact_terms: ExactTerms, bidder: int
    ) -> dict[int, Label]:
        work, size = self.work.item, len(self.layout.prefix_below)

        def through(target: int, source: int) -> Label:
            return before[source][0] + exact_terms.term(work(target) - work(source), bidder), source

        def groups(span: _Span) -> tuple[int, int]:
            return span[0] // size, span[1] // size

        is_single = spans[:, 1] == spans[:, 2]
        found = [
            (target, through(target, source)) for target, source, _ in spans[is_single].tolist()
        ]
        runs = sorted(spans[~is_single].tolist(), key=lambda span: (groups(span), span))
        for _, between_groups in groupby(runs, key=groups):
            found += _monge_minima(list(between_groups), through, 0, len(self.work))
        labels: dict[int, Label] = {}
        for target, label in found:
            if target not in labels or label < labels[target]:
                labels[target] = label
        return labels


def _monge_minima(
    spans: list[_Span], through: Callable[[int, int], Label], left: int, right: int
) -> Iterator[tuple[int, Label]]:
    """Each span's best label. The first best source never falls as the target rises."""
    if spans:
        middle = len(spans) // 2
        target, first, last = spans[middle]
        sources = range(min(max(first, left), last), max(min(last, right), first) + 1)
        label = min(through(target, source) for source in sources)
        yield target, label
        yield from _monge_minima(spans[:middle], through, left, label[1])
        yield from _monge_minima(spans[middle + 1 :], through, label[1], right)
