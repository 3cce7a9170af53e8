"""truespan run: its arguments. The work is imported only when it runs, so --help stays quick."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.options import (
    AuctionOptions,
    DecimalName,
    DurationUnit,
    Effort,
    Engine,
    ObjectiveKind,
    Quantity,
    Totals,
)
from app.cli.terminal import refusals_reported


def _option(panel: str, metavar: str | None, text: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, **more)


_AUCTION, _LABELS, _OUTPUT = "The auction", "Labels and money", "Output"
_TENDER = "For best_value"
_JOBS, _BIDS, _BOTH = (f"Reading {files} (seldom needed)" for files in ("jobs", "bids", "both"))
_ENCODING = "Of text that is not Unicode, such as cp1251."
_DECIMAL = "The decimal mark: point or comma."
_DELIMITER = "What separates cells: one character, or tab."
_SHEET = "A workbook's sheet, or the key of a list in JSON."
_SKIP = "Pass over the first N rows."
_LAST = "Read no further than row N."
_TOTALS = "keep or drop the rows that look like totals."
_IGNORE = "A column to ignore. May be repeated."


def run(
    jobs: Annotated[
        Path,
        typer.Argument(
            metavar="JOBS", help="Ids and sizes: CSV, TSV, xlsx, JSON, JUnit XML or a list."
        ),
    ],
    bids: Annotated[
        Path | None,
        typer.Argument(
            metavar="[BIDS]",
            help="Bidders with their prices. Without it, JOBS is a whole request in JSON, or "
            "under best_value a table of both.",
        ),
    ] = None,
    url: Annotated[
        str | None,
        typer.Option(
            "--url", metavar="URL", help="Run on this service, with the key in TRUESPAN_API_KEY."
        ),
    ] = None,
    objective: Annotated[
        ObjectiveKind | None,
        _option(
            _AUCTION,
            "KIND",
            "makespan (default), cover, lp_norm, convex, least_cost or best_value.",
        ),
    ] = None,
    p: Annotated[str | None, _option(_AUCTION, "X", "The exponent of lp_norm.", "--p")] = None,
    points: Annotated[
        str | None, _option(_AUCTION, "LIST", "The convex f, as LOAD:COST,LOAD:COST,...")
    ] = None,
    deadline: Annotated[
        str | None, _option(_AUCTION, "X", "A bidder takes at most its speed x X.")
    ] = None,
    max_winners: Annotated[
        int | None,
        _option(_AUCTION, "K", "At most K bidders get work.", min=1),
    ] = None,
    reserve_cost: Annotated[
        str | None, _option(_AUCTION, "X", "Bids above it get nothing. It caps the payments.")
    ] = None,
    engine: Annotated[
        Engine | None,
        _option(_AUCTION, "NAME", "auto (default), exact, lattice, ptas or certified."),
    ] = None,
    epsilon: Annotated[
        str | None, _option(_AUCTION, "X", "Demand a proven ratio of at most 1 + X.")
    ] = None,
    effort: Annotated[
        Effort | None, _option(_AUCTION, "LEVEL", "fast, balanced (default) or best.")
    ] = None,
    curves: Annotated[
        bool | None, _option(_AUCTION, None, "Include each bidder's work curve.")
    ] = None,
    max_share: Annotated[
        str | None, _option(_TENDER, "X", "The most of the total size for one bidder, such as 0.4.")
    ] = None,
    reserve: Annotated[
        list[str] | None, _option(_TENDER, "CATEGORY=X", "A category's reserve. May be repeated.")
    ] = None,
    reserves: Annotated[
        Path | None, _option(_TENDER, "FILE", "A table of categories and their reserves.")
    ] = None,
    reserves_sheet: Annotated[str | None, _option(_TENDER, "NAME", "Its sheet.")] = None,
    handicap: Annotated[
        list[str] | None, _option(_TENDER, "BIDDER=X", "Count its cost X times. May be repeated.")
    ] = None,
    allow: Annotated[
        list[str] | None,
        _option(_TENDER, "BIDDER=CATEGORY", "It may win only what is allowed. May be repeated."),
    ] = None,
    category_column: Annotated[
        str | None, _option(_TENDER, "NAME", "The jobs' column of categories.")
    ] = None,
    reserve_column: Annotated[
        str | None, _option(_TENDER, "NAME", "The jobs' column of reserves per unit.")
    ] = None,
    bids_category_column: Annotated[
        str | None, _option(_TENDER, "NAME", "The bids' column of categories.")
    ] = None,
    fee_column: Annotated[
        str | None, _option(_TENDER, "NAME", "The bids' column of fixed fees.")
    ] = None,
    minimum_column: Annotated[
        str | None, _option(_TENDER, "NAME", "The bids' column of minimum charges.")
    ] = None,
    skip_unmatched: Annotated[
        bool, _option(_TENDER, None, "Leave out prices that match no job.", "--skip-unmatched")
    ] = False,
    title: Annotated[str | None, _option(_LABELS, "TEXT", "A name for the auction.")] = None,
    description: Annotated[str | None, _option(_LABELS, "TEXT", "What is to be done.")] = None,
    currency: Annotated[
        str | None, _option(_LABELS, "CODE", "Such as EUR. Gives payable amounts.")
    ] = None,
    work_unit: Annotated[
        str | None, _option(_LABELS, "TEXT", "What a size counts, such as frame.")
    ] = None,
    time_unit: Annotated[
        str | None, _option(_LABELS, "TEXT", "What the deadline counts, such as day.")
    ] = None,
    print_json: Annotated[
        bool, _option(_OUTPUT, None, "Print the result as JSON.", "--json")
    ] = False,
    print_csv: Annotated[
        bool, _option(_OUTPUT, None, "Print CSV, one row per bidder.", "--csv")
    ] = False,
    output: Annotated[
        Path | None, _option(_OUTPUT, "FILE", "Save as .json, .csv or .xlsx.", "--output", "-o")
    ] = None,
    schedule: Annotated[
        Path | None,
        _option(_OUTPUT, "FILE", "Save one row per job, with its bidder: .csv or .xlsx."),
    ] = None,
    record: Annotated[
        Path | None, _option(_OUTPUT, "FILE", "Save the record, for truespan verify.")
    ] = None,
    quiet: Annotated[bool, _option(_OUTPUT, None, "Show no progress.", "--quiet", "-q")] = False,
    id_column: Annotated[str | None, _option(_JOBS, "NAME", "The column of job ids.")] = None,
    size_column: Annotated[str | None, _option(_JOBS, "NAME", "The column of sizes.")] = None,
    number_jobs: Annotated[
        bool, _option(_JOBS, None, "Number the rows, and read no ids.", "--number-jobs")
    ] = False,
    quantity: Annotated[
        Quantity | None, _option(_JOBS, "HOW", "split into jobs, multiply the size, or ignore.")
    ] = None,
    quantity_column: Annotated[
        str | None, _option(_JOBS, "NAME", "The column of quantities.")
    ] = None,
    keep_column: Annotated[
        list[str] | None, _option(_JOBS, "NAME", "A column for the jobs' details. May be repeated.")
    ] = None,
    skip_unsized: Annotated[
        bool, _option(_JOBS, None, "Leave out the rows without a size.", "--skip-unsized")
    ] = False,
    duration_unit: Annotated[
        DurationUnit | None,
        _option(_JOBS, "UNIT", "Count times in seconds, minutes or hours."),
    ] = None,
    jobs_sheet: Annotated[str | None, _option(_JOBS, "NAME", _SHEET)] = None,
    jobs_ignore: Annotated[list[str] | None, _option(_JOBS, "NAME", _IGNORE)] = None,
    jobs_skip_rows: Annotated[int | None, _option(_JOBS, "N", _SKIP, min=0)] = None,
    jobs_last_row: Annotated[int | None, _option(_JOBS, "N", _LAST, min=1)] = None,
    jobs_totals: Annotated[Totals | None, _option(_JOBS, "WHAT", _TOTALS)] = None,
    jobs_encoding: Annotated[str | None, _option(_JOBS, "NAME", _ENCODING)] = None,
    jobs_decimal: Annotated[DecimalName | None, _option(_JOBS, "MARK", _DECIMAL)] = None,
    jobs_delimiter: Annotated[str | None, _option(_JOBS, "CHAR", _DELIMITER)] = None,
    bidder_column: Annotated[str | None, _option(_BIDS, "NAME", "The column of bidders.")] = None,
    cost_column: Annotated[str | None, _option(_BIDS, "NAME", "The column of costs.")] = None,
    speed_column: Annotated[str | None, _option(_BIDS, "NAME", "The column of speeds.")] = None,
    capacity_column: Annotated[
        str | None, _option(_BIDS, "NAME", "The column of capacities.")
    ] = None,
    bids_sheet: Annotated[str | None, _option(_BIDS, "NAME", _SHEET)] = None,
    bids_ignore: Annotated[list[str] | None, _option(_BIDS, "NAME", _IGNORE)] = None,
    bids_skip_rows: Annotated[int | None, _option(_BIDS, "N", _SKIP, min=0)] = None,
    bids_last_row: Annotated[int | None, _option(_BIDS, "N", _LAST, min=1)] = None,
    bids_totals: Annotated[Totals | None, _option(_BIDS, "WHAT", _TOTALS)] = None,
    bids_encoding: Annotated[str | None, _option(_BIDS, "NAME", _ENCODING)] = None,
    bids_decimal: Annotated[DecimalName | None, _option(_BIDS, "MARK", _DECIMAL)] = None,
    bids_delimiter: Annotated[str | None, _option(_BIDS, "CHAR", _DELIMITER)] = None,
    encoding: Annotated[str | None, _option(_BOTH, "NAME", _ENCODING)] = None,
    decimal: Annotated[DecimalName | None, _option(_BOTH, "MARK", _DECIMAL)] = None,
    delimiter: Annotated[str | None, _option(_BOTH, "CHAR", _DELIMITER)] = None,
) -> None:
    """Run an auction from files, and print who does what and is paid what."""
    with refusals_reported():
        from app.cli import outcome, requests

        options = AuctionOptions(
            objective,
            p,
            points,
            reserve_cost,
            engine,
            epsilon,
            effort,
            curves,
            title,
            description,
            currency,
            work_unit,
            deadline,
            max_winners,
            time_unit,
            max_share,
            reserve or (),
            handicap or (),
            allow or (),
        ).to_fields()
        outputs = outcome.Outputs(print_json, print_csv, output, schedule, record)
        outputs.check([jobs, bids or jobs, reserves or jobs])
        for_all: dict[str, Any] = {"encoding": encoding, "decimal": decimal, "delimiter": delimiter}
        reserve_hints = for_all | {"sheet": reserves_sheet, "skip_unmatched": skip_unmatched}
        reserve_file = requests.TableFile(reserves, reserve_hints) if reserves else None
        if bids is None and not requests.is_tabulation(jobs, options):
            request = requests.from_json(jobs, jobs_encoding or encoding, options, reserve_file)
        else:
            job_hints = {
                "id_column": id_column,
                "value_column": size_column,
                "number_rows": number_jobs,
                "quantity": quantity,
                "quantity_column": quantity_column,
                "category_column": category_column,
                "reserve_column": reserve_column,
                "keep_columns": keep_column,
                "skip_unsized": skip_unsized,
                "duration_unit": duration_unit,
                "sheet": jobs_sheet,
                "ignore_columns": jobs_ignore,
                "skip_rows": jobs_skip_rows,
                "last_row": jobs_last_row,
                "totals": jobs_totals,
                "encoding": jobs_encoding or encoding,
                "decimal": jobs_decimal or decimal,
                "delimiter": jobs_delimiter or delimiter,
            }
            bid_hints = {
                "id_column": bidder_column,
                "value_column": cost_column,
                "speed_column": speed_column,
                "capacity_column": capacity_column,
                "category_column": bids_category_column,
                "fee_column": fee_column,
                "minimum_column": minimum_column,
                "skip_unmatched": skip_unmatched,
                "duration_unit": duration_unit,
                "sheet": bids_sheet,
                "ignore_columns": bids_ignore,
                "skip_rows": bids_skip_rows,
                "last_row": bids_last_row,
                "totals": bids_totals,
                "encoding": bids_encoding or encoding,
                "decimal": bids_decimal or decimal,
                "delimiter": bids_delimiter or delimiter,
            }
            request = requests.from_files(
                requests.TableFile(jobs, job_hints),
                requests.TableFile(bids or jobs, bid_hints),
                options,
                reserve_file,
            )
        if url is None:
            outcome.run_here(request, outputs, quiet)
        else:
            outcome.run_on(url, request, outputs, quiet)
