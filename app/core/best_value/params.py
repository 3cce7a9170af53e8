"""The search's tuning constants. None of them bears on whether a result's certificate holds.

Budgets count *steps*, and never seconds, so that a request has one result. Each part of the search
weighs its own work so that a step takes about a nanosecond on a fast core.
"""

from typing import NamedTuple

# Raise this when the same tender would get another result. Plans name theirs.
SEARCH_VERSION = 1

TOLERANCE = 1e-12
"""An optimum is proved when its bound is within this fraction of the search's value."""
ROUNDING_ERROR = 2.0**-48
"""Every bound is lowered by this fraction of the magnitudes that were added up to get it."""


class BudgetParams(NamedTuple):
    """How long one search may go on. A tender has one for each bidder, and its main one."""

    steps: float = 9e7
    """The base, for a search without one bidder at effort `balanced`."""
    steps_per_job: float = 2000
    """The base is at least this much for each job."""
    crowd: int = 30
    """With more bidders than this, the base falls with the root of their number."""
    main_factor: float = 4
    gaps: tuple[float, ...] = (1e-6, 3e-5, 1e-3, 2e-2)
    factors: tuple[float, ...] = (0, 1, 1.2, 10)
    """A search ends when it has spent its base times the factor for its gap, as a fraction of its
    value. Factors between are interpolated. So time is spent where money is at stake."""
    proof_steps: float = 3e9
    """For a problem that is small, or has no capacities, and so can usually be proved."""
    proof_crowd: int = 100
    """With more bidders than this, those steps fall with their number."""
    planning_steps: float = 6e10
    """For choosing the winners with care, over all of a tender's searches. A search that has spent
    its part rounds the relaxation as it stands. Only huge tables and crowds come so far."""
    small_jobs: int = 24
    small_bidders: int = 12
    exact_steps: float = 2e10
    """For any problem under the engine `exact`."""


EFFORT_FACTORS = {"fast": 0.25, "balanced": 1.0, "best": 5.0}


class SearchParams(NamedTuple):
    """How a search divides its steps. Fractions are of its base."""

    winners_fraction: float = 0.7
    """For choosing the winners in the linear relaxation, before any job is placed."""
    long_dives: float = 2.0
    """If choosing them took more, the root's solution is also rounded in one go."""
    packing_fraction: float = 0.06
    """For packing one plan."""
    packings: int = 8
    near_enough: float = 1e-7
    """A packing within this fraction of its plan's value is not tried again."""
    turn_fraction: float = 0.12
    """For one turn of the annealing or of a tree."""
    late_start: float = 1.0
    """The tree that keeps jobs whole from the root waits until the others have had this much."""
    progress: float = 0.05
    """A turn that closes less of the gap halves the weight of whatever had it."""
    least_tree_weight: float = 1 / 8
    least_annealing_weight: float = 1 / 4
    """In the main search and in a proof, where the bound matters. Elsewhere it stays 1."""
    incumbent_every: int = 4
    """So often, the annealing starts from the incumbent and not from a relaxation."""
    jobs_per_lot: float = 3
    """With fewer, packing again is of no use, and splitting flows is of use only for the bound."""
    few_jobs: int = 64
    jobs_per_owner: float = 5
    """With more jobs than both allow, and several to a lot, keeping jobs whole raises no bound."""
    most_cells: int = 150_000
    """Jobs times owners, for the relaxation that keeps jobs whole."""
    opens_from: float = 0.3
    """A dive opens a bidder, or gives it a job, that the relaxation takes at least this much."""
    least_doubt: float = 0.15
    """A bidder's winning is branched on before any job if it is this far from both 0 and 1."""


class AnnealingParams(NamedTuple):
    first_heat: float = 0.18
    """The first temperature, as a fraction of the gap per winner."""
    last_heat: float = 0.015
    hottest: float = 0.2
    """The gap per winner counts as no more than this fraction of a job's mean cost."""
    stages: int = 16
    """How many temperatures there are, from the first to the last."""
    reach: float = 5.0
    """A job is offered to an owner if its reduced cost there is within so many temperatures."""
    companions: int = 4
    """The most jobs that an exchange may move beside the one that it must."""
    scanned: int = 12
    """How many of each owner's jobs are looked at for companions."""
    overload_odds: float = 0.1
    """Penalties settle where a full bidder is overloaded this often for each time it is not."""


class AscentParams(NamedTuple):
    """The subgradient ascent at one node of the Lagrangian tree."""

    iterations: int = 20
    first_step: float = 0.3
    """As a fraction of the step that would reach the target if the dual function were linear."""
    overshoot: float = 0.3
    """The target lies this fraction of the node's gap above the incumbent."""
    patience: int = 4
    """After so many iterations without a better bound, the step is halved."""
    growth: float = 1.1
    """Each better bound lengthens the step by this factor, up to the first."""
    memory: float = 0.7
    """The weight of the earlier subgradients in the direction."""
    knapsack_nodes: int = 1500
    """A knapsack that needs more gives the bound of its divisible form."""
    turns: int = 1
    """How often the ascent may run, with arcs barred in between."""
    worth_a_turn: float = 0.05
    """The fraction of the arcs that must have been barred for another turn."""


BUDGET = BudgetParams()
SEARCH = SearchParams()
ANNEALING = AnnealingParams()
FIRST_ASCENT = AscentParams(iterations=50, patience=8, turns=2)
LATER_ASCENT = AscentParams()
