"""Plain auctions in Chromium."""

import pytest
from playwright.sync_api import expect

from tests.support.pages import (
    PHONE,
    choose_file,
    choose_objective,
    downloaded,
    figure,
    fits_its_screen,
    plotted,
    press,
    rows_of,
    type_rows,
)
from tests.support.service import KEYS

RUSSIAN = "задача"


def tab_to(page, name):
    for _ in range(60):
        page.keyboard.press("Tab")
        if (
            page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent")
            == name
        ):
            return
    pytest.fail(f"the Tab key never reaches {name}")


def test_an_example_runs_and_is_explained_by_keyboard_alone(server, visit):
    page = visit(server.url)
    for control in ("Film studio", "Run auction"):
        tab_to(page, control)
        page.keyboard.press("Enter")
    expect(figure(page, "Gap")).to_be_visible()
    tab_to(page, "Explain east")
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="The award of east")).to_be_focused()
    expect(page.get_by_text("Every other bid, lower or higher")).to_be_visible()

    result = downloaded(page, "Download record")["result"]
    loads = [share["load"] for share in result["allocations"]]
    assert plotted(page, "Each machine's load") == [[loads], result["bound"]]
    (costs, profits), _ = plotted(page, "Each payment")
    assert costs == loads
    assert [cost + profit for cost, profit in zip(costs, profits, strict=True)] == pytest.approx(
        [share["payable"] for share in result["allocations"]]
    )


@pytest.mark.parametrize(
    ("objective", "name", "value", "bound_as_load"),
    [
        # Each of two equal bidders takes one job of 150. A bound on a sum is no line among loads.
        ("makespan", "Makespan", "150", 150),
        ("cover", "Cover", "150", 150),
        ("lp_norm", "Norm", "212.13", None),
        ("convex", "Convex cost", "500", None),
    ],
)
def test_each_objective_on_a_phone(server, visit, objective, name, value, bound_as_load):
    page = visit(server.url, **PHONE)
    type_rows(page, "Jobs", "id\tsize\none\t150\ntwo\t150")
    type_rows(page, "Bids", '[{"bidder": "north", "cost": 1}, {"bidder": "south", "speed": 1}]')
    page.get_by_label("Objective").select_option(objective)
    page.get_by_label("Reserve cost").fill("2")
    assert fits_its_screen(page)
    press(page, "Run auction")
    expect(figure(page, name)).to_have_text(value)
    expect(page.get_by_text("This schedule is optimal: at these bids")).to_be_visible()
    assert plotted(page, "Each machine's load")[1] == bound_as_load
    assert fits_its_screen(page)


def test_bad_input_is_named_and_nothing_typed_is_lost(server, visit):
    page = visit(server.url)
    press(page, "Run auction")
    expect(page.get_by_text("Add some jobs first")).to_be_visible()
    choose_file(page, "jobs", "may.csv", f"id;size\n{RUSSIAN};2,5\n".encode("cp1251"))
    expect(page.get_by_role("region", name="Jobs")).to_contain_text("may.csv, row 2")
    page.get_by_label("Encoding").first.fill("cp1251")
    type_rows(page, "Bids", "bidder,cost\nnorth,2")
    assert rows_of(page, "Jobs") == [[RUSSIAN, "2.5"]]

    choose_objective(page, "makespan")
    press(page, "Run auction")
    expect(page.get_by_text("is required for a lone bidder")).to_be_visible()
    page.get_by_label("Reserve cost").fill("4")
    press(page, "Run auction")
    expect(figure(page, "Total payment")).to_have_text("10")
    page.go_back()
    expect(page.get_by_role("textbox", name="Bids")).to_have_value("bidder,cost\nnorth,2")


def test_progress_is_shown_and_the_auction_can_be_cancelled(start_server, visit, tmp_path):
    page = visit(start_server(faults=True).url)
    type_rows(page, "Jobs", "id,size\nrender,7")
    type_rows(page, "Bids", f"bidder,cost\nnorth,2\nhold:{tmp_path / 'gate'},3")
    choose_objective(page, "makespan")
    press(page, "Run auction")
    expect(page.get_by_text("50% done.")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("This auction was cancelled")).to_be_visible()


def test_a_hundred_thousand_jobs_are_paged_and_searchable(server, visit):
    page = visit(server.url)
    jobs = "id,size\n" + "".join(f"task-{number},{1 + number % 7}\n" for number in range(100_000))
    page.get_by_role("textbox", name="Jobs").evaluate(
        """(box, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", text);
            box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }""",
        jobs,
    )
    expect(page.get_by_text("100,000 jobs of total size 399,995")).to_be_visible()
    type_rows(page, "Bids", "bidder,cost\nnorth,2\nsouth,3")
    choose_objective(page, "makespan")
    page.get_by_text("More options").click()
    page.get_by_label("Effort").select_option("fast")
    press(page, "Run auction")

    schedule = page.get_by_role("region", name="Schedule")
    schedule.get_by_role("button", name="Next").click()
    expect(schedule).to_contain_text("11\u201320 of 100,000")
    schedule.get_by_role("searchbox").fill("TASK-99999")
    [(job, _, size)] = rows_of(page, "Schedule")
    assert (job, size) == ("task-99999", "5")
    assert page.locator("*").count() < 1000


def test_a_wrong_key_is_asked_for_again_and_a_key_can_be_forgotten(keyed_server, visit):
    page = visit(f"{keyed_server.url}/#/history")
    page.get_by_label("API key", exact=True).fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_text("That key was not accepted.")).to_be_visible()
    page.get_by_label("API key", exact=True).fill(KEYS[1])
    page.keyboard.press("Enter")
    expect(page.get_by_role("heading", name="History")).to_be_visible()

    press(page, "Forget key")
    press(page, "Not now")
    expect(page.get_by_text("This service needs an API key. Try again")).to_be_visible()


def test_the_api_reference_loads_from_the_service_alone(server, visit):
    page = visit(server.url)
    page.get_by_role("link", name="API").click()
    expect(page.get_by_text("Place Bid")).to_be_visible()
