"""truespan verify."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.terminal import FAILED, Progress, refusals_reported, show

if TYPE_CHECKING:
    from app.service.records.check import Verdict

_MOST_LISTED = 30
_PLAN_LINES = {
    "derived": "Plan: derived again, from the sizes, the number of bidders and the options alone.",
    "replayed": (
        "Plan: REPLAYED from the record, since this release's planner gives another one.\n"
        "  Nothing here shows that the plan was chosen without the bids, and truthfulness\n"
        "  rests on that. To settle it, verify with the release that ran the auction."
    ),
    "unusable": "Plan: neither derived again nor replayed.",
}


def verify(
    record: Annotated[Path, typer.Argument(metavar="RECORD", help="An auction's record.")],
    strict: Annotated[
        bool, typer.Option("--strict", help="Fail on a replayed plan, and on any caveat.")
    ] = False,
    print_json: Annotated[bool, typer.Option("--json", help="Print the verdict as JSON.")] = False,
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
    terms_digest: Annotated[
        str | None,
        typer.Option(
            metavar="DIGEST", help="Also require the terms that a bid's receipt names by this."
        ),
    ] = None,
) -> None:
    """Recompute a record offline. Exits 1 naming what differs, and 2 if it cannot be read."""
    with refusals_reported():
        from app.cli import disk
        from app.core import InputError
        from app.service.readers import printable
        from app.service.records.check import check_record, read_record

        document = disk.read_json(record)
        try:
            with Progress("Recomputing", quiet=quiet) as progress:
                digest = terms_digest and terms_digest.strip().lower()
                verdict = check_record(
                    read_record(document), progress.solving, receipt_digest=digest
                )
        except InputError as error:
            raise disk.in_file(record, error) from None

    is_plain = verdict.plan == "derived" and not verdict.caveats
    verified = not verdict.differences and (is_plain or not strict)
    if print_json:
        said = {name: part for name, part in asdict(verdict).items() if part or name != "notes"}
        show(json.dumps({"verified": verified, **said}, indent=2))
    else:
        show(f"{_headline(verdict, verified)}\n{_PLAN_LINES[verdict.plan]}")
        kinds = {"Differs": verdict.differences, "Caveat": verdict.caveats, "Note": verdict.notes}
        for title, findings in kinds.items():
            for finding in findings[:_MOST_LISTED]:
                show(f"{title}: {printable(finding)}")
            if len(findings) > _MOST_LISTED:
                show(f"... and {len(findings) - _MOST_LISTED:,} more; --json lists them all.")
    if not verified:
        raise typer.Exit(FAILED)


def _headline(verdict: "Verdict", verified: bool) -> str:
    if verdict.differences:
        return "NOT verified: the record differs from its recomputation."
    if not verified:
        return "NOT verified: the schedule and payments match, but --strict allows no caveat."
    if verdict.plan == "replayed":
        return "Verified for the record's own plan only: the schedule and payments match."
    return "Verified: the schedule and payments match."
