"""Every constant by which the planner for loads is tuned. `lattice.planner` defines the terms.

None can make an auction untruthful, since the planner sees no bid. A change to one changes plans,
and so raises `PLANNER_VERSION`. Those marked as *limits* may only be loosened, or a request or a
record that was once accepted would be refused.

An *operation* is a nanosecond or two of one core. The values were set with `benchmarks/`.
"""

from fractions import Fraction
from typing import Literal, NamedTuple


class Effort(NamedTuple):
    """What a level of the buyer's `effort` allows."""

    scale: float
    """Multiplies the usual operations. Each level is about 30 times the one before."""
    small_ceiling: float
    """The most operations of any small auction."""
    ceiling: float
    """The most operations of an auction of any size, unless no lattice is that cheap."""
    trials: int
    """The most lattices tried. More find smaller gaps, and take longer to plan."""
    samples: int
    """The sets of made-up bids that each is tried on. Fewer choose more by chance."""
    exact_size: float
    """The largest search, in the units of `Exact`, for which `auto` takes that engine."""
    search: float
    """The operations of the local search for equal bids, on 60 bidders."""


EFFORTS = {
    "fast": Effort(0.03, 1e8, 4e9, trials=12, samples=3, exact_size=1 / 8, search=5e6),
    "balanced": Effort(1.0, 1e9, 2e10, trials=48, samples=5, exact_size=1, search=4e7),
    "best": Effort(30.0, 2e10, 1e11, trials=120, samples=8, exact_size=4, search=4e8),
}


class Exact(NamedTuple):
    """The size of an `exact` search. 1 is a fraction of a second, and at worst some seconds."""

    most_size: float = 40.0
    """A limit, for a buyer who asks for this engine."""
    most_size_for_cover_epsilon: float = 4000.0
    """A limit. The first release promised cover an `epsilon` on a few dozen jobs by a proof that
    did not hold, and only this engine keeps such a promise."""
    most_distinct_sizes: int = 24
    """A limit."""
    subsets_times_bidders: float = 450_000
    """Makespan and cover have size 1 at this product."""
    fewest_bidders: int = 4
    """Fewer save nothing, since listing the subsets then takes most of the time."""
    doubling_bidders: int = 100
    """This many double the cost of each, as every query sets all their limits."""
    per_makespan_step: float = 2e-9
    """What each step that tiny jobs give a curve adds, per subset."""
    per_cover_step: float = 3e-8
    sum_operations: float = 3e9
    """A sum has size 1 at this many."""


class Epsilon(NamedTuple):
    """Lattices that prove an `epsilon`, and an upper envelope of their measured operations."""

    most_for_sums: float = 3e11
    """A limit on the operations under the worst bids."""
    most_for_search: float = 5e11
    """The same for makespan and cover. It admits 0.01 for the makespan of 10,000 x 100."""
    bundles_per_bidder: int = 64
    """A loose epsilon still gets bundles this fine, so that its schedules are good."""
    per_step: float = 15_000
    """A step of a curve, outside the kernels."""
    per_layer: float = 250
    """A step's queries, per bidder and per root of a frontier's width."""
    per_layer_across: float = 350
    """The same where the last chain is not the longest."""
    per_row: float = 130
    """A step's queries, per row and over the root of the width."""
    crowding: float = 7
    """A third long chain adds the width times its length, over this, for each bidder."""
    per_cover_start: float = 0.3
    """The optima from which cover's curves start, per bidder squared, row and unit of width."""


class Budgets(NamedTuple):
    """How the operations of a `lattice` auction grow with its size."""

    lumpy: float = 0.25
    """Jobs are lumpy from this fraction of the mean work on, and wholly so at twice that."""
    per_bidder: float = 6e5
    """Times bidders^1.5. With `per_job`, it puts 200 x 20 near 0.2 s, and 10,000 x 100 near 1 s."""
    fewest_bidders: int = 12
    per_job: float = 1.4e6
    most_jobs: int = 500
    lumpy_extra: float = 4
    """Lumpy jobs gain more from a wider lattice, and get this many times more."""
    most_usual: float = 1e10
    ceiling_over_usual: float = 32
    small_jobs: int = 200
    """An auction is small up to this many jobs and `small_bidders`."""
    small_bidders: int = 60
    lattice_part: float = 0.3
    """Beside price-ordered ranges, the fraction of their operations that is left to the lattice."""
    planning: float = 0.15
    """The fraction of an auction's operations that trials may add."""
    lumpy_planning: float = 0.25
    """What lumpy jobs add to that fraction."""


