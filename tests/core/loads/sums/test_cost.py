"""The estimate of a sum auction's cost, and what the engines accept by it."""

import pytest

from app.core import Convex, LpNorm, Options, TooLargeError, check_plan, plan_request
from app.core.chains.lattices import ChainSpec, make_chains
from app.core.loads.sums.cost import operations_for_chains, operations_for_layout
from app.core.loads.sums.layout import make_layout

KINKED = Convex([(0, 0), (1, 1), (2, 4)])


@pytest.mark.parametrize("objective", [LpNorm(2), LpNorm(1e9), KINKED])
@pytest.mark.parametrize("lengths", [[60], [2, 3, 55]])
def test_lengths_alone_give_no_less_than_the_built_lattice(objective, lengths):
    request = plan_request([size**3 for size in range(10, 70)], 8, Options(objective))
    chains = make_chains(request.sizes, 8, [ChainSpec(length) for length in lengths])
    built = operations_for_layout(request, make_layout(chains, 10**6))
    assert built <= operations_for_chains(request, lengths) < 5 * built


def test_a_drowning_term_costs_more_whether_p_or_a_giant_makes_it():
    def cost(largest, p):
        request = plan_request([*range(100, 299), largest], 20, Options(LpNorm(p)))
        return operations_for_chains(request, [200])

    assert cost(299, 2) < cost(299, 7) < cost(10**12, 2) < cost(299, 1e9)


@pytest.mark.parametrize("objective", [LpNorm(1e9), KINKED])
def test_exact_accepts_what_records_may_hold_whatever_the_estimate(objective):
    sizes = [3**power for power in range(15)]
    check_plan(plan_request(sizes, 60, Options(objective, engine="exact")))
    with pytest.raises(TooLargeError):
        check_plan(plan_request([*sizes, 2], 60, Options(objective, engine="exact")))
