"""`least_cost` and `max_winners` in Chromium."""

import io
from datetime import timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.pages import (
    PHONE,
    choose_file,
    choose_objective,
    downloaded,
    downloaded_rows,
    figure,
    fits_its_screen,
    link_for,
    plotted,
    press,
    rows_of,
    type_rows,
)
from tests.support.rounds import Round


def shot_list():
    """A title, two groups with subtotals, a total, and Excel's duration cells."""
    book = openpyxl.Workbook()
    for row in [
        ["Spring film: shots to render"],
        [],
        ["Shot", "Render time"],
        ["intro", 6],
        ["chase", 5],
        ["Subtotal", 11],
        ["credits", 3],
        ["storm", 9.5],
        ["Subtotal", 12.5],
        ["Total", 23.5],
    ]:
        book.active.append(
            [cell if isinstance(cell, str) else timedelta(hours=cell) for cell in row]
        )
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def bid_with(page, **fields):
    for label, text in fields.items():
        page.get_by_role("textbox", name=label).fill(text)
    press(page, "Place bid")


def test_from_a_spreadsheet_through_a_round_with_a_replaced_link_to_the_awards(server, visit):
    buyer = visit(f"{server.url}/#/rounds/new")
    choose_file(buyer, "jobs", "shots.xlsx", shot_list())
    expect(buyer.get_by_text("4 jobs of total size")).to_be_visible()
    buyer.locator("details", has=buyer.get_by_label("Count durations in")).first.evaluate(
        "options => (options.open = true)"
    )
    buyer.get_by_label("Count durations in").select_option("hours")
    expect(buyer.get_by_text("4 jobs of total size 23.5")).to_be_visible()
    buyer.get_by_label("Objective").select_option(label="Cheapest by a deadline (Least cost)")
    for label, text in {
        "Bidders": "north\nsouth",
        "Currency": "EUR",
        "Unit of work": "hour",
        "Deadline for the work": "8",
        "Unit of time": "day",
        "Reserve cost": "5",
    }.items():
        buyer.get_by_label(label).fill(text)
    press(buyer, "Open round")

    lost = buyer.get_by_label("Link for north").input_value()
    finder = visit(lost)
    bid_with(finder, Cost="0.01", Capacity="99")
    expect(buyer.get_by_text("1 of 2 bidders has bid.")).to_be_visible()
    press(buyer, "Replace the link of north")
    press(buyer, "Replace the link")
    expect(buyer.get_by_text("0 of 2 bidders have bid.")).to_be_visible()
    links = {row["bidder"]: row["link"] for row in downloaded_rows(buyer, "Download links")}
    assert links["north"] != lost

    north, south = visit(links["north"]), visit(links["south"], **PHONE)
    bid_with(north, Cost="2")
    expect(north.get_by_text("so give your speed or your capacity")).to_be_visible()
    bid_with(north, Speed="1")
    expect(north.get_by_text("per hour, a speed of 1 hour per day.")).to_be_visible()
    bid_with(south, Cost="3", Capacity="6")
    expect(south.get_by_text("per hour, at most 6 hours.")).to_be_visible()
    assert fits_its_screen(south)
    expect(buyer.get_by_text("2 of 2 bidders have bid.")).to_be_visible()
    press(buyer, "Close round")
    press(buyer, "Close and run")

    expect(figure(buyer, "Cost")).to_have_text("€81.50")
    assert rows_of(buyer, "Unassigned") == [["storm", "Too large for any bidder's limit", "9.5"]]
    awards = downloaded_rows(buyer, "Download awards (CSV)")
    assert [[row[name] for name in ("bidder", "work", "payable", "time")] for row in awards] == [
        ["north", "8.0", "40.00", "8.0"],
        ["south", "6.0", "30.00", ""],
    ]
    schedule = {
        row["id"]: row["bidder"] for row in downloaded_rows(buyer, "Download schedule (CSV)")
    }
    assert schedule == {"intro": "south", "chase": "north", "credits": "north", "storm": ""}
    expect(figure(north, "Your payment")).to_have_text("€40.00")
    expect(north.get_by_text("that you can take. At your speed that takes 8 days")).to_be_visible()
    expect(north.get_by_text("Every other bid, lower or higher")).to_be_visible()


def test_the_render_farm_plots_work_against_capacity_on_a_phone(server, visit):
    page = visit(server.url, **PHONE)
    press(page, "Render farm")
    assert fits_its_screen(page)
    press(page, "Run auction")
    expect(figure(page, "Cost")).to_be_visible()

    shares = downloaded(page, "Download record")["result"]["allocations"]
    (works, spare), _ = plotted(page, "work against its capacity")
    assert works == [share["work"] for share in shares]
    assert [work + more for work, more in zip(works, spare, strict=True)] == pytest.approx(
        [share["capacity"] for share in shares]
    )
    assert max(share["time"] for share in shares) <= 8
    assert fits_its_screen(page)


def test_a_dear_result_with_idle_bidders_says_what_to_set_next_time(server, visit):
    page = visit(server.url)
    choose_objective(page, "makespan")
    expect(page.get_by_text("Here cost also stands for time")).to_be_visible()
    type_rows(page, "Jobs", "id,size\nfilm,100")
    type_rows(page, "Bids", "bidder,cost\nnorth,1\nsouth,3\nwest,4")
    press(page, "Run auction")
    expect(page.get_by_text("2 admitted bidders get no work: the largest job")).to_be_visible()
    expect(page.get_by_text("same bids again on new terms is not truthful")).to_be_visible()

    page.go_back()
    page.get_by_label("Most winners").fill("1")
    press(page, "Run auction")
    expect(page.get_by_text("The cheapest bid left out caps the pay at 3")).to_be_visible()
    assert rows_of(page, "Awards")[1][0] == "southLeft out: not among the cheapest"
    expect(page.get_by_text("Next time")).to_have_count(0)


def test_a_bidder_that_was_left_out_is_told_why(server, visit):
    sealed = Round(server.client, max_winners=1).with_bids({"north": 2, "south": 3})
    sealed.close()
    page = visit(link_for(server, sealed, "south"))
    expect(page.get_by_text("Your bid is not the cheapest")).to_be_visible()
    expect(page.get_by_text("At most 1, the cheapest.")).to_be_visible()


def test_a_capacity_points_to_its_objective_and_a_vast_one_is_cut_off_in_the_plot(server, visit):
    page = visit(server.url)
    type_rows(page, "Jobs", "id,size\nintro,6\nchase,5")
    type_rows(page, "Bids", "bidder,cost,capacity\nnorth,1,6\nsouth,3,1000000")
    page.get_by_label("Reserve cost").fill("5")
    choose_objective(page, "makespan")
    press(page, "Run auction")
    expect(page.get_by_text('counts only under "Cheapest by a deadline"')).to_be_visible()

    page.get_by_label("Objective").select_option("least_cost")
    press(page, "Run auction")
    expect(page.get_by_text("cut off at the top")).to_be_visible()
    canvas = page.get_by_role("img", name="work against its capacity")
    assert canvas.evaluate("canvas => Chart.getChart(canvas).scales.y.max") == 18
