"""A file of categories, each with its reserve per unit."""

from dataclasses import replace

from app.service.readers.cells.labels import is_yardstick
from app.service.readers.tables.grid import Grid
from app.service.readers.tenders.prices import read_prices


def read_reserves(grid: Grid) -> dict[str, float]:
    """It is laid out as one bidder's sheet of prices is."""
    source = grid.source
    if not source.value_column:
        numeric = [at for at in range(len(grid.header)) if grid.is_numeric(at)]
        named = [at for at in numeric if is_yardstick(grid.header[at].partition(" per ")[0])]
        named = named or numeric[len(numeric) == len(grid.header) :]  # Categories may be numbers.
        if len(named) != 1:
            raise grid.error(
                'has no single column of reserves; head the columns "category" and "reserve"'
            )
        source = replace(source, value_column=f"#{named[0] + 1}")
    bid, *others = read_prices(replace(grid, source=replace(source, bidder="the buyer"))).items
    if others or bid.keys() != {"bidder", "prices"}:
        raise source.error("has more than categories and reserves; keep only those two columns")
    return dict(bid["prices"])
