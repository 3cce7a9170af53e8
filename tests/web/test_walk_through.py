"""The README's walk-through, step by step."""

import re

from playwright.sync_api import expect

from app.service.records.check import check_record, read_record
from tests.support.docs import Page
from tests.support.pages import downloaded, figure, press


def test_the_walk_through_shows_the_figures_that_the_readme_gives(server, visit):
    said = r"is (\d+), which .* a work of (\d+) and a payment of (\S+\d).* cost it (\S+\d)"
    makespan, work, payment, loss = re.search(said, Page("README.md").text, re.S).groups()

    buyer = visit(server.url)
    press(buyer, "Film studio")
    press(buyer, "Run auction")
    expect(figure(buyer, "Makespan")).to_have_text(makespan)

    buyer.get_by_role("link", name="Sealed round", exact=True).click()
    press(buyer, "Open round")
    pages = {}
    for bidder, cost in (("north", "2"), ("south", "2.6")):
        pages[bidder] = page = visit(buyer.get_by_label(f"Link for {bidder}").input_value())
        page.get_by_label("Cost per frame").fill(cost)
        press(page, "Place bid")
        expect(page.get_by_text("Your sealed bid is in")).to_be_visible()
    press(buyer, "Close round")
    press(buyer, "Close and run")

    north = pages["north"]
    expect(figure(north, "Your work")).to_have_text(work)
    expect(figure(north, "Your payment")).to_have_text(payment)
    north.get_by_label("Had you bid").fill("3")
    expect(north.get_by_text(f"{loss} less than at your own bid")).to_be_visible()

    verdict = check_record(read_record(downloaded(buyer, "Download record")))
    assert (verdict.plan, verdict.differences, verdict.caveats) == ("derived", [], [])
