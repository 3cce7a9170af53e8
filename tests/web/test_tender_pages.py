"""A buyer's tenders in Chromium: the objective picked, the most it pays, its rules, the result."""

import json
import math
import random
from fractions import Fraction

from playwright.sync_api import expect

from tests.support.installs import CHECKOUT
from tests.support.pages import (
    PHONE,
    choose_file,
    choose_objective,
    downloaded,
    figure,
    fill_in,
    fits_its_screen,
    opened_round,
    press,
    request_of,
    rows_of,
    type_rows,
)
from tests.support.rounds import Round

DOCUMENTS = b"""Document,Language,Words,Due,Margin
manual,German,6000,12 March,secret
brochure,French,4000,5 March,secret
poem,Welsh,100,5 March,secret
Total,,10100,,
"""
LANES = "Lane,Loads\nOslo-Bergen,30\nOslo-Malmo,20\nOslo-Turku,10"
CARRIERS = "Lane,Fjord,Baltic\nOslo-Bergen,900,1000\nOslo-Malmo,700,800\nOslo-Turku,,1500"


def expect_choice(page, name, reason):
    expect(page.get_by_text(f"({name}) is used, because {reason}")).to_be_visible()


def expect_bill(page, amount):
    expect(page.get_by_text(f"Worst-case bill: {amount}.")).to_be_visible()


def test_the_translation_example_is_the_file_and_shows_who_won_what(server, visit):
    page = visit(server.url)
    press(page, "Translation")
    press(page, "Run auction")
    asked, example = (
        request_of(page),
        json.loads((CHECKOUT / "examples/translation.json").read_text()),
    )
    assert {name: asked[name] for name in example} == example
    assert asked.keys() - example.keys() <= {"engine", "effort"}
    assert rows_of(page, "Winners by category") == [
        ["German11,000 words", "north 73%south 27%"],
        ["French5,000 words", "south"],
        ["Spanish5,000 words", "east"],
    ]
    north, south = (
        part.bounding_box()["width"] for part in page.locator(".split").first.locator("span").all()
    )
    assert math.isclose(north / south, 8 / 3, rel_tol=0.02)


def test_from_a_buyers_own_sheet_to_a_result_on_a_phone(server, visit):
    page = visit(server.url, **PHONE)
    choose_file(page, "jobs", "documents.csv", DOCUMENTS)
    expect_choice(page, "Least cost", "each bidder has one price")
    press(page, "Price by it: Language")
    expect_choice(page, "Best value", "the jobs have categories")
    press(page, "Show to bidders: Due")
    type_rows(page, "Bids", "Translator,German,French\nnorth,0.10,\nsouth,0.12,0.11")
    fill_in(page, {"Currency": "EUR", "Reserve for German": "0,2"})
    press(page, "Run auction")
    expect(page.get_by_role("alert").last).to_contain_text("no reserve yet for French, Welsh")
    fill_in(page, {"Budget": "2020"})
    expect(page.get_by_text("makes a reserve of 0.20 EUR per word")).to_be_visible()
    expect_bill(page, "€2,020.00")
    assert fits_its_screen(page)
    press(page, "Run auction")

    # North is paid south's price for German, and south the reserve for French.
    expect(figure(page, "Total payment")).to_have_text("€1,520.00")
    page.reload()
    assert rows_of(page, "Unassigned") == [
        ["poem", "Nobody priced its category", "Welsh", "100", "5 March"]
    ]
    expect(page.get_by_role("region", name="Check how the files")).to_contain_text("row 5")
    assert "secret" not in json.dumps(request_of(page))
    assert fits_its_screen(page)


def test_freight_lanes_with_the_buyers_rules(server, visit):
    page = visit(server.url)
    type_rows(page, "Jobs", LANES)
    type_rows(page, "Bids", CARRIERS)
    expect_choice(page, "Best value", "the bids are a table of prices")
    fill_in(page, {"Reserve cost": "2000", "Largest share (%)": "70", "Most winners": "2"})
    press(page, "Add rules for a bidder")
    page.get_by_label("Bidder", exact=True).select_option("Baltic")
    fill_in(page, {"Handicap (%)": "7"})
    page.get_by_role("checkbox", name="Oslo-Turku").uncheck()
    press(page, "Save the rules")
    expect(page.get_by_text("Baltic: Prices count 7% higher")).to_be_visible()
    page.reload()
    press(page, "Run auction")

    asked = request_of(page)
    assert (asked["max_share"], asked["max_winners"], asked["bidder_terms"]) == (
        0.7,
        2,
        {"Baltic": {"handicap": 1.07, "categories": ["Oslo-Bergen", "Oslo-Malmo"]}},
    )
    assert rows_of(page, "Unassigned")[0][:2] == ["Oslo-Turku", "Your rules bar all who priced it"]
    assert [row[1] for row in rows_of(page, "Winners by category")] == [
        "Fjord",
        "Baltic",
        "Unassigned",
    ]


def test_speeds_beside_prices_are_never_ignored(server, visit):
    page = visit(server.url)
    type_rows(page, "Jobs", "id,size\n" + "".join(f"test-{at},100\n" for at in range(10)))
    type_rows(page, "Bids", "Runner,Price,Speed\nslow,1,1\nfast,3,4")
    fill_in(page, {"Budget": "5000"})
    expect(page.get_by_text("Together the bidders need 200 units of time")).to_be_visible()
    for kind, refusal in (("makespan", "counts only under"), ("auto", 'set a "Deadline for')):
        choose_objective(page, kind)
        press(page, "Run auction")
        expect(page.get_by_role("alert").last).to_contain_text(refusal)
    fill_in(page, {"Deadline for the work": "100", "Unit of time": "seconds"})
    expect(page.get_by_text("the bidders can do only 500")).to_be_visible()
    fill_in(page, {"Deadline for the work": "222"})
    expect_choice(page, "Least cost", "each bidder has one price, and the work has a deadline")
    press(page, "Run auction")
    record = downloaded(page, "Download record")
    assert [award["time"] for award in record["result"]["allocations"]] == [200, 200]
    assert (record["request"]["time_unit"], record["request"]["reserve_cost"]) == ("second", 5)

    page.go_back()
    fill_in(page, {"Deadline for the work": ""})
    type_rows(page, "Bids", "Runner,Speed\nslow,1\nfast,4")
    expect_choice(page, "Makespan", "the bids give speeds in place of prices")


