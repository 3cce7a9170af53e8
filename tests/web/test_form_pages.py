"""The form for a new auction or round, in Chromium."""

from playwright.sync_api import expect

from tests.support.pages import choose_file, opened_round, press, rows_of, type_rows
from tests.support.rounds import Round

NAMES = {
    "north, south, east": ["north", "south", "east"],
    "north;south\teast,\n": ["north", "south", "east"],
    "north,\nsouth,\n\n east ": ["north", "south", "east"],
    'Acme, Inc., "Smith, J", Beta': ["Acme, Inc.", "Smith, J", "Beta"],
    "Smith, J\nDoe, A": ["Smith, J", "Doe, A"],
    "ny, co, tx": ["ny", "co", "tx"],
    "North Farm": ["North Farm"],
}


def test_names_may_be_on_one_line_and_a_doubtful_line_is_pointed_out(server, visit):
    page = visit(f"{server.url}/#/rounds/new")
    for typed, names in NAMES.items():
        page.get_by_label("Bidders").fill(typed)
        expect(page.locator(".chip")).to_have_text(names)
    page.get_by_label("Bidders").fill("north, south\neast")
    expect(page.get_by_text("north, south is taken as one bidder")).to_be_visible()


def test_neither_a_reload_nor_an_example_loses_the_form(server, visit):
    page = visit(server.url)
    press(page, "500 tests")
    press(page, "Film studio")
    expect(page.get_by_label("Unit of work")).to_have_value("frame")

    choose_file(page, "jobs", "may.csv", b"id,size,retakes\nrender,3,7\n")
    page.get_by_text("Sheet, columns and reading options").first.click()
    page.get_by_label("Column of sizes").select_option(label="retakes")
    expect(page.get_by_role("table", name="Jobs", exact=True)).to_contain_text("render7")
    type_rows(page, "Bids", "bidder,cost\nnorth,2")
    page.get_by_label("Objective").select_option("convex")
    press(page, "Add a point")
    typed = {"Title": "May", "Reserve cost": "4,5", "Point 4: load": "300"}
    for label, text in typed.items():
        page.get_by_label(label).fill(text)
    page.reload()
    press(page, "500 tests")
    press(page, "Not now")
    for label, text in typed.items():
        expect(page.get_by_label(label)).to_have_value(text)
    expect(page.get_by_role("textbox", name="Bids")).to_have_value("bidder,cost\nnorth,2")
    expect(page.get_by_text("Read as 4.50 EUR per frame.")).to_be_visible()
    assert rows_of(page, "Jobs") == [["render", "7"]]

    press(page, "500 tests")
    press(page, "Replace it")
    expect(page.get_by_label("Reserve cost")).to_have_value("5")


def test_a_copy_of_a_round_has_the_same_terms_and_bidders(server, visit):
    points = [{"load": 0, "cost": 0}, {"load": 1.125, "cost": 2000}]
    sealed = Round(
        server.client,
        jobs=[{"id": "a", "size": 1.125}, {"id": "b", "size": 1}, {"id": "Total", "size": 2.125}],
        bidders=["Smith, J", 'say "x"'],
        objective={"kind": "convex", "points": points},
        reserve_cost=4.125,
        effort="fast",
        title="May",
        description="Two\nlines",
        currency="KWD",
        work_unit="frame",
    )
    page = visit(f"{server.url}/#/rounds/{sealed.id}", locale="de-DE")
    press(page, "Copy round")
    press(page, "Open round")
    copy, first = opened_round(server, page), sealed.state()
    assert {name for name in first if copy[name] != first[name]} == {"id", "created_at"}


def test_sending_again_after_a_lost_answer_opens_no_second_round(server, visit):
    page = visit(f"{server.url}/#/rounds/new")
    press(page, "Film studio")
    page.get_by_label("Title").fill("Sent twice")
    page.route("**/v1/rounds", lambda route: (route.fetch(), route.abort()), times=1)
    press(page, "Open round")
    expect(page.get_by_text("The service cannot be reached")).to_be_visible()
    press(page, "Open round")
    expect(page.get_by_label("Link for north")).to_be_visible()
    titles = [each["title"] for each in server.client.get("/v1/rounds").json()["items"]]
    assert titles.count("Sent twice") == 1
