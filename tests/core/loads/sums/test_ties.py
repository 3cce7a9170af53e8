"""Sums whose paths doubles cannot tell apart, against a plain dynamic program in fractions."""

import random
from fractions import Fraction
from itertools import pairwise
from operator import le

import numpy as np
import pytest

from app.core import Convex, LpNorm, Options, cost_of_speed, solve
from app.core.chains.lattices import ChainSpec, Cutting, make_chains
from app.core.loads.sums import comparison, term_cache
from app.core.loads.terms.integers import _WholePowerTerms
from tests.core import reference
from tests.core.cases import auction_of, draw_topology, market_of, run

SIZES = {
    "duplicates": lambda rng: rng.choice([1, 2, 3, 7]),
    "nearly equal": lambda rng: 2**55 + rng.randint(0, 3),
    "noisy": lambda rng: rng.randint(1, 7) * 0.1,
    "giants": lambda rng: rng.choice([10**15, rng.randint(1, 9), rng.randint(1, 9)]),
    "spread": lambda rng: 10 ** rng.randint(0, 9),
}
COSTS = {
    "equal": lambda rng: Fraction(1, 3),
    "nearly equal": lambda rng: 1 + Fraction(rng.randint(0, 3), 10**20),
    "whole": lambda rng: rng.randint(1, 3),
    "speeds": lambda rng: cost_of_speed(rng.choice([1 / 3, 1 / 7, 0.1 + 0.2])),
}


class Lexicographic(tuple):
    """A sum of small loads to a huge power, in which each load drowns all that are smaller."""

    def __add__(self, other):
        return Lexicographic(sorted([*self, *other], reverse=True))


class PlainSums:
    """Every label of every layer, both ways, with no filter and no use of convexity."""

    def __init__(self, topology, market, term):
        specs = [ChainSpec(**spec) for spec in topology.plan.recipe["lattices"][0]]
        self.chains = chains = make_chains(market.sizes, len(market.costs), specs)
        work, self.term, self.costs = reference.state_works(chains), term, market.costs
        states = sorted(
            work, key=lambda s: reference.preference(market.objective, chains, s, work[s])
        )
        self.edges = [
            (s, t, work[t] - work[s]) for s in states for t in states if all(map(le, s, t))
        ]
        self.full = max(states)
        self.before = self._labels(min(states), self.edges, self.costs)
        reverse = [(t, s, w) for s, t, w in self.edges]
        self.after = self._labels(self.full, reverse, self.costs[::-1])[::-1]

    def _labels(self, start, edges, costs):
        layers = [{start: (self.term(0), None)}]
        for cost in costs:
            before, labels = layers[-1], {}
            terms = {work: self.term(work * cost) for work in {work for _, _, work in edges}}
            for source, target, work in edges:
                if source in before:
                    value = before[source][0] + terms[work]
                    if target not in labels or value < labels[target][0]:
                        labels[target] = value, source
            layers.append(labels)
        return layers

    def owners(self):
        path = [self.full]
        for labels in self.before[:0:-1]:
            path.insert(0, labels[path[0]][1])
        return Cutting.of(self.chains).owners(np.array(path)).tolist()

    def rests(self, bidder):
        before, after, rests = self.before[bidder], self.after[bidder + 1], {}
        for source, target, work in self.edges:
            if source in before and target in after:
                rest = before[source][0] + after[target][0]
                rests[work] = min(rest, rests.get(work, rest))
        return rests


def planted(rng, sizes, costs, objective):
    sizes = [SIZES[sizes](rng) for _ in range(rng.randint(7, 11))]
    costs = [COSTS[costs](rng) for _ in range(rng.randint(4, 7))]
    if objective == "convex":
        kink = Fraction(sum(sizes)) * costs[0] / rng.choice([2, len(costs), 20])
        objective = Convex([(0, 0), (kink, kink), (2 * kink, 3 * kink), (3 * kink, 10**6 * kink)])
    auction = auction_of(sizes, costs, Options(objective, engine="lattice"))
    return small_topology(rng, auction), market_of(auction)


def small_topology(rng, auction):
    topologies = (draw_topology(rng, auction.plan_request) for _ in range(12))
    fitting = (some for some in topologies if some.plan.states <= 30)
    return max(fitting, key=lambda some: some.plan.states)


