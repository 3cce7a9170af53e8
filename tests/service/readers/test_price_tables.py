"""The usual layouts of a price table read alike, and what could be misread is refused."""

import json

import pytest

from app.core import InputError
from app.service.readers import read, read_reserves
from tests.support.workbooks import workbook

CATEGORIES = {"paint": None, "signs": None}
PRICES = {"Alpha": {"paint": 2, "signs": 50}, "Beta": {"paint": 3.5}}


def lines(text):
    return text if isinstance(text, bytes) else text.replace(" // ", "\n").encode()


def bids(text, **hints):
    hints = {"categories": CATEGORIES, "objective": "best_value"} | hints
    return {bid.pop("bidder"): bid for bid in read("bids", lines(text), "b", **hints).items}


def prices(text, **hints):
    return {bidder: bid["prices"] for bidder, bid in bids(text, **hints).items()}


def jobs(text, **hints):
    return read("jobs", lines(text), "j", **{"objective": "best_value"} | hints)


LONG = "Item,Bidder,Unit price // paint,Alpha,2 // paint,Beta,3.5 // signs,Alpha,50"
SELF_EXPLAINING = [
    LONG,
    LONG + " // signs,Beta,No bid",
    "Supplier;Category;Price // Alpha;paint;2,00 € // Alpha;signs;50,00 € // Beta;paint;3,50 €",
    "id,vendor,item,price // 1,Alpha,paint,2 // 2,Beta,paint,3.5 // 3,Alpha,signs,50",
    "Vendor,Item,Rate // Alpha,paint,2 // ,signs,50 // Beta,paint,3.5",
    "Item,Qty,Vendor,Rate // paint,9,Alpha,2 // ,,Beta,3.5 // signs,4,Alpha,50",
    "Item,Qty,Vendor,Cost,Unit cost // paint,2,Alpha,4,2 // paint,2,Beta,7,3.5"
    " // signs,1,Alpha,50,50 // Total,,Alpha,54,",
    LONG + " // paint,Total,5.5 // paint,Low bid,2",
    LONG + " // paint,Engineer's Estimate,1",
    "Item,Alpha,Beta // paint,2,3.5 // signs,50,",
    "Tender 12 //  // Item,Unit,Qty,Alpha,Beta // paint,m2,9,$2,$3.50 // signs,ea,4,$50,no bid",
    "No.,Item,Miles,Budget,Alpha,Beta,Lowest // 1,paint,9,1,2,3.5,2 // 2,signs,4,1,50,-,50"
    " // ,Total,13,2,52,3.5,52",
    "Item,Alpha unit price,Alpha total,Beta unit price,Beta total,Beta lead time"
    " // paint,2,18,3.5,31.5,4 // signs,50,200,N/A,,4",
    ",,Engineer's estimate,,Alpha,,Beta, // Item,Qty,Unit price,Amount,Unit price,Amount,"
    "Unit price,Amount // paint,2,1,2,2,4,3.5,7 // signs,1,9,9,50,50,, // Total,,,11,,54,,7",
    "Item,Qty,Alpha,,Beta, // ,,Unit price,Total,Unit price,Total // ROADWAY"
    " // paint,2,2,4,3.5,7 // signs,1,50,50,,",
    ",Unit price,,Total price, // Item,Alpha,Beta,Alpha,Beta // paint,2,3.5,4,7 // signs,50,,50,",
    ",Unit price,,Total, // Item,Alpha,Beta,Alpha,Beta // paint,2,3.5,4,7 // signs,50,,50,",
    "Lane,Low bidder,Alpha (USD),Beta (USD) // paint,Alpha,2,3.5 // signs,Alpha,50,",
    "Supplier,paint,signs // Alpha,2,50 // Beta,3.5,",
    "Supplier,paint,signs // Gamma,no bid,n/a // Alpha,2,50 // Beta,3.5, // Average,2.75,50",
    json.dumps([{"bidder": name, "prices": own} for name, own in PRICES.items()]),
    workbook(
        Notes=[["Read me"]], Prices=[["Item", "Alpha", "Beta"], ["paint", 2, 3.5], ["signs", 50]]
    ),
]


