import random
from datetime import date, time, timedelta

import pytest
from openpyxl.styles import Alignment, Font

from app.core import InputError
from app.service.readers import read_bids, read_jobs
from app.service.readers.formats import archive
from tests.support.workbooks import edited, styled, workbook

ROWS = [("id", "size"), ("007", 42), ("Café", 1.125), (12, "3")]
JOBS = [{"id": "007", "size": 42}, {"id": "Café", "size": 1.125}, {"id": "12", "size": 3}]


def jobs(data, **hints):
    return read_jobs(data, "book.xlsx", **hints)


def test_a_table_below_a_title_with_notes_beside_it_and_a_total():
    rows = [("Night jobs",), (), *((None, *row) for row in ROWS), (None, None, None, None, "ask")]
    assert jobs(workbook(Sheet=[*rows, (None, "Total", 46.125)])) == JOBS


def test_ids_are_read_as_the_sheet_shows_them():
    def format_cells(book):
        for cell, shown_as in (("A1", "000"), ("A2", "0.00"), ("B2", "0")):
            book.active[cell].number_format = shown_as

    data = workbook(format_cells, Sheet=[(7, 1), (1.1, 2.75), (date(2025, 3, 9), 3)])
    assert jobs(data) == [
        {"id": "007", "size": 1},
        {"id": "1.10", "size": 2.75},
        {"id": "2025-03-09", "size": 3},
    ]


def test_stored_numbers_ignore_the_decimal_hint():
    assert jobs(workbook(Sheet=ROWS), decimal=",") == JOBS


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<v>42</v>", "<f>6*7</f><v>42</v>"),
        ("<v>1.125</v>", "<v>1.1250000000000000</v>"),
        ("<t>007</t>", '<r><t>0</t></r><r><t>0_x0037_</t></r><rPh sb="0" eb="1"><t>x</t></rPh>'),
        ('<dimension ref="A1:B4"', '<dimension ref="A1:A1"'),
        (' r="B2"', ""),
        ('<c r="A4" t="n"><v>12</v>', '<c r="A4" t="inlineStr"><is><t>12</t></is>'),
        ('<c r="A4" t="n">', '<c r="A4" t="str"><f>"1"&amp;"2"</f>'),
    ],
)
def test_what_other_programs_write(old, new):
    assert jobs(edited(workbook(Sheet=ROWS), old, new)) == JOBS


def test_one_workbook_holds_both_tables():
    data = workbook(Notes=[("Read me",)], Offers=[("bidder", "speed"), ("a", 3)], Work=ROWS)
    assert jobs(data) == JOBS
    assert read_bids(data, "book.xlsx") == [{"bidder": "a", "speed": 3}]


@pytest.mark.parametrize("other", [("Supplier", "Words per day"), ("Translator", "Hours")])
def test_a_sheet_of_bidders_is_never_the_jobs(other):
    sheets = {"Sheet1": [(*other, "Rate"), ("north", 9, 2)]}
    assert sizes(workbook(**sheets, Sheet2=[("Document", "Word count"), ("a", 5)])) == [5]
    with pytest.raises(InputError, match=r'sheet "Sheet2", row 1: .* --size-column'):
        jobs(workbook(**sheets, Sheet2=[("Document", "Extent"), ("a", 5)]))


def test_a_sheet_of_jobs_with_a_cost_is_not_the_bids():
    data = workbook(A=[("Task", "Hours", "Cost"), ("a", 5, 9)], B=[("Vendor", "Rate"), ("n", 2)])
    assert read_bids(data, "book.xlsx") == [{"bidder": "n", "cost": 2}]


def test_rows_that_the_sheet_groups_are_its_outline():
    rows = [("Task", "Hours"), ("a", 5), ("b", 7), ("Plan", 12), ("c", 1), ("d", 2), ("Build", 3)]

    def group(book):
        for first in (2, 5):
            book.active.row_dimensions.group(first, first + 1)

    assert sizes(workbook(group, Sheet=rows)) == [5, 7, 1, 2]
    assert sizes(workbook(Sheet=rows)) == [5, 7, 12, 1, 2, 3]


