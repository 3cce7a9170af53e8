"""What a bidder is asked and shown, in Chromium."""

import io
import re

import openpyxl
from playwright.sync_api import expect

from tests.support.pages import (
    PHONE,
    bid_with,
    downloaded_bytes,
    figure,
    fill_in,
    fits_its_screen,
    link_for,
    press,
    rows_of,
    upload,
)
from tests.support.rounds import Round

BEST_VALUE = {"kind": "best_value"}
# A spreadsheet would make a number, a date or a formula of some of these.
ITEMS = ["1.10", "007", "1-2", "=A1", "Total", "Speed", *(f"item {at}" for at in range(294))]


def line_items(server):
    jobs = [
        {"id": name, "size": 1 + at % 9, "details": {"Description": f"Concrete, class {at}"}}
        for at, name in enumerate(ITEMS)
    ]
    return Round(server.client, jobs=jobs, objective=BEST_VALUE, currency="USD", reserve_cost=50)


def own_bid(page, sealed):
    sealed.tokens["north"] = page.url.partition("token=")[2]
    bid = sealed.as_bidder("north", "GET").json()["bid"]
    return {name: value for name, value in bid.items() if value is not None}


def test_a_translator_prices_its_languages_on_a_phone_and_sees_why_it_won(server, visit):
    languages = {"German": 6000, "French": 4000, "Welsh": 100}
    sealed = Round(
        server.client,
        jobs=[{"id": name[0], "size": size, "category": name} for name, size in languages.items()],
        objective=BEST_VALUE | {"deadline": 8},
        reserve_cost=0.2,
        currency="EUR",
        work_unit="word",
        time_unit="day",
        bidder_terms={"north": {"categories": ["German", "French"]}, "south": {"handicap": 1.25}},
    )
    sealed.bid("south", prices={"German": 0.1}, capacity=9000)
    page = visit(link_for(server, sealed, "north"), **PHONE)
    expect(page.get_by_text("Within 8 days")).to_be_visible()
    assert [row[0][:6] for row in rows_of(page, "Prices")] == ["German", "French"]
    assert "25%" not in page.content()
    press(page, "Place bid")
    expect(page.get_by_text("Give a price for at least one category.")).to_be_visible()
    fill_in(page, {"Price for French": "3"})
    expect(page.get_by_text("Priced above the reserve: French.")).to_be_visible()
    typed = {"Price for French": "", "Price for German": "0,11", "Fixed fee": "20"}
    bid_with(page, typed | {"Speed, in words per day": "1000"})
    assert own_bid(page, sealed) == {"prices": {"German": 0.11}, "speed": 1000, "fixed_fee": 20}
    assert fits_its_screen(page)

    sealed.close()
    # South's 600 count as 750, and north costs 680.
    expect(figure(page, "Your payment")).to_have_text("€750.00")
    expect(page.get_by_text("At your speed that takes 6 days.")).to_be_visible()
    expect(page.get_by_text("covers your cost of €680.00 and adds €70.00")).to_be_visible()
    assert fits_its_screen(page)


def test_an_explanation_lists_and_plots_the_profit_at_scaled_bids(server, visit):
    sealed = Round(server.client, objective=BEST_VALUE, currency="EUR")
    sealed.with_bids({"north": 2, "south": 2.3001}).close()
    page = visit(link_for(server, sealed, "north"))
    # North does all 9.5 units at a cost of 19, and is paid south's 21.85095.
    expect(page.get_by_text("schedule is €2.85 cheaper than without it")).to_be_visible()
    expect(figure(page, "Your profit")).to_have_text("€2.86")
    assert [row[-1] for row in rows_of(page, "Other bids")] == [*["€2.86"] * 6, "€0.00"]
    [profits] = page.get_by_role("img", name="Profit at each scaled bid").evaluate(
        "canvas => Chart.getChart(canvas).data.datasets.map(set => set.data)"
    )
    assert [round(profit, 2) for profit in profits] == [*[2.86] * 6, 0]


def test_three_hundred_prices_are_typed_across_pages_and_outlive_a_reload(server, visit):
    sealed = line_items(server)
    page = visit(link_for(server, sealed, "north"), **PHONE)
    page.get_by_label("Price for 1.10").focus()
    for price in range(1, 23):
        page.keyboard.type(str(price))
        page.keyboard.press("Enter")
    expect(page.get_by_label(f"Price for {ITEMS[22]}")).to_be_focused()
    page.reload()
    expect(page.get_by_text("22 of 300 priced")).to_be_visible()
    search = page.get_by_role("searchbox", name="Search: Prices")
    search.fill("class 299")
    fill_in(page, {"Price for item 293": "1,250"})
    search.fill("007")
    press(page, "Place bid")
    expect(page.get_by_label("Price for item 293")).to_be_focused()
    assert sealed.state()["bid_count"] == 0

    fill_in(page, {"Price for item 293": "1,25"})
    press(page, "One price for the rest")
    fill_in(page, {"Price per unit": "40"})
    press(page, "Fill them in")
    bid_with(page, {})
    prices = [*range(1, 23), *[40] * 277, 1.25]
    assert own_bid(page, sealed) == {"prices": dict(zip(ITEMS, prices, strict=True))}
    assert fits_its_screen(page)
    fill_in(page, {"Price for item 293": "2"})
    expect(page.get_by_text("Your changes count only once")).to_be_visible()