class Tuning(NamedTuple):
    """The search among the shapes of lattice."""

    gap: float = 0.003
    """The gap that is worth the usual operations: about what ten jobs per bidder reach quickly."""
    noise: float = 0.01
    """A smaller fall in the score may well be chance."""
    hopeless: float = 0.3
    """A lattice that scores this much worse on three samples is not tried on the rest."""
    most_growth: float = 8
    """A move may multiply the operations by this much. Dearer ones seldom paid for the trial."""
    wanted_ratio: Fraction = Fraction(1025, 1000)
    """Where jobs are small enough, bundles are kept to a size that proves this ratio. Gaps alone
    would not ask for it, since a norm hardly feels coarse bundles."""
    rival_sequences: int = 4
    """The lattice is judged beside this many sequences. Among all of them some suit each set of
    made-up bids by chance, and the lattice would then be too coarse for the bids in between."""


class Trials(NamedTuple):
    """How a trial foretells the cost of an auction on one lattice."""

    sampled_steps: int = 10
    """Steps walked on a curve. More would make planning slower than it gains."""
    per_step: int = 3000
    """Operations outside the kernels, for a step of a curve."""
    per_search: int = 500_000
    """The same, to set a search up."""
    least_per_row: int = 20_000
    """No auction was seen to cost less than this per row, so larger lattices need not be built."""
    refuted_per_bidder: int = 100
    """Queries per bidder that a lattice must refute where another range of the union wins."""
    below_state_limit: int = 8
    """A trial keeps this many times below a stored plan's limit, and so near 100 MB."""
    convex_part: float = 0.008
    """Under `convex`, usual bids cost little beside the estimate, which is for equal bids. So only
    this fraction of it is scored. Scoring all of it left gaps five times as wide on 200 x 20."""
    convex_ceilings: float = 50
    """The estimate may then be this many times the ceiling. Equal bids were seen to cost a sixth to
    a third of it, nearly all in the steps of their curves."""
    small_convex_ceilings: float = 25
    """The same for a small auction, which then takes about as long as the slowest other ones."""
    most_for_convex: float = 4e11
    """The most at any size and effort, which keeps equal bids within a few minutes."""
    edge_ceilings: float = 6
    """The same without those steps, as a linear f on a wide spread does cost near that."""
    short_size: int = 2**21
    """None of this holds above this mean size, where steps do cost what is estimated."""


class Layout(NamedTuple):
    """How one sequence is laid out."""

    kind: Literal["greedy", "packed", "searched", "mixed"]
    """Seat by seat along a schedule: the greedy one, the start of the local search, or its result.
    Or with the sizes mixed, so that each seat finds bundles of every size that fits it."""
    spread: float
    """The ratio between the dearest and the cheapest made-up cost."""
    scale: float = 1
    """Multiplies its states. Only sequences that suit the bids cost much, so it may exceed 1."""
    is_linear: bool = False
    """Whether the costs rise by equal amounts, and not by equal factors."""
    tilt: float = 0
    """Every seat gets this fraction of the mean speed on top. Under cover that keeps spare bundles
    for the dear seats, which costs the cheap ones little."""


class Layouts(NamedTuple):
    """An objective's layouts: those that gained the most on several hundred random auctions."""

    always: tuple[Layout, ...]
    for_few: tuple[Layout, ...]
    """Where seats hold a few bundles each, little mixing is left, and any one sequence suits the
    bids by chance. Many narrow ones then miss less often than a few wide ones."""
    few: int
    """Up to this many for each seat, bundles count as few."""


MAKESPAN_LAYOUTS = Layouts(
    always=(
        *(Layout("mixed", spread, 2) for spread in (4, 100)),
        Layout("mixed", 15),
        Layout("mixed", 1.3, 0.5),
    ),
    for_few=(
        *(Layout("greedy", spread, 0.4) for spread in (100, 4, 2.5)),
        *(Layout("greedy", spread, 0.25) for spread in (15, 1.5, 7, 40)),
        *(Layout("greedy", spread, 0.15) for spread in (1.2, 2, 3, 10, 400)),
        *(Layout("greedy", spread, 0.25, is_linear=True) for spread in (2.5, 4, 12, 40, 200)),
        *(Layout("searched", spread, 0.2) for spread in (1.3, 3, 5, 25, 100)),
        Layout("searched", 4, 0.2, is_linear=True),
        Layout("mixed", 2.3, 0.5),
        *(Layout("mixed", spread, 0.25, is_linear=True) for spread in (12, 60)),
    ),
    few=4,
)
RIGID_LAYOUTS = (
    *(Layout("packed", spread, 0.25) for spread in (1.2, 1.5, 2, 2.5, 3.2, 4, 5, 6.3, 8)),
    *(Layout("packed", round(10 * 1.15**step), 0.25) for step in range(27)),
    *(Layout("packed", spread, 0.25, is_linear=True) for spread in (2.5, 4, 12, 40, 200)),
)
"""For makespan with few bundles a seat, on so many seats that no window is affordable. A sequence
then hardly adapts: on 1,000 x 1,000, one for a spread of 70 loses 10% under a spread of 100."""
COVER_LAYOUTS = Layouts(
    always=(
        *(Layout("mixed", spread) for spread in (70, 4)),
        *(Layout("searched", spread) for spread in (4.5, 1.3)),
        Layout("mixed", 15),
        Layout("mixed", 250, tilt=0.05),
    ),
    for_few=(
        *(Layout("searched", spread, 0.7) for spread in (2, 3, 7, 50, 250)),
        *(Layout("searched", spread, 0.7, tilt=0.05) for spread in (12, 30, 100, 1000)),
        *(Layout("searched", spread, 0.7, is_linear=True) for spread in (4, 12)),
        Layout("searched", 60, 0.7, is_linear=True, tilt=0.05),
        *(Layout("greedy", spread, 0.7) for spread in (2, 3.5, 7, 100, 1000)),
        Layout("greedy", 4, 0.7, is_linear=True),
        Layout("mixed", 60, 0.7, is_linear=True),
        Layout("mixed", 35, 0.7),
    ),
    few=8,
)


