"""The edges of one bidder's layer that may win at some higher bid.

An edge is a work for the bidder and a rest, the least sum of the others' terms around it. If one
with no more work is as good at the present bid, a higher bid only adds to that one's lead. The
edges that are not beaten so form a Pareto front, which is found exactly. Doubles then drop those
that they prove beaten at every bid, so the exact envelope of what remains is the bidder's curve.
"""

from typing import NamedTuple

import numpy as np

from app.core.compiling import non_allocating
from app.core.loads.sums.comparison import BACKWARD, FORWARD, Comparison, Handle, is_lighter
from app.core.loads.sums.label_pass import LabelPasses
from app.core.loads.sums.layout import Layout
from app.core.loads.terms.doubles import FloatTerms, add, term
from app.core.numbers import Floats, Ints
from app.core.parallel import Pause

# The front is renewed when this many edges have passed it, or as many as it has.
_BATCH = 256
# A kernel returns after this many pairs of states, so that an auction can be stopped.
_MOST_PAIRS = 1 << 22
# The columns of `Edges.paths`, of `_Ends.facts`, of the `sums` of both, and of `_collect`'s turns.
SOURCE, TARGET, WORK = range(3)
_STATE, _STATE_WORK, _GROUP_KEY, _BODY_KEY = range(4)
_REST, _WHOLE = range(2)
_TURN_SOURCE, _FIRST_TARGET, _END_TARGET = range(3)
# The two layers of labels beside a bidder.
_WITHOUT, _WITH = range(2)


class Edges(NamedTuple):
    paths: Ints
    """(edges, 3): the source, the target's complement, and the work."""
    sums: Floats
    """(edges, 2): the rest, and the whole sum at the present bid."""


class _Ends(NamedTuple):
    """The states at one end of a bidder's edges."""

    facts: Ints
    """(states, 4): the number on its own side, the work, and the keys of its group and body."""
    sums: Floats
    """(states, 2): the label without the bidder, and a lower bound on any whole sum through it."""


def state_facts(layout: Layout, work: Ints) -> Ints:
    """The `facts` of all states, by work."""
    state = np.argsort(work, kind="stable")
    group, body = np.divmod(state, len(layout.prefix_below))
    return np.column_stack((state, work[state], layout.groups.key[group], layout.body.key[body]))


def candidates(
    passes: LabelPasses, comparison: Comparison, facts: Ints, bidder: int, work: int, pause: Pause
) -> Ints:
    """The `paths` of the edges that the curve of a bidder with this much work may use."""
    terms, layout = passes.terms, passes.layouts[FORWARD]
    layers, cost = (bidder, len(terms.costs) - 1 - bidder), terms.costs[bidder]
    alias, guards = (
        int(passes.ways.bidders[FORWARD, bidder + 1]),
        (layout.groups.guard, layout.body.guard),
    )
    sources, targets = _live_ends(passes, facts, *layers)
    starts = np.searchsorted(targets.facts[:, _STATE_WORK], sources.facts[:, _STATE_WORK])
    stops = np.searchsorted(
        targets.facts[:, _STATE_WORK], sources.facts[:, _STATE_WORK] + work, side="right"
    )
    # The best sources go first, so that the front soon stops most edges.
    turns = np.column_stack((np.arange(len(starts)), starts, stops))
    turns = turns[np.argsort(sources.sums[:, _WHOLE], kind="stable")]

    front = Edges(np.zeros((0, 3), np.int64), np.zeros((0, 2)))
    while len(turns):
        pause()
        size = len(front.paths)
        room = 2 * size + _BATCH + len(targets.facts)
        edges = Edges(np.empty((room, 3), np.int64), np.empty((room, 2)))
        edges.paths[:size], edges.sums[:size] = front
        ends = sources, targets
        done, count = comparison.run(
            _collect, layers, alias, terms, cost, guards, ends, turns, edges, size
        )
        edges = _chosen(edges, np.argsort(edges.paths[:count, WORK], kind="stable"))
        kept = np.empty(count, np.int64)
        front = _chosen(edges, kept[: comparison.run(_sweep, layers, alias, terms, edges, kept)])
        turns = turns[done:]
    kept = np.empty(len(front.paths), np.int64)
    return _chosen(front, kept[: _near_envelope(terms, cost, front, kept)]).paths


def _chosen(edges: Edges, which: Ints) -> Edges:
    return Edges(edges.paths[which], edges.sums[which])


def _live_ends(passes: LabelPasses, facts: Ints, earlier: int, later: int) -> tuple[_Ends, _Ends]:
    """The sources and the targets through which a winner may pass, by work.

    Whatever wins at a higher bid costs, at the present bids, no more than doing without the bidder.
    """
    forward = passes.labels[FORWARD, earlier : earlier + 2]
    backward = passes.labels[BACKWARD, later : later + 2]
    bounds = np.empty((2, len(facts)))
    ceiling = _bound_ends(passes.terms, facts, forward, backward, bounds)
    into, out_of = (np.flatnonzero(bound <= ceiling) for bound in bounds)
    sources, targets = facts[into], facts[out_of]
    targets[:, _STATE] = len(facts) - 1 - targets[:, _STATE]
    return (
        _Ends(
            sources, np.column_stack((forward[_WITHOUT, sources[:, _STATE]], bounds[SOURCE, into]))
        ),
        _Ends(
            targets,
            np.column_stack((backward[_WITHOUT, targets[:, _STATE]], bounds[TARGET, out_of])),
        ),
    )


