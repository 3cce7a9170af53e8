"""Rows that sum up others are left out or refused, and rows that only resemble them are kept."""

import random

import pytest

from app.core import InputError
from app.service.readers import read_bids, read_jobs
from tests.support.workbooks import workbook


def sizes(rows, **hints):
    return [job["size"] for job in read_jobs(rows.replace("/", "\n").encode(), "j.csv", **hints)]


@pytest.mark.parametrize(
    "rows",
    [
        "Job,Hours/a,5/b,7/Subtotal,12/c,2/d,4/Subtotal,6/Total,18",
        "Job,Hours/a,5/b,7/Total Bonn,12/c,2/d,4/Total Rome,6",
        "Job,Hours/Total,18/a,5/b,7/c,2/d,4",
        "Job,Hours/All jobs,18/a,5/b,7/c,2/d,4",
        "Job,Hours/a,5/b,7/c,2/d,4/,18",
        "Job,Hours/a,5/b,7/c,2/d,4/All,18",
        "Job,Hours/a,5/b,7/c,2/d,4/Kopā,18",
        "Job,Hours/a,5/b,7/c,2/d,4/Website total,18",
        "No,Task,Man days/1,a,5/2,b,7/3,c,2/4,d,4/,Total Man Days,18",
        "Job,Hours/a,5/b,7/A_total,12/c,2/d,4/B_total,6",
        "Job,Hours/a,5/b,7/,12//c,2/d,4/,6",
        "Phase,Task,Hours/Plan,,12/,a,5/,b,7/Build,,6/,c,2/,d,4",
        "Job,Hours/a,5/b,7/c,2/d,4/Total (4 items),18",
        "Job,Hours/a,5/b,7/c,2/d,4/Total,18/Average,4.5/Max,7/Number of jobs,4",
        "Job,Hours/a,5/b,7/Carried forward,12/Page 1 of 2,/Brought forward,12/c,2/d,4/Total,18",
        "Site,Job,Hours/A,a,5/A,b,7/A Total,,12/B,c,2/B,d,4/B Total,,6/Grand Total,,18",
        "team,job,hours/A,a,5/A,b,7/A,NULL,12/B,c,2/B,d,4/B,NULL,6/NULL,NULL,18",
        "Order;Hours/11;5/12;7/*;12/13;2/14;4/*;6/**;18",
        "Job,Hours/Bonn,12/  a,5/  b,7/Rome,6/  c,2/  d,4",
        "Row Labels,Sum of Hours/Bonn,12/a,5/b,7/Rome,2/c,2/Oslo,4/d,4/Grand Total,18",
        "WBS,Task,Hours/1,Plan,12/1.1,a,5/1.2,b,7/2,Build,6/2.1,c,2/2.2,d,4",
        "No,Task,Hours/1.0,Plan,12/1.1,a,5/1.2,b,7/2.0,Build,6/2.1,c,2/2.2,d,4",
        "Task,Hours/1 Plan,12/1.1 a,5/1.2 b,7/2. Build,6/2.1 c,2/2.2 d,4",
        "WBS,Task,Hours/1,Plan,/1.1,a,5/1.2,b,7/2,Build,/2.1,c,2/2.2,d,4",
        "Task,Hours,Outline Level/Plan,12,1/a,5,2/b,7,2/c,2,1/d,4,1",
        "Task,Hours/DESIGN,/a,5/b,7/,/BUILD,/c,2/d,4",
        "Angebot 17;;/;;/Pos.;Bezeichnung;Aufwand (Std.)/1;a;5,0/2;b;7/;Zwischensumme;12,0/"
        ";Übertrag;12/3;c;2/4;d;4/;Gesamt;18",
        "Tâche;Durée (h)/a;5/b;7/Sous-total;12/c;2/d;4/Total HT;18",
        "Tarea;Horas/a;5/b;7/Total Madrid;12/c;2/d;4/Total Sevilla;6/Total general;18",
        "作業,工数/a,5/b,7/小計,12/c,2/d,4/計,18",
        "| Job | Hours |/|---|--:|/| a | 5 |/| b | 7 |/| c | 2 |/| d | 4 |/| **Total** | **18** |",
    ],
)
def test_totals_and_headings_are_left_out_and_announced(rows):
    notes = []
    assert sizes(rows, notify=notes.append) == [5, 7, 2, 4]
    assert any("left out" in note for note in notes)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("Film,Minutes/Alien,117/Total Recall,113/Up,96", [117, 113, 96]),
        ("test,time/test_sum,1/test_total,2/test_count,3/all,9", [1, 2, 3, 9]),
        ("id,size/a,5/b,3/c,2", [5, 3, 2]),
        ("id,size/a,1/b,1/c,2/d,4/e,8", [1, 1, 2, 4, 8]),
        ("id,size/a,5/b,5/c,4/d,4/e,3/f,3", [5, 5, 4, 4, 3, 3]),
        ("name,hours/Ann,5/Bo,7/Max,7", [5, 7, 7]),
        ("3/1/3/2", [3, 1, 3, 2]),
        ("test,time/a,2/b,3/test_total,5/c,1", [2, 3, 5, 1]),
        ("test,time/a,3/b,5/mean,4/c,1", [3, 5, 4, 1]),
        ("8/5/3/2/1/1", [8, 5, 3, 2, 1, 1]),
        ("Job,Hours/Bonn,12/a,5/b,7/Rome,6/c,2/d,4", [12, 5, 7, 6, 2, 4]),
        ("Job,Hours/a,105/b,7/c,2/d,114", [105, 7, 2, 114]),
        ("Story,Task,Hours/A,a,2/,b,2/,c,4//B,d,3/,e,3", [2, 2, 4, 3, 3]),
        (",,Hours/Setup,,3/Code:,,/,a,1/,b,2/,c,3/Total,,9", [3, 1, 2, 3]),
        ("id,size/1,4/1.1,5/1.2,7", [4, 5, 7]),
    ],
)
def test_jobs_that_resemble_totals_are_kept(rows, expected):
    assert sizes(rows) == expected


