"""Numbers typed into the console, in an English and a German browser."""

import pytest
from playwright.sync_api import expect

from app.core import InputError
from app.service.readers import read_bids
from tests.support.pages import figure, link_for, press, type_rows
from tests.support.rounds import Round

LOCALES = pytest.mark.parametrize("locale", ["en-US", "de-DE"])

PLAIN = {
    "0,45": 0.45,
    "0.45": 0.45,
    ",5": 0.5,
    " 4,5 ": 4.5,
    "0,125": 0.125,
    "1234,567": 1234.567,
    "1,2340": 1.234,
    "1,234.5": 1234.5,
    "1.234,5": 1234.5,
    "1.234.567": 1234567,
    "1 234,5": 1234.5,
    "1\u202f234": 1234,
    "1'234.5": 1234.5,
    "1,23,456": 123456,
    "2,5e-3": 0.0025,
    "\uff14\uff0e\uff15": 4.5,
    "€4,50": 4.5,
    "4.50 EUR": 4.5,
}
REFUSED = ["1,234", "12,500", "4,5,6", "1.2.3", "1,23.4", "4 5", "4.", "0x10", "5k", "NaN", "1-2"]


def apply(page, function, arguments):
    """What a function of the console's gives for each list of arguments. None is a refusal."""
    return page.evaluate(
        """async ([name, calls]) => {
            const module = await import("./console/js/shared/typed-number.js");
            return calls.map(call => { try { return module[name](...call) } catch { return null } })
        }""",
        [function, arguments],
    )


def read_in(page, texts):
    return apply(page, "readNumber", [[text, "EUR"] for text in texts])


def read_from_a_file(text):
    try:
        return read_bids(f"bidder\tcost\nnorth\t{text}\n".encode(), "bids.tsv")[0]["cost"]
    except InputError:
        return None


@LOCALES
def test_numbers_are_read_as_files_are_and_doubtful_ones_refused(server, visit, locale):
    page = visit(server.url, locale=locale)
    right = PLAIN | dict.fromkeys(REFUSED)
    assert dict(zip(right, read_in(page, list(right)), strict=True)) == right
    assert {text: read_from_a_file(text) for text in right} == right
    assert read_in(page, ["$4", "4 USD", "1e999"]) == [None] * 3
    assert read_in(page, ["1.234"]) == [1.234 if locale == "en-US" else None]

    values = [1.234, 12.125, 0.125, 1234, 1234.567, 1e-9, 1.234e-9, 1e25, 0.1 + 0.2]
    assert read_in(page, apply(page, "spelt", [[value] for value in values])) == values


@LOCALES
def test_a_bidder_sees_what_was_understood_before_it_is_sent(server, visit, locale):
    sealed = Round(server.client, currency="EUR", work_unit="frame")
    page = visit(link_for(server, sealed, "north"), locale=locale)
    amount = page.get_by_label("Cost per frame")
    amount.press_sequentially("1,250")
    expect(page.get_by_text("Write 1250 for thousands, or 1,2500 for decimals.")).to_be_visible()
    press(page, "Place bid")
    amount.clear()
    amount.press_sequentially("0,45")
    expect(page.get_by_text("Read as 0.45 EUR per frame.")).to_be_visible()
    assert sealed.state()["bid_count"] == 0

    press(page, "Place bid")
    expect(page.get_by_text("Your sealed bid is in: 0.45 EUR per frame.")).to_be_visible()
    sealed.close()
    assert sealed.record()["request"]["bids"] == [{"bidder": "north", "cost": 0.45}]


@LOCALES
def test_the_buyers_terms_take_a_decimal_comma(server, visit, locale):
    page = visit(server.url, locale=locale)
    type_rows(page, "Jobs", "id,size\nrender,10")
    type_rows(page, "Bids", "bidder,cost\nnorth,2")
    page.get_by_label("Objective").select_option("lp_norm")
    page.get_by_text("More options").click()
    for label, text in (("Reserve cost", "4,5"), ("p", "2,5"), ("Epsilon", "0,5")):
        page.get_by_label(label, exact=True).press("Control+a")
        page.get_by_label(label, exact=True).press_sequentially(text)
    press(page, "Run auction")
    expect(figure(page, "Total payment")).to_have_text("45")
    asked = server.client.get(f"/v1{page.url.partition('#')[2]}/record").json()["request"]
    assert (asked["reserve_cost"], asked["objective"]["p"], asked["epsilon"]) == (4.5, 2.5, 0.5)

    press(page, "Explain north")
    page.get_by_label("Had it bid").fill("4,4")
    expect(page.locator("output")).to_contain_text("Work 10, payment 45")
