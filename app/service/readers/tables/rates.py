"""Brings a bid's numbers into the unit of the sizes, where the files state their units."""

from collections.abc import Mapping
from fractions import Fraction

from app.service.readers.cells import units, vocabulary
from app.service.readers.cells.spelling import IN_SECONDS, Number, scaled
from app.service.readers.cells.units import is_time_unit, measured_in, rate_in, unit_in
from app.service.readers.source import Source, quoted


class Rates:
    """Converts and says so, or refuses. `titles` are the headers of the limits, by field."""

    def __init__(self, source: Source, titles: Mapping[str, str]) -> None:
        self._source, self._titles = source, titles
        named = source.work_unit or ""
        self._work = unit_in(named) or source.size_unit or source.duration_unit
        self._other_work = units.unit_of(named)
        self._factors: dict[object, Number | Fraction] = {}
        self._notes: dict[str, None] = {}
        self.unit = self._work
        """What the prices are for, as far as anything says."""

    def is_for_running_time(self, title: str) -> bool:
        """Whether a price is for a machine's time, in which its speed says what gets done."""
        speed = self._titles.get("speed", "")
        is_timed = is_time_unit(rate_in(title)) and is_time_unit(rate_in(speed))
        return is_timed and not is_time_unit(self._work) and not is_time_unit(measured_in(speed))

    def price(
        self,
        price: Number,
        title: str,
        unit_cell: str,
        speed: Number | None,
        row: int,
        work: str | None = None,
    ) -> Number:
        """The price per unit of the sizes. `work` is the unit of this price's category."""
        case = title, unit_cell, speed, work or self._work
        if case not in self._factors:
            self._factors[case] = self._factor(*case, row)
        return scaled(price, self._factors[case])

    def _factor(
        self, title: str, unit_cell: str, speed: Number | None, work: str | None, row: int
    ) -> Number | Fraction:
        source, stated, factor = self._source, vocabulary.priced_per(title), Fraction(1)
        if not stated and (stated := units.any_unit(unit_cell)):
            title = f"{title} per {units.singular(stated)}"
        if self.is_for_running_time(title) and not is_time_unit(work):
            pace = self._titles["speed"]
            if not speed or not (work or source.takes("capacity")):
                how = "give its speed" if not speed else source.remedy("work_unit")
                raise source.error(
                    f"{quoted(title)} is for time, which {quoted(pace)} turns into a price for "
                    f"work unless the sizes are times too; {how}",
                    row,
                )
            factor = self._ratio(rate_in(pace), stated, title, row) / Fraction(str(speed))
            self._notes[f"each cost is {quoted(title)} divided by {quoted(pace)}"] = None
            stated, title = measured_in(pace) or vocabulary.other_work_in(pace), pace
        self.unit = self.unit or (stated and unit_in(stated))
        if stated and not work and stated[0].isdigit():
            self._notes[f"the costs are per {stated}, so the sizes must count those"] = None
        is_any = stated in (self._other_work, "each", "unit")
        if (scale := self._ratio(work, None if is_any else stated, title, row)) != 1:
            self._notes[f"{quoted(title)} was converted to the sizes' unit, {work}"] = None
        return 1 if factor * scale == 1 else factor * scale

    def with_limits(self, bid: dict[str, Number], row: int) -> dict[str, Number]:
        """The bid, with its capacity and speed in the units of the sizes and of the deadline."""
        source, work = self._source, self._work or self.unit
        for field in ("capacity", "speed"):
            if field not in bid or not source.takes("capacity"):
                continue
            title = self._titles[field]
            if title.endswith(IN_SECONDS) and not work:
                raise source.error(
                    "the capacity is a duration, and must be counted as the sizes are; "
                    f"{source.remedy('duration_unit', 'hours')}, for example",
                    row,
                )
            factor = self._ratio(measured_in(title), work, title, row)
            if field == "speed":
                factor *= self._ratio(unit_in(source.time_unit or ""), rate_in(title), title, row)
            if factor != 1:
                bid[field] = scaled(bid[field], factor)
                self._notes[f"{quoted(title)} was converted to the auction's units"] = None
        return bid

    def announce(self) -> None:
        for note in list(self._notes)[:8]:
            self._source.note(note)

    def _ratio(self, unit: str | None, other: str | None, title: str, row: int) -> Fraction:
        factor = units.ratio(unit, other) if unit and other else Fraction(1)
        if factor is None:
            source = self._source
            raise source.error(
                f"{quoted(title)} does not fit the other units, since {quoted(unit or '')} cannot "
                f"be converted to {quoted(other or '')}; bring the sizes, the bids and the "
                "deadline to the same units, and correct their headers",
                row,
            )
        return factor
