"""truespan verify."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.proofs import JWKS_HELP, RECEIPT_HELP, read_key_set, read_signed
from app.cli.terminal import FAILED, Progress, refusals_reported, show

if TYPE_CHECKING:
    from app.service.records.check import Verdict
    from app.service.records.provenance import Provenance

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
_SEARCH_LINES = _PLAN_LINES | {
    "derived": "Search: run again, with the same schedule, bound and value without each bidder.",
    "replayed": (
        "Search: NOT repeated. Nothing here shows that each value without a bidder was found\n"
        "  blind to its bid, and max_gain rests on that. To settle it, verify with the release\n"
        "  that ran the auction."
    ),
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
    receipt: Annotated[
        Path | None, typer.Option(metavar="FILE", help=f"{RECEIPT_HELP} That bid must have run.")
    ] = None,
    award: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A bidder's award, which must name this record."),
    ] = None,
    jwks: Annotated[
        Path | None, typer.Option(metavar="FILE", help=f"{JWKS_HELP} One key must have signed.")
    ] = None,
) -> None:
    """Recompute a record offline. Exits 1 naming what differs, and 2 if it cannot be read."""
    with refusals_reported():
        from app.cli import disk
        from app.core import InputError
        from app.service.readers import printable
        from app.service.records.check import check_record, read_record
        from app.service.records.provenance import check_provenance

        document = disk.read_json(record)
        signed_receipt = None if receipt is None else read_signed(receipt, "receipt")
        signed_award = None if award is None else read_signed(award, "signature")
        published = None if jwks is None else read_key_set(jwks)
        try:
            read = read_record(document)
            provenance = check_provenance(
                document, read, receipt=signed_receipt, award=signed_award, published=published
            )
            with Progress("Recomputing", quiet=quiet) as progress:
                digest = terms_digest and terms_digest.strip().lower()
                verdict = check_record(read, progress.solving, receipt_digest=digest)
        except InputError as error:
            raise disk.in_file(record, error) from None

    is_recomputed = not verdict.differences
    verdict.differences[:0] = provenance.differences
    verdict.notes.extend(provenance.notes)
    is_plain = verdict.plan == "derived" and not verdict.caveats
    verified = not verdict.differences and (is_plain or not strict)
    if print_json:
        said = {name: part for name, part in asdict(verdict).items() if part or name != "notes"}
        signer = {"signer": provenance.signer} if provenance.signer else {}
        show(json.dumps({"verified": verified, **said, **signer}, indent=2))
    else:
        is_search = read.result.max_gain is not None
        show(_headline(verdict, verified, is_recomputed, is_search))
        show((_SEARCH_LINES if is_search else _PLAN_LINES)[verdict.plan])
        for line in _signature_lines(provenance, receipt, award, jwks):
            show(line)
        kinds = {"Differs": verdict.differences, "Caveat": verdict.caveats, "Note": verdict.notes}
        for title, findings in kinds.items():
            for finding in findings[:_MOST_LISTED]:
                show(f"{title}: {printable(finding)}")
            if len(findings) > _MOST_LISTED:
                show(f"... and {len(findings) - _MOST_LISTED:,} more; --json lists them all.")
    if not verified:
        raise typer.Exit(FAILED)


def _headline(verdict: "Verdict", verified: bool, is_recomputed: bool, is_search: bool) -> str:
    if not is_recomputed:
        return "NOT verified: the record differs from its recomputation."
    if verdict.differences:
        return "NOT verified: the schedule and payments match, but the signed proof does not."
    if not verified:
        return "NOT verified: the schedule and payments match, but --strict allows no caveat."
    if verdict.plan == "replayed" and is_search:
        return "Verified for the record's own values only: the payments follow from them."
    if verdict.plan == "replayed":
        return "Verified for the record's own plan only: the schedule and payments match."
    return "Verified: the schedule and payments match."


def _signature_lines(
    provenance: "Provenance", receipt: Path | None, award: Path | None, jwks: Path | None
) -> list[str]:
    if provenance.signer is None or provenance.differences:
        return []
    lines = [f"Signature: by key {provenance.signer}."]
    if not (receipt or award or jwks):
        lines.append("  Anyone can make a key. Tie it to the service with --receipt or --jwks.")
    if receipt:
        lines.append("Receipt: the record's signer signed it, and that very bid ran.")
    if award:
        lines.append("Award: the record's signer signed it, and it names this record.")
    return lines
