"""truespan run: its arguments. The work is imported only when it runs, so --help stays quick."""

from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.options import AuctionOptions, DecimalName, Effort, Engine, ObjectiveKind
from app.cli.terminal import refusals_reported


def _option(panel: str, metavar: str | None, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel)


_AUCTION, _OUTPUT, _READING = "The auction", "Output", "Reading files (seldom needed)"


def run(
    jobs: Annotated[
        Path,
        typer.Argument(
            metavar="JOBS", help="Ids and sizes: CSV, TSV, xlsx, JSON or one number per line."
        ),
    ],
    bids: Annotated[
        Path | None,
        typer.Argument(
            metavar="[BIDS]",
            help="Bidders with a cost or a speed. Without it, JOBS is a whole request in JSON.",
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
        _option(_AUCTION, "KIND", "makespan (default), cover, lp_norm or convex."),
    ] = None,
    p: Annotated[str | None, _option(_AUCTION, "X", "The exponent of lp_norm.", "--p")] = None,
    points: Annotated[
        str | None, _option(_AUCTION, "LIST", "The convex f, as LOAD:COST,LOAD:COST,...")
    ] = None,
    reserve_cost: Annotated[
        str | None, _option(_AUCTION, "X", "Bids above it get nothing. It caps the payments.")
    ] = None,
    engine: Annotated[
        Engine | None, _option(_AUCTION, "NAME", "auto (default), exact, lattice or ptas.")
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
    print_json: Annotated[
        bool, _option(_OUTPUT, None, "Print the result as JSON.", "--json")
    ] = False,
    print_csv: Annotated[
        bool, _option(_OUTPUT, None, "Print CSV, one row per bidder.", "--csv")
    ] = False,
    output: Annotated[
        Path | None, _option(_OUTPUT, "FILE", "Save the result: .json or .csv.", "--output", "-o")
    ] = None,
    schedule: Annotated[
        Path | None, _option(_OUTPUT, "FILE", "Save CSV, one row per job, with its bidder.")
    ] = None,
    record: Annotated[
        Path | None, _option(_OUTPUT, "FILE", "Save the record, for truespan verify.")
    ] = None,
    quiet: Annotated[bool, _option(_OUTPUT, None, "Show no progress.", "--quiet", "-q")] = False,
    encoding: Annotated[
        str | None, _option(_READING, "NAME", "Of files that are not Unicode, such as cp1251.")
    ] = None,
    decimal: Annotated[DecimalName | None, _option(_READING, None, "The decimal mark.")] = None,
    delimiter: Annotated[
        str | None, _option(_READING, "CHAR", "What separates cells: one character, or tab.")
    ] = None,
    jobs_sheet: Annotated[str | None, _option(_READING, "NAME", "The sheet of jobs.")] = None,
    bids_sheet: Annotated[str | None, _option(_READING, "NAME", "The sheet of bids.")] = None,
    id_column: Annotated[str | None, _option(_READING, "NAME", "The column of job ids.")] = None,
    size_column: Annotated[str | None, _option(_READING, "NAME", "The column of sizes.")] = None,
    bidder_column: Annotated[
        str | None, _option(_READING, "NAME", "The column of bidders.")
    ] = None,
    cost_column: Annotated[str | None, _option(_READING, "NAME", "The column of costs.")] = None,
) -> None:
    """Run an auction from files, and print who does what and is paid what."""
    with refusals_reported():
        from app.cli import outcome, requests

        options = AuctionOptions(
            objective, p, points, reserve_cost, engine, epsilon, effort, curves
        ).to_fields()
        outputs = outcome.Outputs(print_json, print_csv, output, schedule, record)
        outputs.check([jobs, bids or jobs])
        spelling = requests.Spelling(encoding, decimal, delimiter)
        if bids is None:
            request = requests.from_json(jobs, spelling, options)
        else:
            request = requests.from_files(
                requests.TableFile(jobs, jobs_sheet, id_column, size_column),
                requests.TableFile(bids, bids_sheet, bidder_column, cost_column),
                spelling,
                options,
            )
        if url is None:
            outcome.run_here(request, outputs, quiet)
        else:
            outcome.run_on(url, request, outputs, quiet)
