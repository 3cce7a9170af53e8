"""What rounding the sizes can do to an objective. docs/mechanism.md has the proofs.

*Dust* is the jobs under half a unit of the grid, each of which counts as a whole unit.
"""

from fractions import Fraction
from typing import NamedTuple

from app.core.numbers import Grid
from app.core.objectives import Convex, Cover, Objective


class Allowance(NamedTuple):
    """Two factors of at least 1, which hold for all bids. Both are 1 on an exact grid."""

    value: Fraction
    """A schedule is at most this much worse on the true sizes than on the grid."""
    optimum: Fraction
    """The optimum is at most this much better on the true sizes than on the grid."""


def allowance(grid: Grid, objective: Objective, bidder_count: int) -> Allowance:
    if grid.errors is None:
        return Allowance(Fraction(1), Fraction(1))
    above, below, below_but_dust, dust = grid.errors
    if isinstance(objective, Cover):
        return Allowance(below, above)
    # Some optimum gives the fastest machine at least the mean work, and it can take all the dust.
    least_total = int(grid.sizes.sum()) - len(grid.sizes)
    below = min(below, below_but_dust + Fraction(bidder_count * dust, least_total))
    if isinstance(objective, Convex):
        return Allowance(objective.stretch(above), objective.stretch(below))
    return Allowance(above, below)
