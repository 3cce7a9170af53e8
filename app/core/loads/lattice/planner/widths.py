"""Spends a sequence's states where they are needed, by choosing the window of each place.

A seat's share ends at some state, so the gaps between the works of states are what a schedule
loses. Large bundles leave wide gaps and need wide windows, while narrow ones do for small bundles.
Makespan's windows leave about equal gaps along the whole sequence.
"""

from bisect import bisect_left

import numpy as np

from app.core.loads.parameters import SEQUENCES
from app.core.numbers import Ints

# The gaps that are tried, four to each doubling.
_GAPS = sorted({(4 + at % 4) << (at // 4) >> 2 for at in range(4 * 62)})
_POWERS = 1 << np.arange(SEQUENCES.widest)


def windows_for(bundles: Ints, states: int) -> tuple[int, ...]:
    """The finest windows for bundles in this order that have at most `states`, or else all 1."""
    count = len(bundles)
    if states < 2 * count:
        return (1,) * count
    places, taken = np.arange(count), np.append(0, np.cumsum(bundles))
    reach = taken[np.minimum(places + SEQUENCES.reach, count)] - taken[:-1]
    widest = min(SEQUENCES.widest, max(2, (states // SEQUENCES.fewest_places).bit_length()))

    def with_gap(gap: int) -> Ints:
        wanted = np.searchsorted(_POWERS, reach // gap, side="right").clip(2, widest)
        ends = np.minimum.accumulate(np.minimum(places + wanted, count)[::-1])[::-1]
        widths: Ints = ends - places
        return widths

    finest = bisect_left(_GAPS, True, key=lambda gap: state_count(with_gap(gap)) <= states)
    return tuple(with_gap(_GAPS[finest]).tolist())


def even_windows(count: int, states: int) -> tuple[int, ...]:
    """Windows of about one width with about this many states, which is what cover needs.

    Its value is the least load, so a dear seat's small miss counts as much as a cheap seat's large.
    """
    narrowest, widest = SEQUENCES.cover_widths
    width = min(widest, max(narrowest, (states // count).bit_length()))
    places = np.arange(count)
    # What is left of the states widens the first places, whose bundles are the largest.
    is_wider = (places < (states >> width - 1) - count) & (width < widest)
    return tuple(np.minimum(width + is_wider, count - places).tolist())


def state_count(windows: Ints) -> int:
    """The states of a sequence with these windows. Equal bundles make them fewer."""
    return int((1 << (windows - 1)).sum()) + 1
