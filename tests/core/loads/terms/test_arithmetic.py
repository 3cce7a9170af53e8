"""The exact arithmetic under the engines, against Fraction and Decimal."""

import random
from decimal import Decimal, localcontext
from fractions import Fraction

import pytest

from app.core.loads.bottleneck.loads import Costs, Load, compare, most_work
from app.core.loads.terms.powers import Power
from app.core.loads.terms.sparse import Sparse


def test_loads_compare_exactly_at_ties_and_one_unit_from_them():
    rng = random.Random(0)
    for _ in range(300):
        left, right = (rng.randint(1, 2 ** rng.choice([3, 30, 61])) for _ in range(2))
        cost = Fraction(rng.randint(1, 10**17), rng.randint(1, 10 ** rng.choice([1, 17, 40])))
        costs = [cost, cost * left / right * (1 + Fraction(rng.randint(-1, 1), 10**45))]
        table = Costs.of(costs)
        for work in (right - 1, right):
            difference = left * costs[0] - work * costs[1]
            sign = (difference > 0) - (difference < 0)
            assert compare(table, Load(left, 0), Load(work, 1)) == sign
        quotient = left * costs[0] / costs[1]
        assert most_work(table, 1, Load(left, 0), False, 2**61) == quotient // 1
        assert most_work(table, 1, Load(left, 0), True, 2**61) == min(2**61, -(-quotient // 1) - 1)


@pytest.mark.parametrize("p", ["1.0000000000000002", "1.7", "2.5", "63.9", "1000"])
def test_powers_have_forty_digits(p):
    power = Power(Fraction(p))
    for base in (1, 2, 3, 2**61 - 1, Fraction(1, 3), Fraction(7, 10**40)):
        mantissa, exponent = power(base)
        with localcontext(prec=70):
            expected = (Decimal(base.numerator) / base.denominator) ** Decimal(p)
            assert abs(mantissa * Decimal(2) ** exponent / expected - 1) < Decimal("1e-40")


def test_sparse_sums_order_and_subtract_as_integers_do():
    rng = random.Random(0)

    def draw():
        mantissas = [1, 2**256 - 1, 2**512 - 1, rng.getrandbits(272)]
        return rng.choice(mantissas), rng.choice([0, 1, 256, 512, 768, 3000])

    for _ in range(2000):
        shared = [draw() for _ in range(2)]
        sides = [[*shared, *(draw() for _ in range(rng.randint(0, 2)))] for _ in range(2)]
        left, right = (sum((Sparse.of(*term) for term in side), Sparse()) for side in sides)
        exact = [sum(mantissa << exponent for mantissa, exponent in side) for side in sides]
        assert (left < right, left == right) == (exact[0] < exact[1], exact[0] == exact[1])
        mantissa, exponent = left.minus(right)
        difference = exact[0] - exact[1]
        assert abs((mantissa << exponent) - difference) << 250 <= abs(difference)
