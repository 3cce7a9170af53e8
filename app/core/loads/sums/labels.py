"""One layer of the least sums of f over a lattice.

Problem. A state's label in a layer is the least sum of terms with which the bidders so far can
take that state. Its source is the first state of the layer before that gives that sum.

Method. f is convex, so between two groups the sums form a Monge matrix over body states by work,
as long as the source lies below the target. `prefix_below` marks where that is certain. There the
first best source never falls as the target rises, so halving the targets finds them all. The few
sources beyond are tried one by one.

Invariant. Sources are exact, since near-ties go to `is_lighter`. A label is its way's sum in
doubles.

Complexity. Comparable pairs of groups x body x (log body + sources beyond the prefix) comparisons,
whatever the bids.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.core.compiling import non_allocating
from app.core.loads.sums.comparison import BACKWARD, Handle, is_lighter
from app.core.loads.sums.layout import Layout
from app.core.loads.terms.doubles import FloatTerms, add, term
from app.core.numbers import Floats, Ints


class Layer(NamedTuple):
    """One bidder's turn on one side. The arrays have an entry per state."""

    side: int
    cost: float
    work: Ints
    before: Floats
    """The labels of the layer before."""
    labels: Floats
    sources: NDArray[np.int32]


@non_allocating
def fill_layer(
    handle: Handle, layout: Layout, terms: FloatTerms, layer: Layer, first: int, best: Ints
) -> None:
    """Write the layer's labels and sources, for the groups from `first` on.

    `best` is working memory, with an entry per body state.
    """
    groups, body, size = layout.groups, layout.body, len(layout.prefix_below)
    widest = 1
    while 2 * widest <= size:
        widest *= 2
    for group in range(first, len(groups.key)):
        for lower in range(group + 1):
            if (
                (groups.key[group] | groups.guard) - groups.key[lower]
            ) & groups.guard != groups.guard:
                continue
            base, stride = lower * size, widest
            while stride:
                for state in range(stride - 1, size, 2 * stride):
                    left = best[state - stride] if state >= stride else base
                    right = best[state + stride] if state + stride < size else base + size
                    beyond, target = layout.prefix_below[state], group * size + state
                    least, found = _sum_through(terms, layer, left, target), left
                    for source in range(left + 1, min(right + 1, base + beyond)):
                        value = _sum_through(terms, layer, source, target)
                        if _wins(handle, terms, layer, target, source, value, found, least):
                            least, found = value, source
                    best[state] = found

                    held, label = int(np.int64(layer.sources[target])), layer.labels[target]
                    if lower and not _wins(handle, terms, layer, target, found, least, held, label):
                        least, found = label, held
                    key = body.key[state] | body.guard
                    for source in range(base + beyond, base + state + 1):
                        if (key - body.key[source - base]) & body.guard == body.guard:
                            value = _sum_through(terms, layer, source, target)
                            if _wins(handle, terms, layer, target, source, value, found, least):
                                least, found = value, source
                    layer.labels[target], layer.sources[target] = least, found
                stride >>= 1


@non_allocating
def fill_first_layer(terms: FloatTerms, layer: Layer) -> None:
    """Write the labels of the first bidder, who takes each state whole."""
    for state in range(len(layer.work)):
        layer.labels[state] = term(terms, layer.work[state], layer.cost)


@non_allocating
def _sum_through(terms: FloatTerms, layer: Layer, source: int, target: int) -> float:
    own = term(terms, layer.work[target] - layer.work[source], layer.cost)
    return add(terms, layer.before[source], own)


@non_allocating
def _wins(
    handle: Handle,
    terms: FloatTerms,
    layer: Layer,
    target: int,
    source: int,
    value: float,
    rival: int,
    rival_value: float,
) -> bool:
    """Whether the way to `target` from `source` is lighter than that from `rival`."""
    if value >= rival_value * terms.error_factor:
        return False
    if value * terms.error_factor < rival_value:
        return True
    work, rival_work = (
        layer.work[target] - layer.work[source],
        layer.work[target] - layer.work[rival],
    )
    if layer.side == BACKWARD:
        return is_lighter(handle, (0, source, work), (0, rival, rival_work))
    return is_lighter(handle, (source, 0, work), (rival, 0, rival_work))