def test_two_sheets_that_fit_need_a_choice():
    def hide(book):
        book["May"].sheet_state = "hidden"

    data = workbook(April=ROWS, May=ROWS[:2])
    with pytest.raises(InputError, match=r'"April", "May" could each .* --jobs-sheet'):
        jobs(data)
    with pytest.raises(InputError, match=r'sheet "June": is missing; choose from "April", "May"'):
        jobs(data, sheet="June")
    assert jobs(data, sheet="may") == JOBS[:1]
    assert jobs(workbook(April=ROWS[:2], JOBS=ROWS)) == JOBS
    assert jobs(workbook(hide, April=ROWS, May=ROWS[:2])) == JOBS


def test_hidden_rows_are_read_and_announced():
    notes = []
    data = edited(workbook(Sheet=ROWS), '<row r="3"', '<row hidden="1" r="3"')
    assert jobs(data, notify=notes.append) == JOBS
    assert notes == ['book.xlsx, sheet "Sheet": hidden rows were read like the others (1)']


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("a", date(2025, 5, 1)), 'the size "2025-05-01" is not a number'),
        (("a", True), 'the size "TRUE" is not a number'),
        (("a", "=6*7"), "the size is a formula that was saved without its value"),
        (("#REF!", 1), 'the id is the error "#REF!"'),
    ],
)
def test_cells_without_a_usable_value(row, message):
    with pytest.raises(InputError, match=f'book.xlsx, sheet "Sheet", row 3: {message}'):
        jobs(workbook(Sheet=[ROWS[0], (), row]))


def sizes(data, **hints):
    return [job["size"] for job in jobs(data, **hints)]


@pytest.mark.parametrize("shown_as", ["[h]:mm:ss", "h:mm", "[mm]:ss", "mm:ss.0"])
def test_duration_cells_count_in_seconds_whatever_their_format_hides(shown_as):
    rows = [("Job", "Duration"), ("a", timedelta(hours=30)), ("b", time(0, 1, 30))]
    data = workbook(styled("B2 B3", number_format=shown_as), Sheet=rows)
    assert sizes(data) == [108_000, 90]
    assert sizes(data, duration_unit="hours") == [30, 0.025]


@pytest.mark.parametrize("number", [*range(27, 37), *range(50, 59)])
def test_east_asian_dates_and_times_are_never_plain_numbers(number):
    data = workbook(styled("B2", number_format="h:mm"), Sheet=[("id", "size"), ("a", 0.0625)])
    data = edited(data, 'numFmtId="20"', f'numFmtId="{number}"')
    if number in (32, 33):
        assert sizes(data) == [5400]
    else:
        with pytest.raises(InputError, match="row 2: the size is the time of day 01:30:00"):
            jobs(data)


@pytest.mark.parametrize("asks_for_calculation", ["0", "1"])
def test_the_zero_that_a_library_saves_for_a_formula_is_refused(asks_for_calculation):
    data = edited(workbook(Sheet=ROWS), "<v>42</v>", "<f>6*7</f><v>0</v>")
    data = edited(data, 'fullCalcOnLoad="1"', f'fullCalcOnLoad="{asks_for_calculation}"')
    with pytest.raises(InputError, match=r"row 2: the size is a formula .* recalculate it"):
        jobs(data)


def test_a_calculated_zero_is_a_size():
    data = edited(workbook(Sheet=ROWS), "<v>42</v>", "<f>6*7</f><v>42</v>")
    data = edited(edited(data, "<v>1.125</v>", "<f>1-1</f><v>0</v>"), ' fullCalcOnLoad="1"', "")
    assert sizes(data) == [42, 0, 3]


def test_an_escaped_surrogate_pair_is_one_character():
    assert jobs(edited(workbook(Sheet=ROWS), "007", "_xD83C__xDFAC_"))[0]["id"] == "\U0001f3ac"
    with pytest.raises(InputError, match="is not valid text"):
        jobs(edited(workbook(Sheet=ROWS), "007", "_xD83C_"))


@pytest.mark.parametrize("formula", ["=SUM(B2:B3)", "=B2+B3", "=SUBTOTAL(9,$B$2:$B$3)"])
def test_a_formula_that_adds_up_its_column_is_a_total_under_any_name(formula):
    rows = [("Job", "Hours"), ("a", 5), ("b", 7), ("Phase 1", formula), ("c", 1)]
    assert sizes(workbook(Sheet=rows)) == [5, 7, 1]