class Sequences(NamedTuple):
    """The price-ordered ranges, and the windows of their places."""

    bundles_per_bidder: tuple[int, ...] = (24, 16, 8)
    """Small jobs are bundled up to the mean work over the first of these that leaves each bundle
    `states_per_bundle`. Under a wide spread, dear seats have far less than the mean work."""
    states_per_bundle: int = 8
    rigid_below: int = 4
    """With fewer states than this for each bundle, no window is affordable."""
    cover_scale: float = 0.6
    """Multiplies the states for cover, whose search has no capacities to prune with."""
    most_cover_entries: int = 60_000_000
    """The most states of all its sequences, times the seats. Each takes up to 16 bytes a thread."""
    most_seats_times_bundles: int = 5_000_000
    """Above this, the steps at which bidders pass rivals cost too much."""
    operations_factor: float = 25
    """An auction's operations per seats^1.5 x states^1.25, fitted to the dearest found."""
    states_per_root: float = 0.35
    """The most states per square root of the operations. Costs that spread by 10^6 would allow
    0.8, but everyday auctions then took nearly twice as long, for makespans 0.06% shorter."""
    draw_exponent: float = 0.7
    """Below 1, a mixed sequence prefers the smaller of the jobs that fit, which keeps the large
    ones for the cheap seats. On 100 x 40, 0.5 and 1 were each 1% to 3% worse."""
    reach: int = 6
    """A place's window goes by the work of this many bundles from it on."""
    widest: int = 16
    """Above this, a window's states differ in too little to be worth building."""
    fewest_places: int = 16
    """No place gets more than the states over this, or a few giants would take them all."""
    cover_widths: tuple[int, int] = (4, 9)
    """The narrowest and the widest window for cover. Below 4, the dear seats run out of bundles,
    and the cover falls by a quarter or more."""


class LocalSearch(NamedTuple):
    """The search for good schedules under made-up costs."""

    pool: int = 9
    """The most jobs that a step splits anew. Each doubles its cost."""
    steps_per_kick: int = 64
    """One step in this many must change the split, even for the worse."""
    steps_per_shove: int = 60
    """Once in this many steps for each bidder, a job changes hands whatever comes of it."""
    patience: float = 0.15
    """The fraction of its operations after which the search gives an aim up."""
    per_aim: int = 50_000
    """The operations outside the kernel for each aim."""
    close_enough: float = 1e-6
    """The search ends this near to a value that no schedule beats."""
    even_enough: float = 1e-4
    """Where even shares come this near to that value, equal bids get no search."""
    most_jobs: int = 10_000
    """Nor do they with more jobs, whose order would swell the record."""
    layout_part: float = 0.03
    """A layout's search gets this fraction of the operations of the one for equal bids."""
    packings: int = 7
    """The halvings of the threshold for the first-fit start."""


class Sums(NamedTuple):
    """The operations of an auction for a sum, fitted to the slowest of `benchmarks.worst_cases`."""

    per_square_edge: int = 20
    """An edge that doubles decide, for p = 2."""
    per_power_edge: int = 40
    per_tied_edge: int = 70
    """An edge that doubles cannot decide. For a norm, each term adds `per_tied_term`."""
    per_tied_term: float = 0.5
    per_label: int = 100
    """Making the exact sum of a way to a state."""
    per_step: int = 10_000
    """A step of a curve, which Python works out in fractions."""
    per_sparse_term: int = 4000
    """For a large p, what a step's exact sums add for each bidder."""
    long_chain: int = 1000
    """On a longer chain, only the steps that unequal bids give are counted."""
    drowning_bits: int = 30
    """A term this many bits above others leaves doubles too few to tell those apart. From half as
    many on, some edges tie."""


EXACT, EPSILON, BUDGETS = Exact(), Epsilon(), Budgets()
TUNING, TRIALS, SEQUENCES, SUMS = Tuning(), Trials(), Sequences(), Sums()
LOCAL_SEARCH = LocalSearch()