@pytest.mark.parametrize("text", SELF_EXPLAINING, ids=lambda text: repr(text[:40]))
@pytest.mark.parametrize("categories", [CATEGORIES, None], ids=["with jobs", "alone"])
def test_layouts_that_their_headers_explain(text, categories):
    assert prices(text, categories=categories) == PRICES


@pytest.mark.parametrize(
    "text",
    [
        "Who,What,Price // Alpha, PAINT ,2 // Beta,Paint,3.5 // ALPHA,signs,50",
        "provider,machine,price // Alpha,paint,2 // Beta,paint,3.5 // Alpha,signs,50",
        "Alpha,paint,2 // Beta,paint,3.5 // Alpha,signs,50",
        ",Alpha,Beta // paint,2,3.5 // signs,50,",
        ",Paint,Signs // Alpha,2,50 // Beta,3.5,",
        "Carrier,Rating,paint rate,signs rate // Alpha,4,2,50 // Beta,5,3.5,no bid",
        json.dumps(PRICES),
    ],
)
def test_layouts_that_the_jobs_explain(text):
    assert prices(text) == PRICES


def test_an_accent_matches_however_it_is_encoded():
    assert prices("Item,Alpha // cafe\u0301,2", categories={"Café": None}) == {"Alpha": {"Café": 2}}


def test_categories_that_are_numbers():
    known = {"categories": {"1": None, "2": None}}
    expected = {"Alpha": {"1": 2, "2": 1}, "Beta": {"1": 1, "2": 2}}
    for text in (
        "Item,Alpha,Beta // 1,2,1 // 2,1,2",
        "Bidder,1,2 // Alpha,2,1 // Beta,1,2",
        "Rank,Bidder,Item no.,Price // 1,Alpha,1,2 // 1,Alpha,2,1 // 2,Beta,1,1 // 2,Beta,2,2",
    ):
        assert prices(text, **known) == expected
    plain = bids("No.,Supplier,Rate // 1,Alpha,2 // 2,Beta,3", **known)
    assert plain == {"Alpha": {"cost": 2}, "Beta": {"cost": 3}}


@pytest.mark.parametrize(
    "text",
    [
        'Supplier,Services,Rate // Alpha,"paint, signs",2 // Beta,Paint,3',
        "Supplier,Services,Rate // Alpha,paint & signs,2 // Beta,paint,3 // Total,,5",
        "Supplier,Can do,Rate // Alpha,paint; signs,2 // Beta,paint,3",
        "Supplier,Services,Rate // Alpha,paint / signs,2 // Beta,paint,3",
        "Supplier,Services,Rate // Alpha,All,2 // Beta,paint,3",
        "Supplier,Rate,paint,signs // Alpha,2,x,yes // Beta,3,x,no",
        "Supplier,Rate,paint,signs // Alpha,2,1,1 // Beta,3,1,0",
    ],
)
def test_one_rate_for_the_categories_that_a_bidder_can_do(text):
    assert prices(text) == {"Alpha": {"paint": 2, "signs": 2}, "Beta": {"paint": 3}}


@pytest.mark.parametrize(
    "text",
    [
        "Supplier,paint,Setup fee,Minimum charge,Capacity // Alpha,2,9,40,500 // Beta,3,,,",
        "Supplier,Item,Rate,Fixed cost,Min. fee,Max quantity // Alpha,paint,2,9,40,500"
        " // Beta,paint,3,-,,unlimited",
        "Item,Alpha,Beta // paint,2,3 // Fixed fee,9, // Minimum charge,40, // Capacity,500,",
    ],
)
def test_fees_minimums_and_capacities(text):
    assert bids(text) == {
        "Alpha": {"prices": {"paint": 2}, "fixed_fee": 9, "minimum_charge": 40, "capacity": 500},
        "Beta": {"prices": {"paint": 3}},
    }


