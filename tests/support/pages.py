"""Reading and using the console's pages as a person would."""

import csv
import io
import json
from pathlib import Path

from playwright.sync_api import expect

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def type_rows(page, title, text):
    page.get_by_role("textbox", name=title, exact=True).fill(text)


def fill_in(page, texts):
    """Type into fields, by their whole labels."""
    for label, text in texts.items():
        page.get_by_label(label, exact=True).fill(text)


def choose_objective(page, kind):
    page.get_by_label("Objective").select_option(kind)


def choose_file(page, kind, name, data):
    upload(page, f"Upload {kind}", name, data)


def upload(page, button, name, data):
    with page.expect_file_chooser() as chooser:
        press(page, button)
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": data})


def place_bid(page, amount, unit="cost"):
    page.get_by_label("Bid as").select_option(unit)
    page.get_by_label("Amount").fill(amount)
    page.get_by_label("Amount").press("Enter")
    spelt = f"speed {amount}" if unit == "speed" else amount
    expect(page.get_by_text(f"Your sealed bid is in: {spelt}")).to_be_visible()


def bid_with(page, texts):
    fill_in(page, texts)
    press(page, "Place bid")
    expect(page.get_by_text("Your sealed bid is in")).to_be_visible()


def request_of(page):
    """What the auction on the page was asked."""
    return downloaded(page, "Download record")["request"]


def opened_round(server, page):
    expect(page.get_by_text("Open for bids")).to_be_visible()
    return server.client.get("/v1" + page.url.partition("#")[2]).json()


def figure(page, label):
    """One of the headline numbers."""
    return page.locator(f".figures dt:text-is('{label}') + dd")


def rows_of(page, name):
    rows = page.get_by_role("table", name=name, exact=True).locator("tbody tr")
    expect(rows.first).to_be_visible()
    return rows.evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def plotted(page, description):
    """The datasets and the reference line of a chart, from the plotting library itself."""
    return page.get_by_role("img", name=description).evaluate(
        """canvas => {
            const { data, config } = Chart.getChart(canvas);
            return [data.datasets.map(set => set.data), config.options.plugins.rule.value];
        }"""
    )


def downloaded_bytes(page, button):
    with page.expect_download() as download:
        press(page, button)
    return Path(download.value.path()).read_bytes()


def downloaded(page, button):
    return json.loads(downloaded_bytes(page, button))


def downloaded_rows(page, button):
    return list(csv.DictReader(io.StringIO(downloaded_bytes(page, button).decode("utf-8-sig"))))


def fits_its_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def link_for(server, sealed, bidder):
    return f"{server.url}/bid#round={sealed.id}&token={sealed.tokens[bidder]}"
