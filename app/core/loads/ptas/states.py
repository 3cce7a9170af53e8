"""One numbering of the status vectors of all windows, and the way back from it to real jobs."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from app.core.loads.ptas.estimate import chain_works
from app.core.loads.ptas.graph import Flags, LayeredGraph
from app.core.loads.ptas.windows import Window
from app.core.numbers import Ints


class StatusVectors(NamedTuple):
    """A state's code is its window's first code plus its status vector, as a mixed-radix number.

    The three tables have a row per window and a column per job. The jobs within an alternative
    job have one place, so they are scheduled together.
    """

    first_code: Ints
    stride: Ints
    """The value of one unit of the digit that counts the job's chain."""
    radix: Ints
    place: Ints
    """The job is scheduled once that digit exceeds this."""

    @classmethod
    def of(cls, windows: Sequence[Window], job_count: int) -> "StatusVectors":
        shape = len(windows), job_count
        stride, radix = np.ones(shape, np.int64), np.ones(shape, np.int64)
        place = np.zeros(shape, np.int64)
        for row, window in enumerate(windows):
            place[row, : window.jobs.start] = -1
            unit = 1
            for chain in window.chains:
                for position, jobs in enumerate(chain):
                    entry = row, slice(jobs.start, jobs.stop)
                    stride[entry], radix[entry], place[entry] = unit, len(chain) + 1, position
                unit *= len(chain) + 1
        counts = [window.status_vector_count for window in windows]
        return cls(np.array([0, *accumulate(counts[:-1])], np.int64), stride, radix, place)

    def window_of(self, code: int) -> int:
        return int(np.searchsorted(self.first_code, code, side="right")) - 1

    def scheduled_jobs(self, code: int) -> Flags:
        """Which jobs a state has scheduled."""
        row = self.window_of(code)
        digits = (code - self.first_code[row]) // self.stride[row] % self.radix[row]
        scheduled: Flags = digits > self.place[row]
        return scheduled

    def schedule_of(self, graph: LayeredGraph, path: Ints) -> Ints:
        """The layer of each job: the paper's J((psi, u), (psi', u')), for a whole path."""
        layer_of_job = np.zeros(self.place.shape[1], np.int64)
        for code in graph.code[graph.target[path]]:
            layer_of_job += ~self.scheduled_jobs(code)
        return layer_of_job


def scheduled_works(windows: Sequence[Window], sizes: Sequence[int]) -> Ints:
    """The total size of the jobs that each state has scheduled, by code."""
    before_job = [0, *accumulate(sizes)]
    tables = []
    for window in windows:
        table = np.array([before_job[window.jobs.start]], np.int64)
        for chain in window.chains:
            table = np.add.outer(chain_works(chain, before_job), table).ravel()
        tables.append(table)
    return np.concatenate(tables)
