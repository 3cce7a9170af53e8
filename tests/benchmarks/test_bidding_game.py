"""The pay-as-bid learner, held to a known equilibrium, and its brute force to a worked example."""

import numpy as np
import pytest

from benchmarks.bidding_game import Game, Play, Supplier, learn, pay_as_bid, regret, vickrey

# With n suppliers whose costs are uniform in 100..200, the equilibrium bid is c + (200 - c) / n.
# The mean bill is then the mean second lowest cost, which is 140 for four.
ONE_JOB = Game(((1, 0),), (Supplier(1, (100, 0), (200, 0)),) * 4, reserve=200, levels=101)

pytestmark = pytest.mark.slow


def equilibrium(costs):
    return costs + (np.array([200, 0]) - costs) / 4


def test_suppliers_learn_the_known_equilibrium():
    rng = np.random.default_rng(0)
    play = learn(ONE_JOB, 2_000, 50, rng)
    for low in range(100, 170, 10):
        near = (low <= play.costs[..., 0]) & (play.costs[..., 0] < low + 10)
        assert abs((play.bids - equilibrium(play.costs))[near, 0].mean()) < 1
    assert pay_as_bid(ONE_JOB, play, rng).bill.mean() == pytest.approx(140, abs=0.7)
    assert vickrey(ONE_JOB, play.costs).bill.mean() == pytest.approx(140, abs=0.4)
    gains, profits = regret(ONE_JOB, play, rng)
    assert gains.sum() < 0.02 * profits.sum()


def test_regret_tells_a_constant_markup_from_the_equilibrium():
    rng = np.random.default_rng(0)
    costs = ONE_JOB.draw(5_000, rng)
    gains, profits = regret(ONE_JOB, Play(costs, equilibrium(costs)), rng)
    assert gains.sum() < 0.01 * profits.sum()
    gains, profits = regret(ONE_JOB, Play(costs, 1.1 * costs), rng)
    assert gains.sum() > 0.1 * profits.sum()


def test_awards_with_categories_and_a_fee():
    """The first takes the large job at 12, and the second the small one at 2 + 4. The buyer would
    spend 24 without the first, and 22 without the second."""
    costs = np.array([[[2.0, 9, 0], [3, 1, 4]]])
    game = Game(((6, 0), (2, 1)), tuple(Supplier(8, c, c) for c in costs[0]), reserve=5)
    assert np.ravel(vickrey(game, costs)) == pytest.approx([18 + 10, 18])
    padded = Play(costs, costs + np.array([[[1.5, 0, 0], [0, 0, 1]]]))
    assert np.ravel(pay_as_bid(game, padded, np.random.default_rng(0))) == pytest.approx([25, 24])