@non_allocating
def _bound_ends(
    terms: FloatTerms, facts: Ints, forward: Floats, backward: Floats, bounds: Floats
) -> float:
    """Fill `bounds`, (2, states): the least whole sum with each state as source, and as target.

    `forward` and `backward` are (2, states): the labels without the bidder, and with it. Returns
    a bound from above on the least sum without the bidder.
    """
    last, ceiling = len(facts) - 1, np.inf
    for rank in range(len(facts)):
        state = facts[rank, _STATE]
        ceiling = min(
            ceiling, add(terms, forward[_WITHOUT, state], backward[_WITHOUT, last - state])
        )
        bounds[SOURCE, rank] = add(terms, forward[_WITHOUT, state], backward[_WITH, last - state])
        bounds[TARGET, rank] = add(terms, forward[_WITH, state], backward[_WITHOUT, last - state])
    return min(ceiling * terms.error_factor, 1e308)


@non_allocating
def _collect(
    handle: Handle,
    terms: FloatTerms,
    cost: float,
    guards: tuple[int, int],
    ends: tuple[_Ends, _Ends],
    turns: Ints,
    edges: Edges,
    size: int,
) -> tuple[int, int]:
    """Append to `edges` those that its first `size`, the front so far, do not beat.

    `turns` is (sources, 3): a source, and the span of targets to try with it. Returns how many
    turns are done, and how many edges there now are.
    """
    (sources, targets), (group_guard, body_guard) = ends, guards
    paths, sums, count, pairs = edges.paths, edges.sums, size, 0
    for turn in range(len(turns)):
        if count >= 2 * size + _BATCH or pairs > _MOST_PAIRS:
            return turn, count
        source, rival, bar = turns[turn, _TURN_SOURCE], -1, np.inf
        group, body = sources.facts[source, _GROUP_KEY], sources.facts[source, _BODY_KEY]
        pairs += turns[turn, _END_TARGET] - turns[turn, _FIRST_TARGET]
        for target in range(turns[turn, _FIRST_TARGET], turns[turn, _END_TARGET]):
            groups = ((targets.facts[target, _GROUP_KEY] | group_guard) - group) & group_guard
            bodies = ((targets.facts[target, _BODY_KEY] | body_guard) - body) & body_guard
            if (groups != group_guard) | (bodies != body_guard):
                continue
            work, stride = (
                targets.facts[target, _STATE_WORK] - sources.facts[source, _STATE_WORK],
                1,
            )
            while stride:  # Gallop to the front's last edge with no more work.
                if rival + stride < size and paths[rival + stride, WORK] <= work:
                    rival, stride = rival + stride, 2 * stride
                    bar = sums[rival, _WHOLE] * terms.error_factor
                else:
                    stride >>= 1
            if sources.sums[source, _WHOLE] >= bar:
                break
            if targets.sums[target, _WHOLE] >= bar:
                continue
            rest = add(terms, sources.sums[source, _REST], targets.sums[target, _REST])
            if rival >= 0 and rest >= sums[rival, _REST] * terms.error_factor:
                continue
            paths[count, SOURCE], paths[count, TARGET] = (
                sources.facts[source, _STATE],
                targets.facts[target, _STATE],
            )
            paths[count, WORK] = work
            sums[count, _REST], sums[count, _WHOLE] = (
                rest,
                add(terms, rest, term(terms, work, cost)),
            )
            count += rival < 0 or _beats(handle, terms, edges, count, rival)
    return len(turns), count


@non_allocating
def _sweep(handle: Handle, terms: FloatTerms, edges: Edges, kept: Ints) -> int:
    """List in `kept` the Pareto front of the edges, which are sorted by work. Returns its size."""
    count = 0
    for edge in range(len(kept)):
        if count == 0 or _beats(handle, terms, edges, edge, kept[count - 1]):
            count += count == 0 or edges.paths[edge, WORK] > edges.paths[kept[count - 1], WORK]
            kept[count - 1] = edge
    return count


@non_allocating
def _beats(handle: Handle, terms: FloatTerms, edges: Edges, edge: int, rival: int) -> bool:
    """Whether the edge's exact whole sum is less than the rival's."""
    paths, whole, rival_whole = edges.paths, edges.sums[edge, _WHOLE], edges.sums[rival, _WHOLE]
    if whole >= rival_whole * terms.error_factor:
        return False
    return whole * terms.error_factor < rival_whole or is_lighter(
        handle,
        (paths[edge, SOURCE], paths[edge, TARGET], paths[edge, WORK]),
        (paths[rival, SOURCE], paths[rival, TARGET], paths[rival, WORK]),
    )


@non_allocating
def _near_envelope(terms: FloatTerms, cost: float, front: Edges, kept: Ints) -> int:
    """List in `kept` the edges that may touch the lower envelope. Returns their number."""
    count = 0
    for edge in range(len(kept)):
        while count >= 2 and _is_beaten(terms, cost, front, kept[count - 2], kept[count - 1], edge):
            count -= 1
        kept[count] = edge
        count += 1
    return count


@non_allocating
def _is_beaten(
    terms: FloatTerms, cost: float, front: Edges, less: int, middle: int, more: int
) -> bool:
    """Look for a bid from `cost` up at which both neighbours clearly beat `middle`.

    The one with more work then beats it at all lower bids, and the other at all higher ones.
    """
    low, high = cost, np.inf
    for _ in range(48):
        own = _sum_at(terms, cost, front, middle) / terms.unbid_error_factor
        less_wins = _sum_at(terms, cost, front, less) < own
        if less_wins == (_sum_at(terms, cost, front, more) < own):
            return less_wins
        if less_wins:
            high = cost
        else:
            low = cost
        cost = min(4 * low, 0.5 * (low + high))
    return False


@non_allocating
def _sum_at(terms: FloatTerms, cost: float, edges: Edges, edge: int) -> float:
    return add(terms, edges.sums[edge, _REST], term(terms, edges.paths[edge, WORK], cost))
