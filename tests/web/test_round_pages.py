"""Sealed rounds in Chromium, as their buyer and their bidders see them."""

import io
from datetime import datetime, timedelta
from itertools import pairwise

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.pages import (
    PHONE,
    choose_objective,
    downloaded,
    downloaded_bytes,
    downloaded_rows,
    figure,
    fits_its_screen,
    link_for,
    place_bid,
    plotted,
    press,
    rows_of,
    type_rows,
)
from tests.support.rounds import Round
from tests.support.service import KEYS

MARKUP = '<img src=x onerror="alert(1)">'
WHOLE_CURVE = "Every other bid, lower or higher"


def area_under(points):
    return sum((after["x"] - point["x"]) * point["y"] for point, after in pairwise(points))


def test_a_buyer_and_two_bidders_go_through_a_whole_round(keyed_server, visit):
    buyer = visit(keyed_server.url)
    buyer.get_by_role("link", name="Sealed round").click()
    buyer.get_by_label("Bidders").fill("north\nsouth\n")
    buyer.get_by_label("Title").fill("Spring tender")
    buyer.get_by_label("Reserve cost").fill("10")
    choose_objective(buyer, "makespan")
    type_rows(buyer, "Jobs", "id,size\nrender,7\nencode,2.5")
    buyer.get_by_label("API key", exact=True).fill(KEYS[0])
    press(buyer, "Continue")
    press(buyer, "Open round")
    expect(buyer.get_by_text("0 of 2 bidders have bid.")).to_be_visible()
    buyer.reload()
    links = {
        name: buyer.get_by_label(f"Link for {name}").input_value() for name in ("north", "south")
    }
    assert {row["bidder"]: row["link"] for row in downloaded_rows(buyer, "Download links")} == links

    north, south = visit(links["north"]), visit(links["south"], **PHONE)
    expect(north.get_by_role("heading", name="Spring tender")).to_be_visible()
    place_bid(north, "8.125")
    expect(buyer.get_by_text("1 of 2 bidders has bid.")).to_be_visible()
    assert [row[:2] for row in rows_of(buyer, "Bidders")] == [
        ["north", "Has bid"],
        ["south", "Waiting"],
    ]
    assert "8.125" not in buyer.content() + south.content()
    press(north, "Withdraw bid")
    expect(north.get_by_text("You have no bid")).to_be_visible()
    place_bid(north, "2")
    place_bid(south, "3", "speed")
    south.reload()
    expect(south.get_by_label("Amount")).to_have_value("3")
    assert fits_its_screen(south)

    press(buyer, "Close round")
    expect(buyer.get_by_role("dialog")).to_contain_text("2 of 2 bidders have bid.")
    press(buyer, "Close and run")
    expect(figure(buyer, "Total payment")).to_have_text("29.316")
    record = downloaded(buyer, "Download record")
    assert record["request"]["bids"] == [
        {"bidder": "north", "cost": 2},
        {"bidder": "south", "speed": 3},
    ]

    expect(figure(south, "Your payment")).to_have_text("29.316")
    assert rows_of(south, "Your jobs") == [["render", "7.0"], ["encode", "2.5"]]
    expect(south.get_by_text(WHOLE_CURVE)).to_be_visible()
    assert fits_its_screen(south)
    assert "north" not in south.content()
    expect(figure(north, "Your payment")).to_have_text("0")
    expect(north.get_by_text("Only bids below 1.2667 would have won work.")).to_be_visible()
    # At 1, north would get the job of 2.5 for 2.5 x 9.5 / 7.5, and spend 5 on it.
    north.get_by_label("Had you bid").fill("1")
    expect(north.locator("output")).to_contain_text("Work 2.5, payment 3.1667, profit \u22121.8333")


def test_the_shaded_area_is_the_payment_and_profit_peaks_at_the_bid(server, visit):
    jobs = [{"id": f"j{size}", "size": size} for size in (3, 5, 8, 13, 21)]
    sealed = Round(server.client, jobs=jobs).with_bids({"north": 2, "south": 3})
    sealed.close()
    award, page = sealed.award("north").json(), visit(link_for(server, sealed, "north"))
    expect(page.get_by_text(WHOLE_CURVE)).to_be_visible()
    press(page, "Show the whole curve")

    (_, work, cost_area, profit_area), marked_bid = plotted(page, "Work at every bid")
    assert marked_bid == 2
    assert (work[0]["y"], work[-1]["y"]) == (50, 0)
    assert area_under(cost_area) == pytest.approx(award["load"])
    assert area_under(cost_area) + area_under(profit_area) == pytest.approx(award["payment"])

    (_, profit), _ = plotted(page, "Profit at every bid")
    at_own_bid = [point["y"] for point in profit if point["x"] < 2][-1]
    assert at_own_bid == max(point["y"] for point in profit) > profit[0]["y"]
    assert at_own_bid == pytest.approx(award["payment"] - award["load"])


