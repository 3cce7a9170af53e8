"""A bidder's page checks its award against its signed receipt, in Chromium."""

import base64
import json

import pytest
from playwright.sync_api import expect

from tests.support.pages import downloaded_bytes, link_for, place_bid, press, upload
from tests.support.proofs import truespan
from tests.support.rounds import Round

VALID = "signature on this award and on your receipt is valid"
SAME_BID = "The bid that ran is the one in your receipt"


def with_claims(jws, **changes):
    """The same signature, under another payload."""
    header, payload, signature = jws.split(".")
    claims = json.loads(base64.urlsafe_b64decode(payload + "==")) | changes
    forged = base64.urlsafe_b64encode(json.dumps(claims).encode()).decode().rstrip("=")
    return f"{header}.{forged}.{signature}"


def expect_finding(page, text):
    expect(page.get_by_role("region", name="Check of your award")).to_contain_text(text)


@pytest.fixture
def bidding(server, visit):
    """An open round, and the page on which north has bid."""
    sealed = Round(server.client).with_bids({"south": 3})
    page = visit(link_for(server, sealed, "north"))
    place_bid(page, "2")
    sealed.tokens["north"] = page.url.partition("token=")[2]
    return sealed, page


def test_the_saved_receipt_proves_the_bid_here_and_in_another_browser(bidding, visit):
    sealed, page = bidding
    earlier = downloaded_bytes(page, "Download receipt")
    place_bid(page, "2.5")
    page.reload()
    last = downloaded_bytes(page, "Download receipt")
    sealed.close()
    for finding in (VALID, SAME_BID, "this award has the digest of your receipt"):
        expect_finding(page, finding)

    other = visit(page.url)
    expect_finding(other, "This browser has no receipt")
    rivals = Round(sealed.client).bid("north", cost=2.5).content
    for receipt, finding in (
        (b"{}", "holds no signed receipt"),
        (rivals, "for another round"),
        (earlier, "A later bid ran"),
        (
            with_claims(json.loads(last)["receipt"], bid={"cost": 9}).encode(),
            "is not the service's",
        ),
        (last, SAME_BID),
    ):
        upload(other, "Check a saved receipt", "receipt.json", receipt)
        expect_finding(other, finding)


def test_the_command_takes_the_files_that_the_page_saves(bidding, tmp_path):
    sealed, page = bidding
    sealed.close()
    expect_finding(page, VALID)
    award, receipt, jwks = (tmp_path / name for name in ("award", "receipt", "jwks"))
    award.write_bytes(downloaded_bytes(page, "Download award"))
    receipt.write_bytes(downloaded_bytes(page, "Download receipt"))
    jwks.write_bytes(sealed.client.get("/.well-known/jwks.json").content)
    truespan("verify-award", award, "--receipt", receipt, "--jwks", jwks)


def test_an_award_that_was_tampered_with_is_named(bidding):
    sealed, page = bidding
    sealed.close()
    award = sealed.award("north").json()
    signed = award["signature"]
    for changes, finding in (
        ({"payment": 1}, "The award that was signed is not the one shown"),
        ({"payment": 1, "signature": with_claims(signed, payment=1)}, "award's signature is not"),
        ({"signature": with_claims(signed, bid={"cost": 9})}, "is not the one in your receipt"),
        ({"terms_digest": "0" * 64}, "did not run on the terms that you bid on"),
        ({"signature": None}, "This award is not signed, although"),
    ):
        page.unroute("**/award")
        page.route("**/award", lambda route, _, sent=award | changes: route.fulfill(json=sent))
        page.reload()
        expect_finding(page, finding)
        expect(page.get_by_text(VALID)).to_have_count(0)


def test_the_page_says_when_it_cannot_check_a_signature(bidding):
    sealed, page = bidding
    page.route("**/jwks.json", lambda route: route.abort(), times=1)
    sealed.close()
    expect_finding(page, "not checked, because the service's public keys could not be fetched")
    for script, cause in (
        ("SubtleCrypto.prototype.importKey = () => Promise.reject()", "does not know Ed25519"),
        ("delete Crypto.prototype.subtle", "only on pages served over HTTPS"),
    ):
        page.add_init_script(script)
        page.reload()
        expect_finding(page, cause)
        expect_finding(page, SAME_BID)
        expect(page.get_by_text(VALID)).to_have_count(0)


def test_a_bid_from_before_signed_receipts_is_checked_by_its_digest(server, visit):
    sealed = Round(server.client).with_bids()
    page = visit(link_for(server, sealed, "north"))
    name = f"truespan.digest.{sealed.id}.north"
    page.evaluate("name => localStorage.setItem(name, JSON.stringify('0'.repeat(64)))", name)
    sealed.close()
    expect_finding(page, "did not run on the terms")


def test_a_bid_that_its_bidder_withdrew_is_not_missed(bidding):
    sealed, page = bidding
    press(page, "Withdraw bid")
    expect(page.get_by_text("You have no bid")).to_be_visible()
    sealed.close()
    expect(page.get_by_role("heading", name="You did not bid")).to_be_visible()
    expect(page.get_by_text("the round does not hold it")).to_have_count(0)
