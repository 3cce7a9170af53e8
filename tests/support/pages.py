"""Reading and using the console's pages as a person would."""

import json
from pathlib import Path

from playwright.sync_api import expect

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def type_rows(page, title, text):
    page.get_by_role("textbox", name=title, exact=True).fill(text)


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


def downloaded(page, button):
    with page.expect_download() as download:
        press(page, button)
    return json.loads(Path(download.value.path()).read_bytes())


def fits_its_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def link_for(server, sealed, bidder):
    return f"{server.url}/bid#round={sealed.id}&token={sealed.tokens[bidder]}"
