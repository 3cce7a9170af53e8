"""Tables as files: what a spreadsheet reads back, and how large the chunks are."""

import csv
import io
import tracemalloc
from itertools import islice
from typing import get_args

import openpyxl
import pytest

from app.core import TooLargeError
from app.core.result import UnassignedReason
from app.service.exports.csv_files import csv_file
from app.service.exports.job_columns import job_table
from app.service.exports.table import Table
from app.service.exports.tables import schedule
from app.service.exports.workbooks import xlsx_file
from app.service.schemas import AuctionRequest, Job
from tests.support.auctions import auction

MEGABYTE = 2**20


def sheet_of(table, **options):
    return openpyxl.load_workbook(io.BytesIO(b"".join(xlsx_file([table]))), **options)[table.name]


def test_a_table_of_many_chunks_reads_back_whole():
    rows = [(f"job {at} " + "é" * 300, at / 7, None if at % 3 else "north") for at in range(2000)]
    table = Table("Schedule", ("id", "size", "bidder"), rows)
    chunks = list(csv_file(table))

    header, *read = csv.reader(io.StringIO(b"".join(chunks).decode("utf-8-sig")))
    assert len(chunks) > 2
    assert header == list(table.header)
    assert [(name, float(size), bidder or None) for name, size, bidder in read] == rows
    assert list(sheet_of(table, read_only=True).values) == [table.header, *rows]


def test_a_long_name_in_every_row_is_never_held_whole():
    table = Table("Schedule", ("id", "bidder"), [(at, "n" * 10_000) for at in range(5_000)])
    tracemalloc.start()
    try:
        sizes = [sum(map(len, chunks)) for chunks in (csv_file(table), xlsx_file([table]))]
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert sizes[0] > 10 * peak
    assert sizes[1] < MEGABYTE / 10


def test_rows_are_read_only_as_chunks_are_asked_for():
    class Rows:
        read = 0

        def __len__(self):
            return 1_000_000

        def __iter__(self):
            for self.read in range(len(self)):  # noqa: B020
                yield (f"job {self.read}",)

    for write in (csv_file, lambda table: xlsx_file([table])):
        rows = Rows()
        assert len(list(islice(write(Table("Jobs", ("id",), rows)), 2))) == 2
        assert 0 < rows.read < 50_000


def test_a_workbook_keeps_text_numbers_and_formats():
    texts = [" spaced ", "two\r\nlines", "<a & b>", "]]>", "作業 🧱", "=1+1", "007"]
    rows = [(text, 0.1 + 0.2, 10**15 - 1, 1e-30, 23.76) for text in texts]
    sheet = sheet_of(Table("Awards", ("a", "b", "c", "d", "payable"), rows, {"payable": 2}))

    assert list(sheet.values)[1:] == rows
    assert (sheet["A1"].font.b, sheet["A2"].font.b, sheet.freeze_panes) == (True, False, "A2")
    assert [cell.number_format for cell in sheet[2]][-2:] == ["General", "#,##0.00"]
    assert [cell.value for cell in sheet["A"] if cell.quotePrefix] == ["=1+1"]


def test_columns_go_on_after_z():
    header = tuple(f"column {at}" for at in range(60))
    assert list(sheet_of(Table("Wide", header, [header])).values) == [header, header]


@pytest.mark.parametrize("name", ["\x1b" * 10_000, "\u202e" * 5_000 + "🧱" * 5_000])
def test_a_cell_says_when_escapes_have_made_an_id_too_long_for_it(name):
    text = sheet_of(Table("Jobs", ("id",), [(name,)]))["A2"].value

    assert text.startswith(ascii(name[0])[1:-1] * 5_000)
    assert text.endswith("the CSV has all of it]")
    assert 32_766 <= len(text.encode("utf-16-le")) / 2 <= 32_767


def test_an_id_that_fits_is_not_cut_for_the_escapes_of_the_format():
    name = "\x1b" * 7_000 + "_x0041_" * 428
    assert sheet_of(Table("Jobs", ("id",), [(name,)]))["A2"].value.endswith("_x0041_" * 428)


def test_a_table_that_no_sheet_holds_is_refused_before_any_chunk():
    with pytest.raises(TooLargeError, match="download CSV"):
        xlsx_file([Table("Jobs", ("id",), [("job",)] * 2**20)])


def test_details_with_ever_new_names_do_not_square_the_file():
    jobs = [Job(id=f"job{at}", size=1, details={f"name{at}": f"text{at}"}) for at in range(500)]
    table = job_table("Jobs", jobs, jobs, {})
    rows = [[cell for cell in row if cell] for row in table.rows]

    assert table.header[-2:] == ["name99", "other_details"]
    assert rows[99:101] == [["job99", 1, "text99"], ["job100", 1, "name100: text100"]]


def test_every_reason_for_an_unassigned_job_has_its_words():
    codes = get_args(UnassignedReason)
    request = AuctionRequest.model_validate(auction([1] * len(codes)))
    reasons = {job.id: code for job, code in zip(request.jobs, codes, strict=True)}
    table = schedule(request, {"allocations": [], "unassigned_reasons": reasons})

    assert len({row[3] for row in table.rows} - {None}) == len(codes)