def test_a_sheet_is_downloaded_filled_in_and_uploaded(server, visit):
    sealed = line_items(server)
    page = visit(link_for(server, sealed, "north"))
    book = openpyxl.load_workbook(io.BytesIO(downloaded_bytes(page, "Download sheet")))
    assert list(book.active.values)[1] == ("1.10", "Concrete, class 0", 1, 50, None)
    prices = {name: at + 0.125 for at, name in enumerate(ITEMS) if at % 7 != 6}
    for cells in book.active.iter_rows(min_row=2):
        cells[-1].value = prices.get(cells[0].value)
    book.save(filled := io.BytesIO())

    fill_in(page, {"Fixed fee": "100"})
    upload(page, "Upload sheet", "mine.csv", b"Category,Unit price\nitme 7,3\n")
    expect(page.get_by_text('if it means "item 7", write that')).to_be_visible()
    upload(page, "Upload sheet", "mine.xlsx", filled.getvalue())
    expect(page.get_by_text(f"The sheet gave {len(prices)} prices")).to_be_visible()
    assert sealed.state()["bid_count"] == 0
    bid_with(page, {})
    assert own_bid(page, sealed) == {"prices": prices, "fixed_fee": 100}


def test_a_sheet_has_only_the_bidders_own_categories_and_prices(server):
    sealed = Round(
        server.client, objective=BEST_VALUE, bidder_terms={"north": {"categories": ["encode"]}}
    )
    sealed.bid("south", prices={"render": 3})

    def rows(bidder):
        sheet = sealed.as_bidder(bidder, "GET", "/bid/sheet.xlsx").content
        return [
            (row[0], row[-1]) for row in openpyxl.load_workbook(io.BytesIO(sheet)).active.values
        ]

    assert rows("north")[1:] == [("encode", None)]
    assert rows("south")[1:] == [("render", 3), ("encode", None)]
    assert server.client.get(f"{sealed.path}/bid/sheet.xlsx").status_code == 401
    assert Round(server.client).as_bidder("north", "GET", "/bid/sheet.xlsx").status_code == 409


def test_the_example_shows_that_no_bid_beats_the_true_cost(server, visit):
    page = visit(link_for(server, Round(server.client), "north"), **PHONE)
    for bid, rival, profits, moral in (
        ("115", "130", ["30", "30"], "You earn the same"),
        ("140", "130", ["0", "30"], "Bidding high lost you the job"),
        ("60", "80", ["\u221220", "0"], "You lose 20"),
    ):
        fill_in(page, {"Try a bid": bid, "The best rival bids": rival})
        assert [row[2] for row in rows_of(page, "Outcomes of the example")] == profits
        expect(page.get_by_text(moral)).to_be_visible()
    assert fits_its_screen(page)


def test_with_a_currency_a_speed_is_no_bid_and_an_award_has_one_profit(server, visit):
    sealed = Round(server.client, currency="EUR").with_bids({"north": 2.0002})
    sealed.bid("south", speed=3000)
    page = visit(link_for(server, sealed, "south"))
    expect(page.get_by_text("This bid is a speed")).to_be_visible()
    expect(page.get_by_label("Bid as")).to_have_count(0)
    expect(page.get_by_label("Cost per unit of work")).to_have_value("")
    fill_in(page, {"Cost per unit of work": "0.9"})
    press(page, "Replace bid")
    expect(page.get_by_text("Your sealed bid is in: 0.90 EUR")).to_be_visible()

    sealed.close()
    sealed.tokens["south"] = page.url.partition("token=")[2]
    award = sealed.award("south").json()
    profit = f"€{award['payable'] - award['load']:.2f}"
    expect(page.get_by_text("Every other bid, lower or higher")).to_be_visible()
    fill_in(page, {"Had you bid": "0.901"})
    expect(figure(page, "Your profit")).to_have_text(profit)
    assert re.findall(r"(?:rofit|adds) (€[\d.]*\d)", page.inner_text("main")) == [profit] * 3
    assert profit != f"€{award['payment'] - award['load']:.2f}"


def test_units_have_plurals_only_where_they_look_like_english_nouns(server, visit):
    plurals = {"word": "words", "box": "boxes", "delivery": "deliveries", "pass": "passes"}
    plurals |= {"square foot": "square feet", "kg": "kg", "Stunde": "Stunde", "day": "days"}
    forms = visit(server.url).evaluate(
        """async pairs => {
            const { plural, singular } = await import("./console/js/shared/nouns.js");
            return pairs.map(([one, many]) => [singular(many), plural(one)]);
        }""",
        list(map(list, plurals.items())),
    )
    assert dict(forms) == plurals