@pytest.mark.parametrize(
    ("rows", "dropped", "kept"),
    [
        ("Job,Hours/a,5/b,7/Subtotal,11/c,2", [5, 7, 2], [5, 7, 11, 2]),
        ("Job,Hours/a,5/b,7/c,2//Q1 + Q2,14", [5, 7, 2], [5, 7, 2, 14]),
        ("Task,Hours/a,2/b,3/c,6/Total dev effort,12", [2, 3, 6], [2, 3, 6, 12]),
        ("id,size/1,3/1.1,1/1.2,2/2,9/2.1,4/2.2,4", [1, 2, 4, 4], [3, 1, 2, 9, 4, 4]),
        ("Film,Minutes/a,50/b,63/Total Recall,113", [50, 63], [50, 63, 113]),
        ("Task,Hours/a,2/b,3/Show the total,5/c,1", [2, 3, 1], [2, 3, 5, 1]),
        ("Task,Days,Outline Level/Plan,7,1/a,5,2/b,7,2", [5, 7], [7, 5, 7]),
    ],
)
def test_a_doubtful_total_is_left_to_the_owner(rows, dropped, kept):
    with pytest.raises(InputError, match=r"--jobs-totals drop, .* --jobs-totals keep"):
        sizes(rows)
    assert (sizes(rows, totals="drop"), sizes(rows, totals="keep")) == (dropped, kept)


def test_statistics_and_declined_bids_are_no_bidders():
    text = b"Vendor,Rate\nn,12\nw,No bid\ns,13\ne,17\nAverage,14\nLowest bid,12\n"
    assert [bid["bidder"] for bid in read_bids(text, "b.csv")] == ["n", "s", "e"]


@pytest.mark.parametrize("name", ["Budget", "Engineer's Estimate", "Reserve price", "Average"])
def test_a_figure_for_comparison_never_wins_unasked(name):
    text = f"Vendor,Rate\nn,12\ns,13\n{name},9\n".encode()
    with pytest.raises(InputError, match=r"row 4: .* looks like a figure for comparison"):
        read_bids(text, "b.csv")
    assert [len(read_bids(text, "b.csv", totals=choice)) for choice in ("drop", "keep")] == [2, 3]


def test_the_owner_can_still_drop_totals_that_have_no_label():
    assert sizes("Job,Hours/Bonn,12/a,5/b,7/Rome,6/c,2/d,4", totals="drop") == [5, 7, 2, 4]


def sums_of_neighbours(rng):
    """Small numbers, many of which are the sum of some rows above or below them."""
    numbers = []
    for _ in range(rng.randint(2, 12)):
        is_sum = numbers and rng.random() < 0.4
        numbers.append(sum(numbers[-rng.randint(1, 12) :]) if is_sum else rng.randint(1, 4))
    return numbers[:: rng.choice([1, -1])]


@pytest.mark.slow
@pytest.mark.parametrize(
    "layout",
    [
        lambda at, size: [f"job {at}", size],
        lambda at, size: [at + 1, f"Write part {at}", size],
        lambda at, size: [f"Story {at}" if at % 3 == 0 else "", f"step {at}", size],
    ],
    ids=["named", "numbered", "grouped"],
)
def test_a_list_of_plain_jobs_never_loses_a_row_whatever_its_numbers(layout):
    rng = random.Random(19)
    for trial in range(400):
        numbers = sums_of_neighbours(rng)
        rows = [layout(at, size) for at, size in enumerate(numbers)]
        rows.insert(0, ["Group", "Tasks", "Hours"][-len(rows[0]) :])
        text = "\n".join(",".join(map(str, row)) for row in rows)
        data = workbook(Sheet=rows) if trial % 40 == 0 else text.encode()
        assert [job["size"] for job in read_jobs(data, "plan")] == numbers, text
