"""Bidders' links in Chromium: claiming, replacing and inviting."""

from playwright.sync_api import expect

from tests.support.pages import (
    PHONE,
    downloaded_rows,
    figure,
    fits_its_screen,
    link_for,
    place_bid,
    press,
    rows_of,
)
from tests.support.rounds import Round

DEAD_LINK = "This link does not open a round"


def claims(sealed):
    return [invitee["claimed"] for invitee in sealed.state()["bidders"]]


def test_opening_claims_nothing_and_a_bid_ends_the_buyers_copy(server, visit):
    sealed = Round(server.client)
    sent = link_for(server, sealed, "north")
    page = visit(sent)
    expect(page.get_by_text("The buyer has a copy of this link")).to_be_visible()
    assert claims(sealed) == [False, False]

    place_bid(page, "2")
    private = page.get_by_label("Your private link").input_value()
    assert page.url == private != sent
    assert claims(sealed) == [True, False]
    expect(visit(sent).get_by_text(DEAD_LINK)).to_be_visible()

    again = page.context.new_page()
    again.goto(sent)
    expect(again.get_by_label("Your private link")).to_have_value(private)

    phone = visit(private, **PHONE)
    expect(phone.get_by_label("Amount")).to_have_value("2")
    expect(phone.get_by_text("made private in another browser")).to_be_visible()
    assert fits_its_screen(phone)
    press(phone, "Make a new link")
    expect(page.get_by_text(DEAD_LINK)).to_be_visible()


def test_a_lost_answer_to_a_claim_locks_nobody_out(server, visit):
    sealed = Round(server.client)
    page = visit(link_for(server, sealed, "north"))
    page.route("**/claim", lambda route: (route.fetch(), route.abort()), times=1)
    page.get_by_label("Amount").fill("2")
    press(page, "Place bid")
    expect(page.get_by_text("The service cannot be reached")).to_be_visible()
    assert (claims(sealed), sealed.state()["bid_count"]) == ([True, False], 0)
    place_bid(page, "2")
    expect(page.get_by_label("Your private link")).to_have_value(page.url)


def test_the_buyer_replaces_a_link_and_invites_another_bidder(server, visit):
    sealed = Round(server.client, title="=1+1").with_bids()
    sealed.claim("north")
    buyer = visit(f"{server.url}/#/rounds/{sealed.id}", **PHONE)
    assert [row[2] for row in rows_of(buyer, "Bidders")] == ["ClaimedReplace", "Not claimedReplace"]
    press(buyer, "Replace the link of north")
    expect(buyer.get_by_role("dialog")).to_contain_text("Its bid is withdrawn")
    press(buyer, "Replace the link")
    expect(buyer.get_by_text("1 of 2 bidders has bid.")).to_be_visible()

    press(buyer, "Invite a bidder")
    for name, refusal in (("south", "already invited"), ("east, west", "Give one name")):
        buyer.get_by_label("Name").fill(name)
        press(buyer, "Invite")
        expect(buyer.get_by_role("dialog")).to_contain_text(refusal)
    buyer.get_by_label("Name").fill("@east\x1b")
    press(buyer, "Invite")
    expect(buyer.get_by_text("1 of 3 bidders has bid.")).to_be_visible()
    assert fits_its_screen(buyer)

    rows = downloaded_rows(buyer, "Download links")
    assert [(row["bidder"], row["title"]) for row in rows] == [
        ("north", "'=1+1"),
        ("'@east\\x1b", "'=1+1"),
    ]
    expect(visit(rows[0]["link"]).get_by_text("You have no bid")).to_be_visible()
    assert sealed.as_bidder("north", "GET").status_code == 401


def test_a_replaced_link_says_so_and_the_keyboard_keeps_its_place(server, visit):
    sealed = Round(server.client).with_bids({"south": 3})
    north = visit(link_for(server, sealed, "north"))
    place_bid(north, "2")
    buyer = visit(f"{server.url}/#/rounds/{sealed.id}")
    press(buyer, "Replace the link of north")
    press(buyer, "Replace the link")
    fresh = buyer.get_by_label("Link for north").input_value()
    expect(buyer.get_by_role("button", name="Replace the link of north")).to_be_focused()
    expect(north.get_by_text("The buyer replaced this link on")).to_be_visible()
    north.goto(fresh)
    expect(north.get_by_text("but the round does not hold it")).to_be_visible()

    press(buyer, "Close round")
    press(buyer, "Close and run")
    expect(buyer.get_by_role("button", name="Download record")).to_be_visible()
    expect(buyer.get_by_role("heading", level=1)).to_be_focused()
    expect(north.get_by_role("heading", name="You did not bid")).to_be_visible()
    expect(north.get_by_text("but the round does not hold it")).to_be_visible()


def test_a_link_that_was_lost_is_reissued_after_the_close_for_reading(server, visit):
    sealed = Round(server.client).with_bids()
    sealed.claim("south")
    sealed.close()
    buyer = visit(f"{server.url}/#/rounds/{sealed.id}", **PHONE)
    press(buyer, "Reissue the link of south")
    press(buyer, "Reissue the link")
    south = visit(buyer.get_by_label("Link for south").input_value())
    expect(figure(south, "Your payment")).to_have_text("29.316")
    expect(south.get_by_role("button", name="Replace bid")).to_have_count(0)
    assert fits_its_screen(buyer)
