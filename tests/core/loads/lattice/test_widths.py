"""The windows that the planner gives to the places of a sequence."""

import random
from itertools import pairwise

import numpy as np
import pytest

from app.core.loads.bottleneck.windows import SequenceSpec, make_windows
from app.core.loads.lattice.planner.widths import state_count, windows_for

KINDS = {
    "uniform": lambda rng, count: [rng.randint(1, 10**5) for _ in range(count)],
    "equal": lambda _, count: [7] * count,
    "one giant": lambda _, count: [2**58, *range(1, count)],
    "doubling": lambda _, count: [2**power for power in range(count)],
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("count", [1, 2, 7, 50])
def test_the_windows_are_well_formed_and_keep_to_the_states_allowed(kind, count):
    rng = random.Random(count)
    sizes = np.array(sorted(KINDS[kind](rng, count)))
    order = rng.sample(range(count), count)
    for allowed in (0, 2 * count - 1, 2 * count, 9 * count, 5_000):
        windows = windows_for(sizes[::-1][order], allowed)
        ends = [place + window for place, window in enumerate(windows)]
        assert min(windows) >= 1
        assert ends[-1] == count
        assert all(earlier <= later for earlier, later in pairwise(ends))

        built = len(make_windows(sizes, SequenceSpec(0, tuple(order), windows), 10**6).first)
        assert built <= state_count(np.array(windows)) <= max(allowed, count + 1)
        if len(set(sizes)) == count:
            assert built == state_count(np.array(windows))


def test_large_bundles_get_wider_windows_than_small_ones():
    windows = windows_for(np.array([10] * 30 + [10_000] * 30), 4_000)
    assert max(windows[:20]) < min(windows[30:50])
