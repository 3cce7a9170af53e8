"""Rows that sum up others are left out or refused, and rows that only resemble them are kept."""

import pytest

from app.core import InputError
from app.service.readers import read_bids, read_jobs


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
        "Job,Hours/a,5/b,7/c,2/d,4/Total (4 items),18",
        "Job,Hours/a,5/b,7/c,2/d,4/Total,18/Average,4.5/Max,7/Number of jobs,4",
        "Job,Hours/a,5/b,7/Carried forward,12/Page 1 of 2,/Brought forward,12/c,2/d,4/Total,18",
        "Site,Job,Hours/A,a,5/A,b,7/A Total,,12/B,c,2/B,d,4/B Total,,6/Grand Total,,18",
        "team,job,hours/A,a,5/A,b,7/A,NULL,12/B,c,2/B,d,4/B,NULL,6/NULL,NULL,18",
        "Order;Hours/11;5/12;7/*;12/13;2/14;4/*;6/**;18",
        "Job,Hours/Bonn,12/  a,5/  b,7/Rome,6/  c,2/  d,4",
        "Row Labels,Sum of Hours/Bonn,12/a,5/b,7/Rome,2/c,2/Oslo,4/d,4/Grand Total,18",
        "WBS,Task,Hours/1,Plan,12/1.1,a,5/1.2,b,7/2,Build,6/2.1,c,2/2.2,d,4",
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
        ("id,size/1,4/1.1,5/1.2,7", [4, 5, 7]),
    ],
)
def test_jobs_that_resemble_totals_are_kept(rows, expected):
    assert sizes(rows) == expected


@pytest.mark.parametrize(
    ("rows", "dropped", "kept"),
    [
        ("Job,Hours/a,5/b,7/Subtotal,11/c,2", [5, 7, 2], [5, 7, 11, 2]),
        ("Job,Hours/a,5/b,7/c,2/d,4/Kopā,18", [5, 7, 2, 4], [5, 7, 2, 4, 18]),
        ("Job,Hours/a,105/b,7/c,2/Q1 + Q2,114", [105, 7, 2], [105, 7, 2, 114]),
        ("Job,Hours/Bonn,12/a,5/b,7/Rome,6/c,2/d,4", [5, 7, 2, 4], [12, 5, 7, 6, 2, 4]),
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
