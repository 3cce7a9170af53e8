"""truespan verify-award, and the files in which bidders keep what the service has signed."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.terminal import FAILED, CommandError, refusals_reported, show

if TYPE_CHECKING:
    from app.service.schemas.proofs import KeySet

RECEIPT_HELP = "A bidder's last receipt: the answer to its bid, or the JWS alone."
JWKS_HELP = "The service's /.well-known/jwks.json."


def verify_award(
    award: Annotated[Path, typer.Argument(metavar="AWARD", help="A bidder's award, as JSON.")],
    receipt: Annotated[Path, typer.Option(metavar="FILE", help=RECEIPT_HELP)],
    jwks: Annotated[Path, typer.Option(metavar="FILE", help=JWKS_HELP)],
) -> None:
    """Check that an award is for the very bid in a receipt. It needs no record. Exits 1 if not."""
    with refusals_reported():
        from app.service.readers import printable
        from app.service.records.provenance import check_award_against_receipt
        from app.service.signatures import SignatureError

        signed = read_signed(award, "signature"), read_signed(receipt, "receipt")
        try:
            claims = check_award_against_receipt(*signed, read_key_set(jwks))
        except SignatureError as error:
            show(f"NOT verified: {printable(str(error))}.")
            raise typer.Exit(FAILED) from None
    payment = claims.payment if claims.payable is None else claims.payable
    show(
        "Verified: the bid in the receipt ran, on the terms that it was for.\n"
        f"Signed: {claims.work!r} units of work, for a payment of {payment!r}.\n"
        f"Record: {printable(claims.record_digest)}. Every award of one auction names the same."
    )


def read_signed(path: Path, field: str) -> str:
    """The JWS in a file that holds it alone, or in this field of a JSON object."""
    from app.cli import disk
    from app.service.readers import read_text
    from app.service.schemas import load_json

    name = disk.name_of(path)
    text = read_text(disk.read_bytes(path), name, None).strip()
    if not text.startswith("{"):
        return text.strip('"')
    signed = load_json(text, name).get(field)
    if not isinstance(signed, str):
        raise CommandError(
            f"{name}: has no `{field}`, so it is not signed; if an older release gave it, check "
            "its digest with truespan verify --terms-digest",
            FAILED,
        )
    return signed


def read_key_set(path: Path) -> "KeySet":
    from app.cli import disk
    from app.core import InputError
    from app.service.schemas import validate
    from app.service.schemas.proofs import KeySet

    document = disk.read_json(path)
    try:
        return validate(KeySet, document)
    except InputError as error:
        raise disk.in_file(path, error) from None
