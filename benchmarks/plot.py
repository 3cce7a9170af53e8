"""Draws the comparison with the peers: gaps on the left, times on the right."""

import math
from pathlib import Path
from typing import NamedTuple

from matplotlib.figure import Figure


class Point(NamedTuple):
    name: str
    gap: float
    lpt_star_gap: float
    lpt_gap: float
    seconds: float
    solver_seconds: float | None
    """Infinite if it ran out of time, and None if it was not run."""


def draw(points: list[Point], solver_limit: float, path: Path) -> None:
    figure = Figure(figsize=(11, 4), layout="constrained")
    gaps, times = figure.subplots(1, 2)
    names = [point.name.replace(" x ", "\nx ") for point in points]
    gaps.plot(names, [100 * p.gap for p in points], "o-", label="Truespan (truthful)")
    gaps.plot(names, [100 * p.lpt_star_gap for p in points], "s-C2", label="LPT* (truthful)")
    gaps.plot(names, [100 * p.lpt_gap for p in points], "d-C7", label="LPT (not truthful)")
    gaps.set_yscale("symlog", linthresh=0.1)
    gaps.yaxis.set_major_formatter("{x:g}%")
    gaps.set(title="Makespan above the lower bound", ylim=(-0.01, 200))

    solver = [p.solver_seconds or math.nan for p in points]
    times.plot(names, [p.seconds for p in points], "o-", label="Truespan, with all payments")
    times.plot(names, solver, "s-C1", label="CP-SAT, to an equal schedule")
    unfinished = [solver_limit if value == math.inf else math.nan for value in solver]
    times.plot(names, unfinished, "^C1", label="CP-SAT, stopped without one")
    times.set(title="Time", yscale="log")
    times.yaxis.set_major_formatter("{x:g} s")
    for axes in (gaps, times):
        axes.set_xlabel("Jobs x bidders")
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(path, dpi=110)
