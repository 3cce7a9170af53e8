"""The planted tenders' optima, held to brute force and to their own proof."""

from itertools import product

import pytest

from tests.core.best_value.planted import SHAPES, planted


def value_of(request, owners):
    """None if a bidder has too much work. An owner of None leaves the job unassigned."""
    sizes = {job["id"]: job["size"] for job in request["jobs"]}
    value = request["reserve_cost"] * sum(sizes[job] for job in sizes if owners[job] is None)
    for bid in request["bids"]:
        if jobs := [job for job in sizes if owners[job] == bid["bidder"]]:
            if sum(sizes[job] for job in jobs) > bid["capacity"]:
                return None
            value += bid["fixed_fee"] + sum(sizes[job] * bid["prices"][job] for job in jobs)
    return value


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_no_schedule_beats_the_planted_one(shape, seed):
    case = planted(6, 3, shape, seed)
    names = [None, *(bid["bidder"] for bid in case.request["bids"])]
    schedules = (dict(zip(case.owners, o, strict=True)) for o in product(names, repeat=6))
    values = {value_of(case.request, owners) for owners in schedules} - {None}
    assert min(values) == case.optimum


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("jobs", "bidders"), [(20, 10), (60, 30)])
def test_the_planted_schedule_meets_the_lagrangian_bound(jobs, bidders, shape):
    case = planted(jobs, bidders, shape, 0)
    request, bound = case.request, sum(case.multipliers.values())
    for bid in request["bids"]:
        profit_by_work = {0: 0}
        for job in request["jobs"]:
            size, multiplier = job["size"], case.multipliers[job["id"]]
            assert multiplier <= size * request["reserve_cost"]
            for work, profit in list(profit_by_work.items()):
                if work + size <= bid["capacity"]:
                    more = profit + multiplier - size * bid["prices"][job["id"]]
                    profit_by_work[work + size] = max(more, profit_by_work.get(work + size, more))
        bound -= max(0, max(profit_by_work.values()) - bid["fixed_fee"])
    assert value_of(request, case.owners) == case.optimum == bound
