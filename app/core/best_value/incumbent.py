"""The best schedule that a search has found, and the bound that would prove it optimal."""

import numpy as np

from app.core.best_value.params import TOLERANCE
from app.core.best_value.problem import Instance, Problem, overhead, tally
from app.core.compiling import inlined, kernel
from app.core.numbers import Floats, Ints


class Incumbent:
    """It keeps every limit at all times. It starts with every job at the reserve."""

    def __init__(self, instance: Instance) -> None:
        self._instance, problem = instance, instance.problem
        self.owners: Ints = np.full(len(problem.size), len(problem.fee) - 1)
        self.value = 0.0
        self._largest_first = np.argsort(-problem.size, kind="stable")
        self.offer(self.owners)

    def offer(self, owners: Ints) -> None:
        """Take whatever is better of an assignment, which need not keep the limits."""
        self.value = recombine(self._instance.problem, self.owners, owners)

    def offer_fitted(self, wishes: Ints, rent: Floats) -> None:
        """Offer an assignment, once the jobs that overload a bidder have been put elsewhere."""
        self.offer(_fit(self._instance.problem, wishes, self._largest_first, rent))

    @property
    def cutoff(self) -> float:
        """No better schedule lies where the bound is at least this."""
        instance = self._instance
        granule = instance.granule - TOLERANCE * (self.value + instance.unavoidable)
        return self.value - max(TOLERANCE * self.value, granule)


@kernel
def recombine(problem: Problem, best: Ints, other: Ints) -> float:
    """Improve `best` in place from `other`, and return its value.

    Call two bidders linked if a job lies with one in `best` and with the other in `other`. A group
    of linked bidders holds the same jobs in both, but for the reserve's. So each group can take
    its jobs from either schedule, whatever the other groups do. This is partition crossover.
    """
    reserve = len(problem.fee) - 1
    leader = np.arange(reserve + 1)
    for job in range(len(best)):
        if best[job] != other[job] and best[job] != reserve and other[job] != reserve:
            leader[_group(leader, best[job])] = _group(leader, other[job])
    old_load, _, old_cost = tally(problem, best)
    new_load, _, new_cost = tally(problem, other)
    change, opened = np.zeros(reserve + 1), np.zeros(reserve + 1, np.int64)
    winners = 0
    for bidder in range(reserve):
        group = _group(leader, bidder)
        fits = new_load[bidder] <= problem.capacity[bidder]
        change[group] += new_cost[bidder] - old_cost[bidder] if fits else np.inf
        opened[group] += int(new_load[bidder] > 0) - int(old_load[bidder] > 0)
        winners += old_load[bidder] > 0
    for job in range(len(best)):
        if (best[job] == reserve) != (other[job] == reserve):
            cost = problem.excess[problem.lot[job], reserve] * problem.amount[job]
            group = _group(leader, min(best[job], other[job]))
            change[group] += cost if other[job] == reserve else -cost

    for group in range(reserve):
        winners += opened[group] * (change[group] < 0)
    if winners > problem.max_winners:  # Then it is all of `other` or nothing.
        is_allowed = np.count_nonzero(new_load[:reserve]) <= problem.max_winners
        change[:] = change.sum() if is_allowed else 0.0
    for job in range(len(best)):
        if change[_group(leader, min(best[job], other[job]))] < 0:
            best[job] = other[job]
    value: float = tally(problem, best)[2].sum()
    return value


@inlined
def _group(leader: Ints, bidder: int) -> int:
    while leader[bidder] != bidder:
        leader[bidder] = leader[leader[bidder]]
        bidder = leader[bidder]
    return bidder


@kernel
def _fit(problem: Problem, wishes: Ints, largest_first: Ints, rent: Floats) -> Ints:
    """A schedule that keeps every limit. A job goes where it is wished if there is room.

    The others, and those with a wish of -1, go where they cost least with the owners' rents.
    """
    count = len(problem.fee)
    owners, load, spend = np.full(len(wishes), -1), np.zeros(count, np.int64), np.zeros(count)
    places = problem.max_winners
    for is_second_turn in (False, True):
        for job in largest_first:
            if owners[job] >= 0:
                continue
            lot, size, amount = problem.lot[job], problem.size[job], problem.amount[job]
            best, least = -1, np.inf
            wish = wishes[job]
            for owner in range(count) if is_second_turn else range(max(0, wish), wish + 1):
                is_shut = load[owner] == 0 and places == 0 and owner < count - 1
                if is_shut or load[owner] + size > problem.capacity[owner]:
                    continue
                paid = spend[owner] + problem.price[lot, owner] * amount
                cost = (problem.excess[lot, owner] + rent[owner]) * amount
                cost += overhead(problem, owner, size, paid)
                cost -= overhead(problem, owner, load[owner], spend[owner])
                if cost < least:
                    best, least = owner, cost
            if best >= 0:
                places -= load[best] == 0 and best < count - 1
                owners[job] = best
                load[best] += size
                spend[best] += problem.price[lot, best] * amount
    return owners
