"""A lattice plan's recipe.

`lattices` lists id-ordered lattices: one for a sum, and a union for makespan and cover. For
those two, `sequences` may list price-ordered ranges, which go before them in the union.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from app.core.chains.lattices import ChainSpec
from app.core.chains.stored import MAX_CHAINS, MAX_ENTRIES, read_chains
from app.core.errors import InputError
from app.core.loads.bottleneck.windows import SequenceSpec, bundles_of
from app.core.numbers import MAX_TOTAL_WORK, Ints
from app.core.objectives import is_bottleneck
from app.core.topology import PlanRequest

LatticeSpec: TypeAlias = tuple[ChainSpec, ...]
"""One lattice's chains, from the largest jobs to the smallest."""

_MAX_CLASSES = MAX_CHAINS - 8  # The others are kept for a medium chain and seven of a body.
_MAX_LATTICES = 3
_MAX_SEQUENCES = 48
_MAX_WINDOW = 20
# Stored plans must still fit, so these may only rise.
_MAX_STATES = 1_000_000
_MAX_SEQUENCE_ENTRIES = 160_000_000
_MAX_TABLE_BITS = 2**31


def state_limit(bidder_count: int) -> int:
    """The most states that a lattice may have for a sum, or rows for makespan and cover."""
    return min(_MAX_STATES, MAX_ENTRIES // bidder_count)


def plan_row_limit(bidder_count: int) -> int:
    """The most rows of all a plan's lattices: one at its limit, and a tuned one beside it."""
    return state_limit(bidder_count) * 5 // 4


def sequence_state_limit(bidder_count: int, most_bundles: int) -> int:
    """The most states of all a plan's sequences. Each has entries by bidder, and bits by bundle."""
    return min(_MAX_STATES, _MAX_SEQUENCE_ENTRIES // bidder_count, _MAX_TABLE_BITS // most_bundles)


def size_classes(sizes: Ints, spread: Fraction) -> LatticeSpec | None:
    """Ascending sizes as the fewest chains within a factor `spread`, or None if too many."""
    classes: list[ChainSpec] = []
    end = len(sizes)
    while end:
        begin = int(np.searchsorted(sizes, -(-int(sizes[end - 1]) // spread)))
        classes.append(ChainSpec(end - begin, "sorted"))
        end = begin
        if len(classes) > _MAX_CLASSES:
            return None
    return tuple(classes)


def write_recipe(
    lattices: Sequence[LatticeSpec], sequences: Sequence[SequenceSpec] = ()
) -> dict[str, Any]:
    recipe: dict[str, Any] = {"lattices": [[chain._asdict() for chain in one] for one in lattices]}
    if sequences:
        recipe["sequences"] = [
            {"grain": grain, "order": list(order), "windows": list(windows)}
            for grain, order, windows in sequences
        ]
    return recipe


def read_lattices(request: PlanRequest, stored: dict[str, Any]) -> list[LatticeSpec]:
    """The lattices of a stored recipe, which is not trusted to be well formed."""
    lattices = stored.get("lattices")
    most = _MAX_LATTICES if is_bottleneck(request.options.objective) else 1
    if not set(stored) <= {"lattices", "sequences"}:
        raise InputError("plan.recipe", "may hold only `lattices`, `sequences` and `cheapest`")
    if not isinstance(lattices, list) or not 1 <= len(lattices) <= most:
        raise InputError("plan.recipe", f"must hold `lattices`, a list of at most {most}")
    return [read_chains(chains, len(request.sizes)) for chains in lattices]


def read_sequences(request: PlanRequest, stored: dict[str, Any]) -> list[SequenceSpec]:
    """The sequences of a stored recipe, which is not trusted to be well formed."""
    sequences = stored.get("sequences", [])
    most = _MAX_SEQUENCES if is_bottleneck(request.options.objective) else 0
    if not isinstance(sequences, list) or len(sequences) > most:
        raise InputError("plan.recipe", f"may hold at most {most} `sequences`, in a list")
    for at, sequence in enumerate(sequences):
        if fault := _fault_of(request.sizes, sequence):
            raise InputError("plan.recipe", f"has a sequence, number {at + 1}, {fault}")
    return [
        SequenceSpec(one["grain"], tuple(one["order"]), tuple(one["windows"])) for one in sequences
    ]


def _fault_of(sizes: Ints, sequence: Any) -> str | None:
    if not isinstance(sequence, dict) or set(sequence) != set(SequenceSpec._fields):
        return "that is not an object with just `grain`, `order` and `windows`"
    grain, order, windows = sequence["grain"], sequence["order"], sequence["windows"]
    if type(grain) is not int or not 0 <= grain <= MAX_TOTAL_WORK:
        return f"whose `grain` is not a whole number from 0 to {MAX_TOTAL_WORK}"
    if not _are_whole(order) or sorted(order) != list(range(bundles_of(sizes, grain).length)):
        return "whose `order` does not hold each bundle once"
    if not _are_whole(windows) or len(windows) != len(order):
        return f"whose `windows` is not a list of {len(order)} whole numbers, one for each bundle"
    if not all(1 <= window <= _MAX_WINDOW for window in windows):
        return f"whose `windows` are not all from 1 to {_MAX_WINDOW}"
    if any(later < earlier - 1 for earlier, later in pairwise(windows)):
        return "in whose `windows` one ends before the one that precedes it"
    return None


def _are_whole(numbers: Any) -> bool:
    return isinstance(numbers, list) and all(type(number) is int for number in numbers)
