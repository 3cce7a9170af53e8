"""Checks who vouches for a record, and that it holds what a bidder was promised.

Anyone can sign a false record with a key of their own. So a signature counts for something only
when its key is tied to one that is trusted: that of the bidder's own receipt, or a published one.
"""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from app.service.digests import is_same_bid, record_digest, terms_digest
from app.service.readers.source import quoted
from app.service.records.format import Record
from app.service.schemas.proofs import AwardClaims, KeySet, ReceiptClaims, RecordClaims
from app.service.signatures import SignatureError, Verifier


@dataclass
class Provenance:
    """What the signatures showed. Each sentence starts with what it is about."""

    signer: str | None = None
    """The id of the key that signed the record, if its signature holds."""
    differences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def check_provenance(
    document: dict[str, Any],
    record: Record,
    *,
    receipt: str | None = None,
    award: str | None = None,
    published: KeySet | None = None,
) -> Provenance:
    """`document` is the parsed JSON of `record`. `receipt` and `award` are compact JWS."""
    found = Provenance(notes=_history_notes(record))
    if any(share.signature for share in record.result.allocations):
        found.differences.append("result.allocations: has a signature, which only an award has")
    if record.signature is None:
        if receipt is not None or award is not None or published or record.round:
            found.differences.append("signature: is missing, so nobody vouches for this record")
        elif record.terms_digest:
            found.notes.append("signature: there is none, so nothing shows that the bids are real")
        return found
    digest = record_digest(document)
    try:
        found.signer, keys = _signer(record, digest, published)
    except SignatureError as error:
        found.differences.append(f"signature: the record {error}")
        return found
    if receipt is not None:
        found.differences += _check_receipt(receipt, keys, record)
    if award is not None:
        found.differences += _check_award(award, keys, digest)
    return found


def check_award_against_receipt(award: str, receipt: str, published: KeySet) -> AwardClaims:
    """The award's claims, if it is for the receipt's very bid. Else raises `SignatureError`."""
    keys = Verifier(published.keys)
    try:
        promised, _ = keys.read(receipt, ReceiptClaims)
    except SignatureError as error:
        raise SignatureError(f"the receipt {error}") from None
    try:
        ran, _ = keys.read(award, AwardClaims)
    except SignatureError as error:
        raise SignatureError(f"the award {error}") from None
    if (ran.round_id, ran.bidder) != (promised.round_id, promised.bidder):
        raise SignatureError("the award is for another round or bidder than the receipt")
    if faults := _broken_promises(promised, ran.bid, ran.sequence, ran.terms_digest):
        raise SignatureError("; ".join(faults))
    return ran


def _signer(record: Record, digest: str, published: KeySet | None) -> tuple[str, Verifier]:
    """The id of the key that signed the record, and all keys of that signer."""
    carried = Verifier(record.signing_keys or [])
    claims, signer = carried.read(record.signature or "", RecordClaims)
    if claims.record_digest != digest:
        raise SignatureError("has been changed since it was signed")
    if published is None:
        lineage = carried.lineage(signer)
        return signer, Verifier(lineage[key_id] for key_id in claims.key_ids if key_id in lineage)
    if signer not in (trusted := Verifier(published.keys)):
        raise SignatureError("was signed with a key that is not among the service's")
    return signer, trusted


def _check_receipt(receipt: str, keys: Verifier, record: Record) -> list[str]:
    try:
        promised, _ = keys.read(receipt, ReceiptClaims)
    except SignatureError as error:
        return [f"receipt: {error}, so the record's signer does not vouch for it"]
    if record.round is None or record.round.id != promised.round_id:
        return [f"receipt: is of round {quoted(promised.round_id)}, and this record is not"]
    request = record.request.model_dump(exclude_unset=True)
    ran = next((bid for bid in request["bids"] if bid["bidder"] == promised.bidder), None)
    if ran is None:
        return [f"receipt: no bid of {quoted(promised.bidder)} ran; it was withdrawn or dropped"]
    sequences = {placed.bidder: placed.sequence for placed in record.round.bids}
    faults = _broken_promises(
        promised, ran, sequences.get(promised.bidder, 0), terms_digest(request)
    )
    return [f"receipt: {fault}" for fault in faults]


def _broken_promises(
    promised: ReceiptClaims, bid: dict[str, Any], sequence: int, terms: str
) -> list[str]:
    faults, bidder = [], quoted(promised.bidder)
    if sequence != promised.sequence:
        faults.append(
            f"bid number {sequence} of {bidder} ran, and the receipt is for "
            f"number {promised.sequence}"
        )
    elif not is_same_bid(bid, promised.bid):
        faults.append(f"the bid of {bidder} that ran is not the one in the receipt")
    if terms != promised.terms_digest:
        faults.append("the auction ran on other terms than the bid was for")
    return faults


def _check_award(award: str, keys: Verifier, digest: str) -> list[str]:
    try:
        claims, _ = keys.read(award, AwardClaims)
    except SignatureError as error:
        return [f"award: {error}; if it is newer than the record, give --jwks too"]
    return [] if claims.record_digest == digest else ["award: names another record than this"]


def _history_notes(record: Record) -> list[str]:
    if (history := record.round) is None:
        return []
    notes = [
        f"round.replaced_tokens: the buyer replaced the {'claimed ' * each.was_claimed}token of "
        f"{quoted(each.bidder)} at {_shown(each.at)}{', which withdrew its bid' * each.had_bid}"
        for each in history.replaced_tokens
    ]
    notes += [
        f"round.late_invitations: {quoted(each.bidder)} was invited at {_shown(each.at)}, "
        "after the round opened"
        for each in history.late_invitations
    ]
    if history.listed_since:
        notes.append(
            "round: opened under an older release, so invitations and new tokens from before "
            f"{_shown(history.listed_since)} are not listed"
        )
    return notes


def _shown(moment: datetime) -> str:
    return moment.isoformat(timespec="seconds")
