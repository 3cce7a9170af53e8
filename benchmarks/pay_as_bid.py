"""Is Truespan dearer than a plain tender, whose suppliers are paid what they bid, and so pad it?

    python -m benchmarks.pay_as_bid [--seed 0] [--rounds 3000] [--sample 100] [--only "One job"]

It prints a Markdown table, whose method is in docs/pricing.md. Nothing is timed. Each market has
four suppliers, which are either alike or unlike in their capacities and ranges of costs.
"""

import argparse
from collections.abc import Iterator
from math import hypot, sqrt

import numpy as np

from app import core
from benchmarks.bidding_game import (
    Floats,
    Game,
    Outcomes,
    Play,
    Supplier,
    learn,
    pay_as_bid,
    regret,
    vickrey,
)
from benchmarks.tables import Row, print_table

BATCH = 50
REGRET_TENDERS = 10_000
CONFIDENCE = 1.96
"""Standard errors in half of a 95% interval."""

ALIKE = [(100, 200)] * 4
UNLIKE = [(60, 160), (100, 200), (120, 200), (140, 200)]
SIX_JOBS = tuple((size, 0) for size in (2, 3, 4, 5, 7, 9))
TWO_CATEGORIES = ((2, 0), (3, 1), (4, 0), (5, 1), (6, 0))


def one_price(capacities: list[int], costs: list[tuple[int, int]]) -> tuple[Supplier, ...]:
    pairs = zip(capacities, costs, strict=True)
    return tuple(Supplier(capacity, (low, 0), (high, 0)) for capacity, (low, high) in pairs)


def with_fees(*suppliers: Supplier) -> Game:
    return Game(TWO_CATEGORIES, suppliers, reserve=250, most_fee=1_200, levels=16)


GAMES = {
    "One job": {
        "alike": Game(((1, 0),), one_price([1] * 4, ALIKE), reserve=200),
        "unlike": Game(((1, 0),), one_price([1] * 4, UNLIKE), reserve=200),
    },
    "Spare capacity": {
        "alike": Game(SIX_JOBS, one_price([14] * 4, ALIKE), reserve=250),
        "unlike": Game(SIX_JOBS, one_price([20, 14, 12, 10], UNLIKE), reserve=250),
    },
    "Tight capacity": {
        "alike": Game(SIX_JOBS, one_price([9] * 4, ALIKE), reserve=250),
        "unlike": Game(SIX_JOBS, one_price([14, 9, 7, 6], UNLIKE), reserve=250),
    },
    "Categories and fees": {
        "alike": with_fees(*[Supplier(11, (100, 100, 0), (200, 200, 200))] * 4),
        "unlike": with_fees(
            Supplier(15, (70, 70, 200), (150, 150, 400)),
            Supplier(11, (80, 150, 0), (160, 220, 200)),
            Supplier(11, (150, 80, 0), (220, 160, 200)),
            Supplier(7, (130, 130, 0), (210, 210, 50)),
        ),
    },
}


def solve(game: Game, costs: Floats) -> tuple[float, float]:
    """The library's bill and true cost for one tender with truthful bids."""
    sizes = {f"j{at}": size for at, (size, _) in enumerate(game.jobs)}
    bids = {}
    for at, (supplier, (*prices, fee)) in enumerate(zip(game.suppliers, costs, strict=True)):
        table = {f"c{category}": price for category, price in enumerate(prices)}
        tariff = {"prices": table, "fixed_fee": fee} if game.most_fee else {"cost": prices[0]}
        bids[f"b{at}"] = core.Bid(capacity=supplier.capacity, **tariff)
    categories = {f"j{at}": f"c{category}" for at, (_, category) in enumerate(game.jobs)}
    auction = core.Auction(
        sizes,
        bids,
        core.Options(core.BestValue() if game.most_fee else core.LeastCost()),
        reserve_cost=game.reserve,
        categories=categories if game.most_fee else None,
    )
    result = core.solve(auction)
    unassigned = game.reserve * sum(sizes[job] for job in result.unassigned)
    return result.total_payment + unassigned, result.total_cost + unassigned


def standard_error(values: Floats) -> float:
    return float(values.std(ddof=1)) / sqrt(len(values))


def beside(plain: Floats, exact: Floats, library: Floats) -> tuple[str, str, str]:
    """The two means, and how far Truespan's is above the plain tender's.

    The library ran only the first tenders. Its mean is the exact outcome's over all of them, plus
    its own mean departure from that outcome: a control variate, whose error is counted.
    """
    departure = library - exact[: len(library)]
    ours, theirs = exact.mean() + departure.mean(), plain.mean()
    error = CONFIDENCE * hypot(standard_error(exact - plain), standard_error(departure))
    return f"{theirs:.1f}", f"{ours:.1f}", f"{ours / theirs - 1:+.2%} ± {error / theirs:.2%}"


def compare(game: Game, options: argparse.Namespace) -> Row:
    rng = np.random.default_rng(options.seed)
    play = learn(game, options.rounds, BATCH, rng)
    plain, exact = pay_as_bid(game, play, rng), vickrey(game, play.costs)
    library = Outcomes(*np.transpose([solve(game, c) for c in play.costs[: options.sample]]))
    gains, profits = regret(game, Play(*(part[:REGRET_TENDERS] for part in play)), rng)
    is_exact = np.isclose(library, np.array(exact)[:, : options.sample], rtol=1e-6).all(axis=0)
    work = game.work[-1]
    return (
        *beside(plain.bill / work, exact.bill / work, library.bill / work),
        *beside(plain.true_cost / work, exact.true_cost / work, library.true_cost / work),
        f"{gains.sum() / profits.sum():.1%} ({gains.sum() / plain.bill.mean():.2%})",
        f"{is_exact.sum()} of {len(is_exact)}",
    )


def rows(options: argparse.Namespace) -> Iterator[Row]:
    yield (
        *("Market", "Suppliers", "Plain bill", "Truespan's bill", "Difference"),
        *("Plain true cost", "Truespan's true cost", "Difference"),
        *("Regret / profit (/ bill)", "Library equals brute force"),
    )
    for name in options.only:
        for kind, game in GAMES[name].items():
            yield name, kind, *compare(game, options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=3_000, help=f"of {BATCH} tenders each")
    parser.add_argument("--sample", type=int, default=100, help="tenders that the library runs")
    parser.add_argument("--only", nargs="+", choices=GAMES, default=list(GAMES))
    print_table(rows(parser.parse_args()))


if __name__ == "__main__":
    main()
