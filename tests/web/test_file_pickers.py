"""Choosing a file's sheet and columns in the console, and following its remedies."""

from datetime import timedelta

from playwright.sync_api import expect

from tests.support.pages import (
    PHONE,
    choose_file,
    choose_objective,
    figure,
    fits_its_screen,
    opened_round,
    press,
    rows_of,
    type_rows,
)
from tests.support.workbooks import workbook

PLAN = workbook(
    April=[("Shot", "Frames"), ("old", 1)],
    May=[
        ("Render plan",),
        (),
        ("Shot", "Artist", "Draft time", "Final time"),
        ("<b>intro</b>", "Ann", timedelta(minutes=10), timedelta(hours=1.5)),
        ("chase", "Bo", timedelta(minutes=20), timedelta(hours=26)),
        ("Subtotal", None, timedelta(minutes=30), timedelta(hours=27.5)),
    ],
)


def test_a_buyer_picks_the_sheet_and_a_column_from_a_preview_on_a_phone(server, visit):
    page = visit(server.url, **PHONE)
    jobs = page.get_by_role("region", name="Jobs", exact=True)
    choose_file(page, "jobs", "plan.xlsx", PLAN)
    expect(jobs.get_by_role("alert")).to_contain_text('set "Sheet" below')
    jobs.get_by_label("Sheet", exact=True).select_option("May")
    expect(jobs.get_by_role("alert")).to_contain_text('set "Column of sizes" below')
    first_row = rows_of(page, "The first rows of the jobs")[0]
    assert first_row == ["<b>intro</b>", "Ann", "00:10:00", "01:30:00"]
    jobs.get_by_label("Column of sizes").select_option(label="Final time")
    expect(jobs.get_by_role("status").first).to_have_text(
        'plan.xlsx: 2 jobs of total size 99,000 seconds in "May"; id from "Shot", size from '
        '"Final time"; ignored "Artist", "Draft time"'
    )
    expect(jobs).to_contain_text("row 6 is a total of other rows and was left out")

    type_rows(page, "Bids", "Studio,Hourly rate\nnorth,2")
    page.get_by_label("Reserve cost").fill("4")
    press(page, "Run auction")
    expect(page.get_by_role("alert").last).to_contain_text("but the costs are per hour")
    jobs.get_by_label("Count durations in").select_option("Hours")
    expect(jobs).to_contain_text("total size 27.5 hours")
    assert fits_its_screen(page)
    press(page, "Run auction")
    expect(figure(page, "Total payment")).to_have_text("110")


def test_remedies_name_the_consoles_controls_and_work(server, visit):
    page = visit(server.url)
    jobs, bids = (page.get_by_role("region", name=name, exact=True) for name in ("Jobs", "Bids"))
    type_rows(page, "Jobs", "id;size;Qty\na;1.250;2\na;4;1\nb;2;1\nTotal;1256;\nBudget;9;")
    for label, choice in (
        ("Decimal mark", "Comma"),
        ("Last row to read", "5"),
        ("Column of ids", "Number the rows"),
        ("Quantities", "Multiply"),
    ):
        expect(jobs.get_by_role("alert")).to_contain_text(f'set "{label}" below')
        expect(jobs.get_by_role("alert")).to_contain_text(f'"{choice}"')
        control = jobs.get_by_label(label, exact=True)
        if choice.isdigit():
            control.fill(choice)
            control.blur()
        else:
            control.select_option(label=choice)
    expect(jobs).to_contain_text("3 jobs of total size 2,506")

    type_rows(page, "Bids", "Farm,Price,Max frames\nnorth,1,500")
    page.get_by_label("Reserve cost").fill("2")
    choose_objective(page, "makespan")
    press(page, "Run auction")
    expect(page.get_by_role("alert").last).to_contain_text('tick "Max frames"')
    bids.get_by_role("checkbox", name="Max frames").check()
    expect(bids).to_contain_text('ignored "Max frames"')
    press(page, "Run auction")
    expect(figure(page, "Total payment")).to_have_text("5,012")


def test_a_round_priced_by_the_hour_does_not_open_with_sizes_in_seconds(server, visit):
    page = visit(f"{server.url}/#/rounds/new")
    type_rows(page, "Jobs", "Shot,Duration\na,1:30:00")
    type_rows(page, "Bidders", "north\nsouth")
    page.get_by_label("Unit of work").fill("machine hour")
    page.get_by_label("Reserve cost").fill("4")
    press(page, "Open round")
    assert opened_round(server, page)["jobs"] == [{"id": "a", "size": 1.5}]


def test_a_wide_preview_scrolls_by_keyboard(server, visit):
    page = visit(server.url, **PHONE)
    choose_file(page, "jobs", "plan.xlsx", PLAN)
    page.get_by_label("Sheet", exact=True).first.select_option("May")
    frame = page.get_by_role("group", name="Scrolling table")
    expect(frame).to_be_visible()
    page.get_by_label("Sheet", exact=True).first.press("Tab")
    expect(frame).to_be_focused()
    page.keyboard.press("ArrowRight")
    expect(frame).not_to_have_js_property("scrollLeft", 0)
