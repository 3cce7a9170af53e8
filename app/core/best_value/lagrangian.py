"""The Lagrangian relaxation that keeps jobs whole, and lets each be taken any number of times.

Each free job is given a *multiplier*, which is paid to every bidder that takes it. The problem then
falls apart into one knapsack for each bidder. The sum of the multipliers, less what the open
bidders and the best undecided ones gain, is a bound, whatever the multipliers (Fisher, Jaikumar and
Van Wassenhove, 1986). Subgradient ascent raises it. A running mean of the knapsacks' solutions
estimates a fractional schedule, as in the volume algorithm (Barahona and Anbil, 2000).

An arc is then barred if using it would lift the bound past the cutoff, counting what its job's
other takers would lose (Posta, Ferland and Michelon, 2012).
"""

from typing import NamedTuple

import numpy as np

from app.core.best_value.knapsack import Knapsack, arrange, best_set, divisible
from app.core.best_value.params import ROUNDING_ERROR, AscentParams
from app.core.best_value.problem import Problem
from app.core.best_value.residual import OPEN, SHUT, UNDECIDED, Residual
from app.core.best_value.winners import Winners, choose_winners, new_winners
from app.core.compiling import non_allocating
from app.core.numbers import Flags, Floats, Ints


class Dual(NamedTuple):
    """The state of an ascent."""

    scale: Floats
    """By job, as are the next four: how far its multiplier moves in a step."""
    trial: Floats
    direction: Floats
    shortage: Floats
    """1 less the number of its takers: the subgradient."""
    loss: Floats
    """What its takers would lose without it."""
    mean_wins: Floats
    """By owner, as are the next two."""
    rent: Floats
    rebate: Floats
    taken: Floats
    """By arc of the offers, as are the next two."""
    mean_taken: Floats
    arc_loss: Floats
    winners: Winners


def new_dual(problem: Problem, arc_count: int) -> Dual:
    jobs, owners = len(problem.size), len(problem.fee)
    scale, trial, direction, shortage, loss = np.zeros((5, jobs))
    mean_wins, rent, rebate = np.zeros((3, owners))
    taken, mean_taken, arc_loss = np.zeros((3, arc_count))
    by_job, by_arc = (scale, trial, direction, shortage, loss), (taken, mean_taken, arc_loss)
    return Dual(*by_job, mean_wins, rent, rebate, *by_arc, new_winners(owners))


@non_allocating
def ascend(
    problem: Problem,
    residual: Residual,
    status: Ints,
    sack: Knapsack,
    dual: Dual,
    paid: Floats,
    cutoff: float,
    target: float,
    params: AscentParams,
) -> tuple[float, int]:
    """Improve the multipliers `paid` in place. Returns their bound on the rest, and the steps."""
    jobs, arcs = len(paid), residual.start[len(status)]
    for job in range(jobs):
        dual.trial[job] = paid[job]
    best, factor, stalled, steps = -np.inf, params.first_step, 0, 0
    for iteration in range(params.iterations):
        for job in range(jobs):
            dual.trial[job] = min(max(dual.trial[job], residual.floor[job]), residual.ceiling[job])
        bound, _, spent = _evaluate(
            problem, residual, status, sack, dual, dual.trial, params.knapsack_nodes, False
        )
        steps, stalled = steps + spent, stalled + 1
        if bound > best:
            best, stalled, factor = bound, 0, min(params.first_step, factor * params.growth)
            for job in range(jobs):
                paid[job] = dual.trial[job]

        misplaced = 0.0
        for job in range(jobs):
            misplaced += abs(dual.shortage[job])
        weight = 1.0 if misplaced == 0 else 1 / (iteration + 1)
        for arc in range(arcs):
            dual.mean_taken[arc] += weight * (dual.taken[arc] - dual.mean_taken[arc])
        for owner in range(len(status)):
            dual.mean_wins[owner] += weight * (dual.winners.wins[owner] - dual.mean_wins[owner])
        if best >= cutoff or misplaced == 0:
            break

        if stalled >= params.patience:
            factor, stalled = factor * 0.5, 0
        norm, memory = 0.0, params.memory if iteration else 0.0
        for job in range(jobs):
            direction = memory * dual.direction[job] + (1 - memory) * dual.shortage[job]
            dual.direction[job] = direction
            norm += dual.scale[job] * direction * direction
        length = factor * (target - bound) / max(norm, 1e-300)
        for job in range(jobs):
            dual.trial[job] += min(length, 1e6) * dual.scale[job] * dual.direction[job]
    return best, steps