def test_markup_in_ids_and_titles_stays_text(server, visit):
    jobs = [{"id": MARKUP, "size": 7}]
    sealed = Round(server.client, jobs=jobs, bidders=[MARKUP, "x" * 300], title=MARKUP)
    sealed.with_bids({MARKUP: 1, "x" * 300: 2}).close()

    bidder = visit(link_for(server, sealed, MARKUP), **PHONE)
    assert rows_of(bidder, "Your jobs") == [[MARKUP, "7"]]
    buyer = visit(f"{server.url}/#/history", **PHONE)
    buyer.get_by_role("link", name=MARKUP).first.click()
    assert rows_of(buyer, "Schedule") == [[MARKUP, MARKUP, "7"]]
    for page in (buyer, bidder):
        expect(page.get_by_role("heading", level=1)).to_have_text(MARKUP)
        expect(page.locator("main img")).to_have_count(0)
        assert fits_its_screen(page)


def test_a_round_without_bids_fails_in_plain_words_and_can_be_erased(server, visit):
    sealed = Round(server.client)
    bidder = visit(link_for(server, sealed, "north"))
    buyer = visit(f"{server.url}/#/rounds/{sealed.id}")
    press(buyer, "Close round")
    expect(buyer.get_by_role("dialog")).to_contain_text("Closing now will fail, since nobody")
    press(buyer, "Close anyway")
    expect(buyer.get_by_text("closed without any bids")).to_be_visible()
    expect(bidder.get_by_text("too few usable bids")).to_be_visible()

    press(buyer, "Erase")
    press(buyer, "Erase for good")
    expect(buyer.get_by_role("heading", name="History")).to_be_visible()
    bidder.reload()
    expect(bidder.get_by_text("This link does not open a round")).to_be_visible()


def test_the_closing_time_is_typed_in_local_time_and_can_be_extended(server, visit):
    page = visit(f"{server.url}/#/rounds/new", timezone_id="Asia/Kolkata")
    day = (datetime.now() + timedelta(days=7)).date()
    press(page, "Film studio")
    page.get_by_label("Closes at").fill(f"{day}T17:00")
    press(page, "Open round")
    expect(page.get_by_text("the round will fail at its closing time")).to_be_visible()
    expect(page.get_by_text("5:00 PM GMT+5:30")).to_be_visible()
    path = "/v1" + page.url.partition("#")[2]
    assert server.client.get(path).json()["closes_at"] == f"{day}T11:30:00Z"

    bidder = visit(page.get_by_label("Link for north").input_value(), timezone_id="UTC")
    bidder.get_by_label("Cost per frame").fill("2")
    press(page, "Extend the deadline for bids")
    expect(page.get_by_label("Closes at")).to_have_value(f"{day}T17:00")
    page.get_by_label("Closes at").fill(f"{day}T16:00")
    press(page, "Set the time")
    expect(page.get_by_role("dialog")).to_contain_text("Closes at: is before")
    page.get_by_label("Closes at").fill(f"{day}T18:00")
    press(page, "Set the time")
    expect(bidder.get_by_text("12:30 PM UTC")).to_be_visible()
    expect(bidder.get_by_label("Cost per frame")).to_have_value("2")


def test_a_lone_bid_without_a_reserve_is_warned_of_before_the_close(server, visit):
    sealed = Round(server.client, reserve_cost=None).with_bids({"north": 2})
    page = visit(f"{server.url}/#/rounds/{sealed.id}")
    press(page, "Close round")
    expect(page.get_by_role("dialog")).to_contain_text("one bid without a reserve")
    press(page, "Not now")
    assert sealed.state()["status"] == "open"


def test_amounts_are_money_and_the_results_download(server, visit):
    labels = {"currency": "EUR", "work_unit": "frame", "description": "Paid in 30 days"}
    sealed = Round(server.client, bidders=["north", "south", "west"], **labels).with_bids()
    sealed.with_bids({"west": 11}).close()

    buyer = visit(f"{server.url}/#/rounds/{sealed.id}")
    expect(figure(buyer, "Total payment")).to_have_text("€29.32")
    assert [row[:2] for row in rows_of(buyer, "Awards")] == [
        ["north", "€0.00"],
        ["south", "€29.32"],
        ["westLeft out: above the reserve", "€0.00"],
    ]
    awards = downloaded_rows(buyer, "Download awards (CSV)")
    assert [row["payable"] for row in awards] == ["0.00", "29.32", "0.00"]
    assert {row["bidder"] for row in downloaded_rows(buyer, "Download schedule (CSV)")} == {"south"}
    book = openpyxl.load_workbook(io.BytesIO(downloaded_bytes(buyer, "Download all (xlsx)")))
    assert book.sheetnames == ["Awards", "Schedule", "Summary"]

    south = visit(link_for(server, sealed, "south"))
    expect(figure(south, "Your payment")).to_have_text("€29.32")
    expect(south.get_by_text("Paid in 30 days")).to_be_visible()
    assert [row["id"] for row in downloaded_rows(south, "Download CSV")] == ["render", "encode"]
    west = visit(link_for(server, sealed, "west"))
    expect(west.get_by_text("Your bid is above the reserve of 10.00 EUR per frame")).to_be_visible()


def test_a_bidders_page_rides_out_a_lost_connection(server, visit):
    sealed = Round(server.client).with_bids()
    page = visit(link_for(server, sealed, "south"))
    expect(page.get_by_text("Your sealed bid is in")).to_be_visible()
    page.context.set_offline(True)
    expect(page.get_by_text("This page keeps trying.")).to_be_visible()
    sealed.close()
    page.context.set_offline(False)
    expect(figure(page, "Your payment")).to_have_text("29.316")
    expect(page.get_by_text("This page keeps trying.")).to_be_hidden()