def check(topology, market, term=None, margin=Fraction(1, 10**13)):
    """The jobs, and every step of every curve just inside both of its ends."""
    term = term or (lambda load: reference.term(market.objective, Fraction(load)))
    outcome, plain = run(topology, market), PlainSums(topology, market, term)
    assert outcome.owners.tolist() == plain.owners()
    for bidder, curve in enumerate(outcome.curves):
        rests = plain.rests(bidder)
        for step, following in pairwise([*curve, None]):
            low = step.from_cost * (1 + margin)
            high = following.from_cost * (1 - margin) if following else 2 * low
            for bid in (low, high) if low < high else ():
                assert step.work == min(rests, key=lambda w: rests[w] + term(w * bid))


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["convex", LpNorm(1), LpNorm(2), LpNorm(7), LpNorm(64)])
@pytest.mark.parametrize("sizes", SIZES)
def test_exact_terms(objective, sizes):
    rng = random.Random(f"{objective} {sizes}")
    for costs in rng.sample(list(COSTS), 2):
        check(*planted(rng, sizes, costs, objective))


@pytest.mark.slow
@pytest.mark.parametrize("p", [1.000000000001, 1.000001, 2.5, 100])
@pytest.mark.parametrize("sizes", ["duplicates", "spread"])
@pytest.mark.parametrize("costs", ["equal", "nearly equal"])
def test_rounded_terms(p, sizes, costs):
    check(*planted(random.Random(f"{p} {sizes} {costs}"), sizes, costs, LpNorm(p)))


@pytest.mark.parametrize("seed", range(3))
def test_dear_equal_bids_near_p_of_one(seed):
    rng = random.Random(seed)
    sizes, options = rng.sample(range(1000, 1100), 9), Options(LpNorm(1 + 1e-14), engine="lattice")
    auction = auction_of(sizes, [3, 3, 3, 1, 3], options)
    check(small_topology(rng, auction), market_of(auction), margin=Fraction(1, 10**15))


@pytest.mark.parametrize("p", [1e9, 1e300])
@pytest.mark.parametrize("seed", range(3))
def test_a_huge_p_orders_loads_lexicographically(p, seed):
    topology, market = planted(random.Random(seed), "duplicates", "equal", LpNorm(p))
    check(topology, market, lambda load: Lexicographic([load]), Fraction(1, 10**6))


def test_a_huge_p_tells_bids_apart_that_doubles_do_not():
    topology, market = planted(random.Random(0), "duplicates", "nearly equal", LpNorm(1e300))
    check(topology, market, lambda load: Lexicographic([load]))


@pytest.mark.parametrize("objective", ["convex", LpNorm(7)])
def test_tiny_caches_change_nothing(objective, monkeypatch):
    monkeypatch.setattr(comparison, "_CACHED_WORDS", 1)
    monkeypatch.setattr(term_cache, "_MOST_SLOTS", 1)
    for sizes in ("noisy", "giants"):
        check(*planted(random.Random(sizes), sizes, "nearly equal", objective))


def test_long_terms_tie_beyond_their_leading_limbs():
    costs = [1 + Fraction(1, 7**400), 1, 2, 1 + Fraction(1, 11**300), 1]
    auction = auction_of([1, 1, 2, 3, 4, 4, 7, 8], costs, Options(LpNorm(2), engine="lattice"))
    for seed in range(3):
        check(small_topology(random.Random(seed), auction), market_of(auction))


def test_an_error_under_a_kernel_fails_the_auction(monkeypatch):
    def out_of_memory(*_):
        raise MemoryError

    monkeypatch.setattr(_WholePowerTerms, "binary", out_of_memory)
    with pytest.raises(MemoryError):
        run(*planted(random.Random(0), "nearly equal", "equal", LpNorm(2)))


def test_many_unlike_speeds_have_a_common_scale_beyond_doubles():
    rng = random.Random(0)
    costs = [cost_of_speed(rng.uniform(1, 4)) for _ in range(40)]
    result = solve(auction_of([5], costs, Options(LpNorm(2))))
    assert result.total_payment == pytest.approx(5 * float(sorted(costs)[1]), rel=1e-14)
