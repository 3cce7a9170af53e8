"""What the columns are called that only `best_value` applies: fees, minimums and categories."""

from app.service.readers.cells.units import names, per, words
from app.service.readers.cells.vocabulary import PRICES, WORK, is_money, is_unit_price
from app.service.readers.source import Source, quoted

_ONE_OFF = set(
    names(
        "fixed flat base setup set startup pauschale grundgebühr fixkosten rüstkosten "
        "mobilization mobilisation callout admin handling"
    )
)
_FEES = set(
    names(
        "fee fees shipping delivery pauschale grundgebühr fixkosten rüstkosten setup mobilization"
    )
)
_LEAST = set(names("minimum min mindestpreis mindestbetrag mindestauftragswert moq"))
_PER_ORDER = ("order", "contract", "project", "award")
_CATEGORIES = set(
    names(
        "category categories kategorie kategorien catégorie categoría language languages pair "
        "pairs sprachpaar sprachen service services skill skills trade trades item items lane "
        "lanes lot lots product products"
    )
)


def charge_field(header: str) -> str | None:
    """Whether a header names a "fixed_fee", a "minimum_charge", a "minimum_order" or a "fee"."""
    named, is_rate = set(words(header)), is_unit_price(header) and per(header) not in _PER_ORDER
    is_sum = named & (
        PRICES | {"fees", "charges", "value", "amount", "invoice", "billing"}
    ) or is_money(header)
    if named & _LEAST and (is_sum or named <= _LEAST - {"moq", "min"}):
        return "fee" if is_rate else "minimum_charge"
    if named & _LEAST:
        return "minimum_order" if named & {"order", "moq", *WORK} else None
    if named & _ONE_OFF and not is_rate and (is_sum or named <= _FEES):
        return "fixed_fee"
    return "fee" if is_sum and named & _FEES and (named & _ONE_OFF or not is_rate) else None


def is_category(header: str) -> bool:
    return not _CATEGORIES.isdisjoint(words(header))


def note_unapplied(header: str, source: Source) -> None:
    """Announce an ignored column of bids that would change who wins."""
    charge = charge_field(header)
    if charge == "minimum_order":
        source.note(f"{quoted(header)} was not applied; best_value takes a minimum in money only")
    elif (charge or is_category(header)) and not source.takes("prices"):
        remedy = source.remedy("objective", "best_value")
        source.note(f"{quoted(header)} was not applied under this objective; to apply it, {remedy}")
    elif charge:
        source.note(f"{quoted(header)} was not applied")
