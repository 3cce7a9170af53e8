"""Random numbers for kernels (splitmix64)."""

import numpy as np
from numpy.typing import NDArray

from app.core.compiling import inlined, kernel
from app.core.numbers import Floats

RandomState = NDArray[np.uint64]


def new_state(seed: int) -> RandomState:
    return np.full(1, seed, np.uint64)


@inlined
def uniform(state: RandomState) -> float:
    """In [0, 1)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def uniforms(state: RandomState, count: int) -> Floats:
    numbers = np.empty(count)
    for at in range(count):
        numbers[at] = uniform(state)
    return numbers
