"""How many operations an auction may take, by its size and the buyer's `effort`."""

from typing import NamedTuple

from app.core.loads.parameters import BUDGETS, EFFORTS
from app.core.objectives import is_bottleneck
from app.core.topology import PlanRequest


class Budget(NamedTuple):
    lumpiness: float
    """From 0, where all jobs are small beside the mean work, to 1."""
    usual: float
    """The operations that are worth spending to close a gap of 0.3%."""
    ceiling: float
    """The most operations of an auction on the lattice, under any made-up bids."""
    sequences: float
    """The same for the price-ordered ranges together, or 0 if there are to be none."""
    planning: float
    """The part of the auction's operations, and of the usual ones, that trials may add."""
    trials: int
    samples: int


def budget_for(request: PlanRequest) -> Budget:
    effort, bidders, jobs = (
        EFFORTS[request.options.effort],
        request.bidder_count,
        len(request.sizes),
    )
    largest = int(request.sizes[-1]) * bidders / int(request.sizes.sum())
    lumpiness = min(1.0, max(0.0, largest / BUDGETS.lumpy - 1))
    # Payments grow with the bidders, and a buyer with more jobs will wait a little longer.
    usual = BUDGETS.per_bidder * max(bidders, BUDGETS.fewest_bidders) ** 1.5
    usual += BUDGETS.per_job * min(jobs, BUDGETS.most_jobs)
    usual = effort.scale * min(usual * (1 + BUDGETS.lumpy_extra * lumpiness), BUDGETS.most_usual)
    # Past small auctions, the ceiling grows as the usual operations do. Lumpy jobs stop
    # at half the usual limit, since their cost under real bids is foretold less well.
    growth = max(1, jobs / BUDGETS.small_jobs, (bidders / BUDGETS.small_bidders) ** 1.5)
    ceiling = min(
        BUDGETS.ceiling_over_usual * usual,
        effort.small_ceiling * growth,
        effort.ceiling / (1 + lumpiness),
    )
    sequences = 0.0
    if lumpiness and is_bottleneck(request.options.objective):
        sequences = min(ceiling, effort.small_ceiling)
        ceiling -= (1 - BUDGETS.lattice_part) * sequences
    return Budget(
        lumpiness=lumpiness,
        usual=min(usual, ceiling / 2),
        ceiling=ceiling,
        sequences=sequences,
        planning=BUDGETS.planning + BUDGETS.lumpy_planning * lumpiness,
        trials=effort.trials,
        samples=effort.samples,
    )
