"""The README's walk-through, step by step."""

import re

from playwright.sync_api import expect

from app.service.records.check import check_record, read_record
from tests.support.docs import Page
from tests.support.pages import bid_with, downloaded, figure, press, rows_of

SPEED = "Speed, in words per day"


def test_the_walk_through_shows_the_figures_that_the_readme_gives(server, visit):
    steps = Page("README.md").text.partition("## A five-minute walk-through")[2].split("\n## ")[0]
    worst, paid, cost, gain, award = re.findall(r"€[\d,]+\.\d\d", steps)
    [share] = re.findall(r"\d+%", steps)
    typed = re.findall(r"([\d.]+) for (German|French)|speed\s+of (\d+)", steps)
    north_german, north_speed, south_german, south_french, south_speed = (
        price or speed for price, _, speed in typed
    )

    buyer = visit(server.url)
    press(buyer, "Translation")
    expect(buyer.get_by_text(f"Worst-case bill: {worst}.")).to_be_visible()
    press(buyer, "Run auction")
    expect(
        buyer.get_by_text(f"You pay {paid} for work that costs the bidders {cost}")
    ).to_be_visible()
    expect(figure(buyer, "Most a lie could gain")).to_have_text(gain)
    assert rows_of(buyer, "Winners by category")[0][1].startswith(f"north {share}")

    buyer.get_by_role("link", name="Sealed round", exact=True).click()
    press(buyer, "Open round")
    north, south = (
        visit(buyer.get_by_label(f"Link for {name}").input_value()) for name in ("north", "south")
    )
    bid_with(north, {"Price for German": north_german, SPEED: north_speed})
    bid_with(
        south,
        {"Price for German": south_german, "Price for French": south_french, SPEED: south_speed},
    )
    press(buyer, "Close round")
    press(buyer, "Close and run")
    assert rows_of(buyer, "Unassigned")[0][:2] == ["catalogue", "Nobody priced its category"]
    expect(figure(north, "Your payment")).to_have_text(award)
    expect(north.get_by_text("on this award and on your receipt is valid")).to_be_visible()

    verdict = check_record(read_record(downloaded(buyer, "Download record")))
    assert (verdict.plan, verdict.differences, verdict.caveats) == ("derived", [], [])