@non_allocating
def _evaluate(
    problem: Problem,
    residual: Residual,
    status: Ints,
    sack: Knapsack,
    dual: Dual,
    paid: Floats,
    limit: int,
    wants_regrets: bool,
) -> tuple[float, bool, int]:
    """The bound, whether the winners' room was a limit on it, and the steps."""
    offers, bidders, steps, magnitude = residual.offers, len(status) - 1, 0, 0.0
    for bidder in range(bidders):
        first, end = residual.start[bidder], residual.start[bidder + 1]
        room, least = residual.room[bidder], residual.least_spend[bidder]
        fee = problem.fee[bidder] * (status[bidder] == UNDECIDED)
        gain, size, spend = 0.0, 0, 0.0
        for arc in range(first, end):
            profit = paid[offers.job[arc]] - offers.cost[arc]
            is_taken = profit > 0
            dual.taken[arc] = is_taken
            gain, size = gain + max(0.0, profit), size + offers.size[arc] * is_taken
            spend += offers.spend[arc] * is_taken
        dual.rent[bidder] = dual.rebate[bidder] = 0.0
        magnitude += gain + fee + least
        may_win = status[bidder] == OPEN or residual.needed[0] > 0
        if (size > room or spend < least) and (gain > fee or may_win):
            listed = arrange(sack, offers, first, end, paid, room, least)
            gain, dual.rent[bidder] = divisible(sack, 0, listed[1], room)
            gain, dual.rebate[bidder] = gain - listed[2] * least, listed[2]
            steps += 25 * listed[0] * (1 + 9 * (listed[2] > 0))
            if gain > fee or may_win:
                allowed = limit + listed[0]
                gain, kept, left = best_set(sack, offers, listed, room, least, -1, -np.inf, allowed)
                steps += 20 * (allowed - left)
                for arc in range(first, end):
                    dual.taken[arc] = 0.0
                for place in range(kept):
                    dual.taken[sack.chosen[place]] = 1.0
        dual.winners.gain[bidder] = gain - fee

    gain, needs_room, spent = choose_winners(dual.winners, residual, status, sack, wants_regrets)
    bound, steps = -gain, steps + spent
    for job in range(len(paid)):
        dual.shortage[job] = residual.owner[job] < 0
        bound += paid[job] if residual.owner[job] < 0 else 0.0
        magnitude += abs(paid[job]) if residual.owner[job] < 0 else 0.0
    for bidder in range(bidders):
        for arc in range(residual.start[bidder], residual.start[bidder + 1]):
            dual.taken[arc] *= dual.winners.wins[bidder]
            dual.shortage[offers.job[arc]] -= dual.taken[arc]
    for job in range(len(paid)):
        if paid[job] >= residual.ceiling[job]:  # Its safe owner takes it if nobody else does.
            dual.shortage[job] = min(0.0, dual.shortage[job])
    steps += 4 * residual.start[bidders] + 8 * len(paid) + 20 * bidders
    return bound - ROUNDING_ERROR * magnitude, needs_room, steps


@non_allocating
def bar_arcs(
    problem: Problem,
    residual: Residual,
    allowed: Flags,
    status: Ints,
    sack: Knapsack,
    dual: Dual,
    paid: Floats,
    cutoff: float,
    nodes: int,
) -> tuple[int, int]:
    """Bar the arcs, and decide the bidders, that no schedule below the cutoff can do otherwise.

    Returns how many were barred or decided, and the steps.
    """
    bound, needs_room, steps = _evaluate(problem, residual, status, sack, dual, paid, nodes, True)
    offers, winners, slack, changes = residual.offers, dual.winners, cutoff - bound, 0
    for job in range(len(paid)):
        dual.loss[job] = 0.0
    for is_barring in (False, True):
        for bidder in range(len(status) - 1):
            first, end = residual.start[bidder], residual.start[bidder + 1]
            room, least = residual.room[bidder], residual.least_spend[bidder]
            is_open, wins = status[bidder] == OPEN, winners.wins[bidder]
            gain = winners.gain[bidder] + problem.fee[bidder] * (not is_open)
            regret = np.inf if is_open else winners.regret[bidder]
            # Where room binds, regrets do not add up, so an undecided taker's loss is not counted.
            counts_losses = wins and (is_open or not needs_room)
            if first == end or not (is_barring or counts_losses):
                continue
            listed = arrange(sack, offers, first, end, paid, room, least)
            most, rent = divisible(sack, 0, listed[1], room)
            most -= listed[2] * least
            steps, limit = steps + 40 * (end - first), nodes
            for arc in range(first, end):
                job, size, left = offers.job[arc], offers.size[arc], limit
                if not is_barring and dual.taken[arc]:
                    floor = gain - min(slack, regret)
                    rest, _, left = best_set(sack, offers, listed, room, least, arc, floor, limit)
                    dual.arc_loss[arc] = max(0.0, gain - rest)
                    dual.loss[job] += dual.arc_loss[arc]
                elif is_barring:
                    needed = gain - slack + dual.loss[job] + (0.0 if wins else regret)
                    needed -= dual.arc_loss[arc] if counts_losses and dual.taken[arc] else 0.0
                    profit, lacking = paid[job] - offers.cost[arc], least - offers.spend[arc]
                    margin = profit + listed[2] * offers.spend[arc] - rent * size
                    is_barred = min(gain, most + min(0.0, margin)) <= needed
                    if not (is_barred or dual.taken[arc]):
                        floor = needed - profit
                        rest, _, left = best_set(
                            sack, offers, listed, room - size, lacking, arc, floor, limit
                        )
                        is_barred = rest <= floor
                    allowed[bidder, job] &= not is_barred
                    changes += is_barred
                # Once one search of a knapsack has been cut short, the others would be too.
                steps, limit = steps + 20 * (limit - left), limit if left else 0

    reserve = len(status) - 1
    for job in range(len(paid)):
        for owner in (residual.safe_owner[job], reserve):
            if residual.owner[job] < 0 and owner >= 0 and allowed[owner, job]:
                cost = problem.excess[problem.lot[job], owner] * problem.amount[job]
                allowed[owner, job] = cost - paid[job] + dual.loss[job] < slack
                changes += not allowed[owner, job]
    for bidder in range(reserve):
        if status[bidder] == UNDECIDED and winners.regret[bidder] >= slack:
            status[bidder] = OPEN if winners.wins[bidder] else SHUT
            changes += 1
    return changes, steps
