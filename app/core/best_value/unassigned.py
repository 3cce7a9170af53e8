"""The jobs that the search left over: who can take one at no cost, and why nobody takes another."""

import numpy as np

from app.core.best_value.problem import Table
from app.core.best_value.tender import Schedule
from app.core.numbers import Flags, Ints
from app.core.result import UnassignedReason


def place_leftovers(table: Table, schedule: Schedule) -> Schedule:
    """Assign each job that a supplier can take without raising the value.

    So a price at the reserve wins, and a job of size 0 goes to a winner of its category if it can.
    """
    tender, owners = table.tender, schedule.owners.copy()
    room, is_winner = _room(table, schedule)
    winnable = (table.prices[:, :-1].min(axis=1) <= table.prices[:, -1])[tender.category_of]
    is_free = (table.fees + table.least_spends == 0)[:-1]
    for job in np.flatnonzero((owners == tender.reserve) & (winnable | (table.amounts == 0))):
        size, prices = tender.grid.sizes[job], table.prices[tender.category_of[job]]
        may_win = is_winner | is_free if is_winner.sum() < tender.max_winners else is_winner
        is_cheap = prices[:-1] <= prices[-1] if size else np.isfinite(prices[:-1])
        takers = np.flatnonzero(may_win & is_cheap & (room >= size))
        if len(takers):
            owner = owners[job] = min(takers, key=lambda at: (not is_winner[at], prices[at]))
            room[owner] -= size
            is_winner[owner] = True
    placed = tender.schedule(owners)
    return placed if placed.value <= schedule.value else schedule


def reasons_for(table: Table, schedule: Schedule) -> list[UnassignedReason]:
    """For each unassigned job in turn, the first obstacle that rules out every supplier."""
    tender = table.tender
    room, is_winner = _room(table, schedule)
    prices, capacities = table.prices[:, :-1], table.capacities[:-1]
    is_cheap = prices <= table.prices[:, -1:]
    may_win = is_winner | (is_winner.sum() < tender.max_winners)

    def most(limits: Ints, among: Flags) -> Ints:
        largest: Ints = np.where(among, limits, -1).max(axis=1)
        return largest

    # The largest job of each category that gets past the obstacle.
    obstacles: dict[UnassignedReason, Ints] = {
        "not_priced": most(table.capacities[-1:], np.isfinite(table.offered)),
        "not_allowed": most(table.capacities[-1:], np.isfinite(prices)),
        "above_reserve": most(table.capacities[-1:], is_cheap),
        "too_large": most(capacities, is_cheap),
        "no_room": most(room, is_cheap),
        "max_winners": most(room, is_cheap & may_win),
    }
    jobs = np.flatnonzero(schedule.owners == tender.reserve)
    sizes, categories = tender.grid.sizes[jobs], tender.category_of[jobs]
    is_stopped = [sizes > largest[categories] for largest in obstacles.values()]
    reasons: list[UnassignedReason] = np.select(is_stopped, list(obstacles), "fee").tolist()
    return reasons


def _room(table: Table, schedule: Schedule) -> tuple[Ints, Flags]:
    """The grid units that each supplier could still take, and whether it is a winner."""
    room = table.capacities.copy()
    np.subtract.at(room, schedule.owners, table.tender.grid.sizes)
    is_winner = np.bincount(schedule.owners, minlength=len(room)) > 0
    return np.maximum(room[:-1], 0), is_winner[:-1]