@pytest.mark.parametrize(
    "edit",
    [styled("A2 A5", font=Font(bold=True)), styled("A3 A4 A6", alignment=Alignment(indent=1))],
    ids=["bold", "indented"],
)
def test_a_pivot_tables_groups_are_known_by_their_style(edit):
    rows = [("Row Labels", "Sum of Hours"), ("Bonn", 12), ("a", 5), ("b", 7), ("Rome", 3), ("c", 3)]
    assert sizes(workbook(edit, Sheet=rows)) == [5, 7, 3]


def test_a_row_that_is_struck_through_is_refused():
    with pytest.raises(InputError, match='row 2: the size is "42", struck through'):
        jobs(workbook(styled("A2 B2", font=Font(strike=True)), Sheet=ROWS))


def test_units_that_differ_in_formats_or_in_a_column_without_a_header():
    def in_two_currencies(book):
        book.active["B2"].number_format = '"$"0.00'
        book.active["B3"].number_format = "[$€-407]0.00"

    bids = workbook(in_two_currencies, Sheet=[("Vendor", "Rate"), ("a", 1), ("b", 2)])
    with pytest.raises(InputError, match=r"row 3: .* use one currency"):
        read_bids(bids, "book.xlsx")
    with pytest.raises(InputError, match='row 3: the unit in "#3" is "min", but "h"'):
        jobs(workbook(Sheet=[("Job", "Duration"), ("a", 5, "h"), ("b", 30, "min")]))


@pytest.mark.parametrize("objective", ["makespan", "best_value"])
def test_a_million_rows_are_refused_at_the_limit_without_being_parsed(objective):
    rows = "<row><c/><c><v>1</v></c></row>"
    # Parsing would stumble on the stray tag long before it had counted to the limit.
    data = edited(workbook(Sheet=ROWS), "</sheetData>", f"{rows * 5000}</x>{rows * 1_035_000}")
    with pytest.raises(InputError, match=r"over 200,000 jobs; .* TRUESPAN_MAX_JOBS"):
        jobs(data, limit=200_000, objective=objective)


FAR_CELLS = "".join(f'<row r="{row}"><c r="XFD{row}"><v>1</v></c></row>' for row in range(5, 900))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("<worksheet ", '<!DOCTYPE w [<!ENTITY a "a">]><worksheet ', "is damaged"),
        ("<sheetData>", "<a>" * 100 + "</a>" * 100 + "<sheetData>", "is damaged"),
        ("<sheetData>", f'<a b="{"c" * 2**21}"/><sheetData>', "is damaged"),
        ("<t>007</t>", f"<t>{'x' * 2**17}</t>", "is damaged"),
        ('<row r="4"', '<row r="4000000000"', "is damaged"),
        ('r="B2"', 'r="A2"', "is damaged"),
        ("</sheetData>", "", "is damaged"),
        ("</sheetData>", FAR_CELLS + "</sheetData>", "too large once unpacked"),
    ],
    ids=[
        "entities",
        "depth",
        "long tag",
        "long text",
        "far row",
        "same cell",
        "unclosed",
        "far cells",
    ],
)
def test_workbooks_that_would_cost_much_are_refused(old, new, message):
    with pytest.raises(InputError, match=message):
        jobs(edited(workbook(Sheet=ROWS), old, new))


@pytest.mark.parametrize(("limit", "filler"), [("MAX_BYTES", " " * 200), ("MAX_ELEMENTS", "<a/>")])
def test_unpacking_has_a_budget(monkeypatch, limit, filler):
    monkeypatch.setattr(archive, limit, 50_000 if limit == "MAX_BYTES" else 500)
    data = workbook(Sheet=ROWS)
    assert jobs(data) == JOBS
    with pytest.raises(InputError, match="too large once unpacked"):
        jobs(edited(data, "</sheetData>", filler * 1000 + "</sheetData>"))


def test_a_damaged_file_gives_the_right_jobs_or_a_refusal():
    data, rng, refusals = workbook(Sheet=ROWS), random.Random(0), 0
    for _ in range(500):
        damaged = bytearray(data)
        damaged[rng.randrange(len(data))] = rng.randrange(256)
        try:
            assert jobs(bytes(damaged)) == JOBS
        except InputError:
            refusals += 1
    assert refusals > 50