def test_a_rounds_objective_follows_from_its_terms_and_never_from_bids(server, visit):
    page = visit(server.url)
    type_rows(page, "Jobs", LANES)
    type_rows(page, "Bids", CARRIERS)
    expect_choice(page, "Best value", "the bids are a table of prices")
    page.get_by_role("link", name="Sealed round").click()
    expect_choice(page, "Least cost", "each bidder has one price")
    press(page, "Ask for a price for each job")
    fill_in(page, {"Bidders": "Fjord\nBaltic", "Reserve cost": "9", "Reserve for Oslo-Turku": "20"})
    press(page, "Open round")
    opened = opened_round(server, page)
    assert (opened["objective"]["kind"], opened["reserve_costs"]) == (
        "best_value",
        {"Oslo-Turku": 20},
    )
    expect(page.locator("dt:text-is('Worst-case bill') + dd")).to_have_text("650")


def test_line_items_open_only_once_bidders_will_see_their_units(server, visit):
    page = visit(f"{server.url}/#/rounds/new")
    rows = (f"{100 + at}.10,{('TON', 'LF')[at % 2]},{1 + at},2\n" for at in range(300))
    header = "Item,Unit,Quantity,Engineer's estimate\n"
    choose_file(page, "jobs", "items.csv", (header + "".join(rows)).encode())
    expect_choice(page, "Best value", "the jobs are measured in different units")
    press(page, "Use as reserve: Engineer's estimate")
    expect_bill(page, "90,300")
    fill_in(page, {"Bidders": "north\nsouth"})
    press(page, "Open round")
    expect(page.get_by_role("alert").last).to_contain_text("units, which bidders must know")
    press(page, "Show to bidders: Unit")
    press(page, "Open round")
    north = visit(page.get_by_label("Link for north").input_value(), **PHONE)
    assert rows_of(north, "Prices")[1][0] == "101.10LFquantity 2 · reserve 2"


def test_a_copy_of_a_tender_has_its_terms_and_new_salts(server, visit):
    sealed = Round(
        server.client,
        jobs=[
            {"id": "a", "size": 1.125, "category": "__proto__", "details": {"Due": "May"}},
            {"id": "constructor", "size": 2, "details": {"2027": "007", "Quantity": "3"}},
        ],
        objective={"kind": "best_value", "deadline": 8},
        time_unit="day",
        reserve_costs={"__proto__": 1.125},
        max_share=0.57,
        bidder_terms={"north": {"handicap": 1.15, "categories": ["constructor"]}},
    )
    page = visit(f"{server.url}/#/rounds/{sealed.id}", locale="de-DE")
    press(page, "Copy round")
    press(page, "Open round")
    copy, first = opened_round(server, page), sealed.state()
    salts = [own.pop("salt") for each in (copy, first) for own in each["bidder_terms"].values()]
    assert len(set(salts)) == 4
    differing = {name for name in first | copy if copy.get(name) != first.get(name)}
    assert differing == {"id", "created_at", "terms_digest", "bidder_terms_digests"}


def test_no_split_of_the_jobs_passes_the_budget_once_payments_are_rounded_up(server, visit):
    draw = random.Random(5)
    cases = [
        ([round(draw.uniform(0.1, 10 ** draw.randint(0, 6)), 2) for _ in range(6)], budget)
        for budget in (1, 99.99, 1000, 1234567.89) * 25
    ] + [([3000, 7000, 0, 0, 0, 0], 1000)]
    reserves = visit(server.url).evaluate(
        """async cases => {
            const { reserveWithin } = await import("./console/js/shared/bill.js");
            const jobsOf = sizes => sizes.map((size, at) => ({ id: `${at}`, size }));
            return cases.map(([sizes, budget]) =>
                reserveWithin(budget, jobsOf(sizes), { currency: "EUR" }, 2));
        }""",
        cases,
    )
    assert reserves[-1] == 0.1
    for (sizes, budget), reserve in zip(cases, reserves, strict=True):
        cents = [100 * Fraction(str(size)) * Fraction(str(reserve)) for size in sizes]
        parts = (sum(c for at, c in enumerate(cents) if mask >> at & 1) for mask in range(64))
        worst = max(math.ceil(part) + math.ceil(sum(cents) - part) for part in parts)
        assert 0.9998 * 100 * budget - 2 <= worst <= 100 * Fraction(str(budget))


def test_a_gain_that_is_not_proved_away_is_shown_in_money_and_rounded_up(server, visit):
    def with_a_gain(route):
        auction = route.fetch().json()
        auction["result"]["max_gain"] = 0.001
        route.fulfill(json=auction)

    example = json.loads((CHECKOUT / "examples/translation.json").read_text())
    auction_id = server.client.post("/v1/auctions", json=example).json()["id"]
    page = visit(server.url)
    page.route(f"**/v1/auctions/{auction_id}", with_a_gain)
    page.goto(f"{server.url}/#/auctions/{auction_id}")
    expect(figure(page, "Most a lie could gain")).to_have_text("€0.01")
    expect(page.get_by_text("could have earned at most €0.01 more")).to_be_visible()
