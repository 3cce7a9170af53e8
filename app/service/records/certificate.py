"""Judges a record's claims about the optimum: its bound and its proven ratios.

No payment depends on them, and another release may prove more or less. A claim that today's implies
*holds*. A sharper one is *refuted* if a known schedule beats it, and is otherwise *unconfirmed*.
"""

import math
from typing import NamedTuple

from app.service.records.findings import Findings, at_most, is_same, shown
from app.service.records.format import Record
from app.service.records.replanning import Replanning, gap_between
from app.service.schemas import AuctionResult
from app.service.stored_plan import FIRST_PLANNER_VERSION


class _Claim(NamedTuple):
    """A figure as stored and as proved today, and the ratio to the optimum that each asserts."""

    field: str
    stored: float | None
    today: float | None
    ratio: float
    ratio_today: float


class Certificate:
    """The claims of one record, beside those of its recomputation."""

    def __init__(
        self, record: Record, recomputed: AuctionResult, today: Replanning, is_rounded: bool
    ) -> None:
        self._record, self._recomputed, self._today = record, recomputed, today
        # The first release's proofs were wrong for cover on a lattice and for rounded sizes only.
        is_cover = record.request.objective.kind == "cover" and record.plan.engine == "lattice"
        self._has_faulty_proof = record.planner_version == FIRST_PLANNER_VERSION and (
            is_cover or is_rounded
        )

    def judge(self, findings: Findings) -> None:
        stored, today = self._record.result, self._recomputed
        ratio = today.certified_ratio
        if not is_same(stored.bound, today.bound):
            ratio = gap_between(self._record, today.objective_value, stored.bound)
            if 0 < stored.bound < math.inf:
                figures = stored.bound, today.bound, ratio, today.certified_ratio
                self._judge(findings, _Claim("result.bound", *figures))
            else:
                findings.require_equal("result.bound", stored.bound, today.bound)
        findings.require_same("result.certified_ratio", stored.certified_ratio, ratio)
        self._judge_proof(findings, "plan.proven_ratio", self._record.plan.proven_ratio)
        self._judge_proof(findings, "result.proven_ratio", stored.proven_ratio)

    def _judge_proof(self, findings: Findings, field: str, stored: float | None) -> None:
        proved, epsilon = self._recomputed.proven_ratio, self._record.request.epsilon
        ratios = [math.inf if ratio is None else ratio for ratio in (stored, proved)]
        promise = math.inf if epsilon is None else 1 + epsilon
        if not at_most(ratios[0], promise):
            findings.differences.append(
                f"{field}: is {shown(stored)}, but the request demands at most 1 + {epsilon}"
                if epsilon
                else f"{field}: is not a number"
            )
        elif not (at_most(ratios[1], promise) or self._has_faulty_proof):
            findings.differences.append(
                f"{field}: only {shown(proved)} can be proved, but the request demands at most "
                f"1 + {epsilon}"
            )
        elif not is_same(stored, proved):
            self._judge(findings, _Claim(field, stored, proved, *ratios))

    def _judge(self, findings: Findings, claim: _Claim) -> None:
        stored, today = f"{claim.field}: recorded {shown(claim.stored)}", shown(claim.today)
        if claim.ratio >= claim.ratio_today:
            said = findings.notes if self._record.is_older else findings.caveats
            said.append(f"{stored}, which holds; this release proves the sharper {today}")
        elif not (self._record.is_older and at_most(1, claim.ratio)):
            findings.differences.append(f"{stored}, but only {today} can be proved")
        elif not at_most(gap := self._today.gap(self._recomputed.objective_value), claim.ratio):
            said = findings.caveats if self._has_faulty_proof else findings.differences
            said.append(
                f"{stored}, and that certificate was wrong: a schedule exists that is better by a "
                f"factor of {gap:.6g}; this release proves {today}"
            )
        elif self._has_faulty_proof:
            findings.caveats.append(
                f"{stored}, but the proof behind that certificate was wrong; no schedule that "
                f"beats it was found, and this release proves only {today}"
            )
        else:
            findings.caveats.append(f"{stored}, which may hold; this release proves only {today}")
