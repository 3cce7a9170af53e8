"""The paper's existence proof, carried out step by step on a given sorted schedule."""

import math
from dataclasses import replace

from app.core.loads.ptas.classes import ceil_log2, dominates, mega_class
from app.core.loads.ptas.magnitudes import signature_vector
from tests.core.loads.ptas.fractional import FractionalSchedule, fnfi, round_fnfi
from tests.core.loads.ptas.structure import Schedule, chains, gaps


def jobs_below_window(sizes, magnitude, r):
    return [job for job, size in enumerate(sizes) if mega_class(size) < magnitude - r]


def favorable_pair(schedule, r):
    """Lemma 9. Each round merges two magnitudes or makes one more job divisible."""
    magnitudes, current = [], -math.inf
    for work in schedule.works:
        if work and dominates(ceil_log2(work), current, r):
            current = ceil_log2(work)
        magnitudes.append(current)
    parts = [{at: size} for size, at in zip(schedule.sizes, schedule.machine_of, strict=True)]
    fractional = FractionalSchedule(schedule.sizes, parts, schedule.machines, frozenset())
    while True:
        fractional = _poured(fractional, r)
        improved = _improved(fractional, magnitudes, r)
        if improved is None:
            return fractional, magnitudes
        fractional, magnitudes = improved


def _poured(fractional, r):
    small = [
        job
        for job, parts in enumerate(fractional.parts)
        if all(fractional.is_small(job, machine, r) for machine in parts)
    ]
    poured = fnfi([fractional.sizes[job] for job in small], fractional.amounts(small))
    parts = dict(enumerate(fractional.parts)) | dict(zip(small, poured, strict=True))
    return replace(fractional, parts=list(parts.values()), divisible=frozenset(small))


def _improved(fractional, magnitudes, r):
    sizes, signature = fractional.sizes, signature_vector(magnitudes)
    for t in range(len(signature) - 3):
        (_, nu), (_, next_nu), _, (late, _) = signature[t : t + 4]
        small = jobs_below_window(sizes, nu, r)
        if sum(fractional.amounts(small)[late:]) <= 2 ** (next_nu + r + 1):
            continue
        large = [
            job
            for job, parts in enumerate(fractional.parts)
            if mega_class(sizes[job]) > nu + r and any(magnitudes[at] == next_nu for at in parts)
        ]
        if not large:
            return fractional, [nu if a == next_nu else a for a in magnitudes]
        parts = [dict(amounts) for amounts in fractional.parts]
        ((home, left),) = parts[large[0]].items()
        parts[large[0]] = {}
        for job in small:
            for machine in [machine for machine in parts[job] if machine >= late]:
                swapped = min(left, parts[job][machine])
                left -= swapped
                parts[job][machine] -= swapped
                parts[job][home] = parts[job].get(home, 0) + swapped
                parts[large[0]][machine] = parts[large[0]].get(machine, 0) + swapped
        parts = [{at: amount for at, amount in amounts.items() if amount} for amounts in parts]
        return replace(fractional, parts=parts), magnitudes
    return None


def good_schedule(fractional, magnitudes, r):
    """Lemma 12: pull stray small jobs forward, round, and deal out the alternative jobs."""
    sizes, signature = fractional.sizes, signature_vector(magnitudes)
    machine_of = round_fnfi(fractional.parts)
    for (_, nu), (late, _) in zip(signature, signature[3:], strict=False):
        for job in jobs_below_window(sizes, nu, r):
            machine_of[job] = min(machine_of[job], late)
    for alternatives in gaps(sizes, magnitudes, r):
        bounds = [0] * fractional.machines
        for jobs in alternatives:
            for job in jobs:
                bounds[machine_of[job]] += sizes[job]
        totals = [sum(sizes[job] for job in jobs) for jobs in alternatives]
        for jobs, machine in zip(alternatives, round_fnfi(fnfi(totals, bounds)), strict=True):
            machine_of[jobs.start : jobs.stop] = [machine] * len(jobs)
    return Schedule(sizes, machine_of, fractional.machines)


def structured_schedule(good, magnitudes, r):
    """Theorem 15: each machine takes the set that is lightest when filled with the least jobs."""
    waiting = [list(chain) for chain in chains(good.sizes, magnitudes, r)]
    sets = [
        [sum(good.machine_of[jobs.start] == machine for jobs in chain) for chain in waiting]
        for machine in range(good.machines)
    ]

    def filled(counts):
        entries = (chain[:count] for chain, count in zip(waiting, counts, strict=True))
        return [job for entry in entries for jobs in entry for job in jobs]

    machine_of = [None] * len(good.sizes)
    for machine in range(good.machines):
        counts = min(sets, key=lambda counts: sum(good.sizes[job] for job in filled(counts)))
        for job in filled(counts):
            machine_of[job] = machine
        sets.remove(counts)
        for chain, count in zip(waiting, counts, strict=True):
            del chain[:count]
    return Schedule(good.sizes, machine_of, good.machines)