@pytest.mark.parametrize(
    "text",
    [
        "Category,Size,Price // paint,9,2 // signs,4, // Fixed fee,,7",
        "Item,Unit price,Fixed fee // paint,2,7 // signs,no bid,",
        "paint,2 // Fixed fee,7",
        "paint,signs,Fixed fee // 2,,7",
    ],
)
def test_a_bidders_own_sheet(text):
    assert bids(text, bidder="me") == {"me": {"prices": {"paint": 2}, "fixed_fee": 7}}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG + " // sign,Beta,4", 'row 5: "sign" matches no category .* if it means "signs"'),
        (LONG + " // paint,Beta,4", 'row 5: "Beta" has a second price for "paint"'),
        (LONG + " // signs,Beta,ask", 'row 5: the price "ask" is not a number'),
        (LONG + " // signs,Beta,-4", "row 5: .* is negative"),
        ("Supplier,paint,sings // Alpha,2,3", '"sings" matches no category'),
        ("Supplier,Languages,Rate // Alpha,German,2", '"German" matches no category'),
        ("Supplier,Services,Rate // Alpha,paint,2 // Beta,,3", "row 3: has no category"),
        ('Supplier,Services,Rate // Alpha,"paint, sings",2', '"sings" matches no category'),
        ("Supplier,Rate,paint // Alpha,2,7", "if each category has its own price"),
        ("Item,Alpha (USD),Beta (EUR) // paint,2,3", "use one currency"),
        ("Item,Alpha,Beta // paint,$2,€3", "use one currency"),
        ("Item,Vendor,Price,Currency // paint,a,2,USD // paint,b,2,EUR", "the currency in"),
        ("Item,Qty,Vendor,Bid amount // paint,9,Alpha,18", "could be for one unit, or for all"),
        ("Item,Qty,Vendor,Total price // paint,9,Alpha,18", "no column of prices per unit"),
        ("Item,Description,Price // paint,white,2", "has no column of bidders"),
        ("Item,Colour,Price // paint,white,2 // signs,red,3", "has no column of bidders"),
        (",paint,signs // paint,1,2 // signs,3,4", "both in its header and in"),
        ("Item,Net price,Gross price // paint,2,2.4", "could each be the cost"),
        ("Item,Qty,Unit price,Minimum fee // paint,1,2,9", "has no column of bidders"),
        ("Item,Alpha,Beta // paint,ask,ask // signs,2,3", 'row 2: the price "ask"'),
        ("Item,Price // paint,2", "has no column of bidders"),
        ("Item,Vendor,Rate,Min fee // paint,a,2,5 // signs,a,2,6", "has one minimum charge"),
        ("Vendor,Rate,Fee // a,2,5", 'unclear how "Fee" is charged'),
        ("Vendor,Rate,Minimum order // a,2,5", 'unclear how "Minimum order" is charged'),
        ("Vendor,Rate,Setup fee per job // a,2,5", "unclear how"),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        bids(text)


def test_prices_that_match_no_job_can_be_left_out():
    notes = []
    assert prices(LONG + " // tar,Gamma,4", skip_unmatched=True, notify=notes.append) == PRICES
    assert '"tar" match no job' in notes[0]
    assert 'for want of any price: "Gamma"' in notes[1]


def test_a_bidders_name_is_never_a_unit_or_a_total():
    names = ["Day & Miles", "Nord A/S", "Total Paving", "A", "Supplier 2", "Speed Couriers"]
    text = f"Item,{','.join(names)} // paint,1,2,3,4,5,6"
    expected = {name: {"paint": at + 1} for at, name in enumerate(names)}
    assert prices(text, work_unit="hour") == expected


TABULATION = (
    "Contract,Line,Item,Item Description,Quantity,Unit,Vendor Name,Unit Price,Extension"
    ' // 7,0010,609M,GUIDE RAIL,"1,200.5",LF,ALDER INC,$20.00,"$24,010.00"'
    ' // 7,0010,609M,GUIDE RAIL,"1,200.5",LF,BIRCH LLC,$22.00,"$26,411.00"'
    ' // 7,0020,154P,MOBILIZATION,1,LS,ALDER INC,"$9,000.00","$9,000.00"'
    ' // 7,0020,154P,MOBILIZATION,1,LS,BIRCH LLC,"$8,000.00","$8,000.00"'
    " // 7,0030,609M,GUIDE RAIL,40,LF,ALDER INC,$25.00,$1000.00"
    " // 7,0030,609M,GUIDE RAIL,40,LF,BIRCH LLC,$24.00,$960.00"
)


def test_one_tabulation_gives_the_items_and_their_prices():
    items = jobs(TABULATION)
    assert {job["id"]: job["size"] for job in items.items} == {
        "0010": 1200.5,
        "0020": 1,
        "0030": 40,
    }
    assert prices(TABULATION, categories=items.categories) == {
        "ALDER INC": {"0010": 20, "0020": 9000, "0030": 25},
        "BIRCH LLC": {"0010": 22, "0020": 8000, "0030": 24},
    }
    assert len(jobs("Item,Qty,Bidder,Rate // paint,2,a,1 // PAINT,2,b,3").items) == 1
    with pytest.raises(InputError, match="has one cost for all jobs, but their units differ"):
        bids("Vendor,Rate // a,2", categories=items.categories)
    with pytest.raises(InputError, match='"lf" cannot be converted to "sy"'):
        bids("Line,Vendor,Unit,Price // 0010,a,SY,2", categories=items.categories)
    with pytest.raises(InputError, match=r'row 7: the size of "0030" is "41"'):
        jobs(TABULATION.replace("40,LF,BIRCH", "41,LF,BIRCH"))


@pytest.mark.parametrize("size", ["Est. Qty", "Cube"])
def test_a_column_of_the_jobs_is_no_bidder(size):
    text = f"Item,{size},Alpha,Beta // paint,1,2,3.5 // signs,1,50,"
    for file in (text, f"Item,{size},Units // paint,1,1 // signs,1,1"):
        work = jobs(file, value_column=size if file == text else "Units")
        assert prices(text, job_columns=work.texts) == PRICES


def test_jobs_with_categories_reserves_and_details():
    text = (
        "Doc,Pair,Words,Cap,Due,Secret // a,German,5,0.2,May,x // b, GERMAN,7,,,y // c,Irish,1,,,z"
    )
    hints = {"category_column": "Pair", "reserve_column": "Cap", "keep_columns": ["due"]}
    reading = jobs(text, **hints)
    assert reading.items == [
        {"id": "a", "size": 5, "category": "German", "details": {"Due": "May"}},
        {"id": "b", "size": 7, "category": "German"},
        {"id": "c", "size": 1, "category": "Irish"},
    ]
    assert reading.reserve_costs == {"German": 0.2}
    for old, new, message in (
        ("7,,", "7,0.3,", "one reserve per unit"),
        ("Irish", "", "no category"),
    ):
        with pytest.raises(InputError, match=message):
            jobs(text.replace(old, new), **hints)
    with pytest.raises(InputError, match="--objective best_value"):
        jobs(text, objective="least_cost", **hints)


def test_a_column_called_category_counts_under_best_value_only():
    text = "id,category,size // a,paint,5"
    assert jobs(text).items == [{"id": "a", "size": 5, "category": "paint"}]
    assert jobs(text, objective="makespan").items == [{"id": "a", "size": 5}]


def test_the_pieces_of_a_row_are_priced_as_the_row_is():
    pieces = jobs("Part,Lots,Hours // a,2,5", quantity_column="Lots", quantity="split").items
    assert [(job["id"], job["category"]) for job in pieces] == [("a #1", "a"), ("a #2", "a")]


def test_bids_that_name_another_column_of_the_jobs_are_never_read_as_for_all_jobs():
    work = jobs("Doc,Stock,Pages // a,matt,5 // b,gloss,7")
    with pytest.raises(InputError, match="--category-column Stock"):
        bids("Shop,Paper,Rate // n,matt,2", categories=work.categories, job_columns=work.texts)


@pytest.mark.parametrize(
    "text",
    [
        "category,reserve // Paint,4 // signs,60",
        "Reserve,Category // 4,paint // 60,signs",
        "paint;4 // signs;60",
        "Item,Qty,Budget per unit // paint,9,4 // signs,2,60",
        '{"paint": 4, "signs": 60}',
    ],
)
def test_a_file_of_reserves(text):
    found = read_reserves(lines(text), "r", categories=CATEGORIES, objective="best_value")
    assert found == {"paint": 4, "signs": 60}
