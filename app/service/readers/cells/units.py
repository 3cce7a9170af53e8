"""Words, currencies and units of work, as people write them.

A unit is named in the plural, and may be a multiple: "hours", "words" or "1000 words".
"""

import re
import tomllib
import unicodedata
from fractions import Fraction
from pathlib import Path

LONGEST_NAME = 100


def names(listed: str) -> tuple[str, ...]:
    """The words of a list, folded."""
    return tuple(fold(listed).split())


def fold(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def words(header: str) -> list[str]:
    """Its words, also those that capitals or underscores join."""
    if len(header) > LONGEST_NAME:
        return []
    return re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)))


_FILE = tomllib.loads(Path(__file__).with_name("words.toml").read_text("utf-8"))
LISTS = {name: names(listed) for name, listed in _FILE.items()}
KNOWN = {name: frozenset(listed) for name, listed in LISTS.items()}
_ROUBLE = "\u0440\u0443\u0431"
CODES = (
    "USD|EUR|GBP|CHF|JPY|CNY|RMB|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|BGN|RUB|UAH|TRY|BRL|"
    "MXN|ARS|CLP|COP|ZAR|NGN|KES|EGP|AED|SAR|ILS|KRW|SGD|HKD|TWD|THB|VND|IDR|MYR|PHP|PKR|BDT"
)
CURRENCY = re.compile(
    rf"(?:US|CA|AU|NZ|HK|[ACRS])?\$|[€£¥￥₹₩₽₺₪₴円元]|{CODES}|zł|Kč"
    rf"|\b(?:kr|Fr|Rs|Rp|Ft|{_ROUBLE}|[Ee]uros?)\b\.?"
)
_CURRENCIES = {"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "₹": "INR", "us$": "USD"}
_CURRENCIES |= dict.fromkeys(("cents", "cent", "ct", "pence", "¢"), "cents")
_SIGNS = {"Fr": "CHF", "Rs": "INR", "Rp": "IDR", _ROUBLE: "RUB", "₽": "RUB", "zł": "PLN"}
_SHARED_SIGNS = {"$": "USD CAD AUD NZD SGD HKD MXN", "¥": "JPY CNY RMB", "kr": "SEK NOK DKK"}

_TIMES = {
    "microseconds": "us µs",
    "milliseconds": "ms msec msecs millis",
    "seconds": "s sec secs sek sekunde sekunden seconde secondes segundos seg сек 秒",
    "minutes": "m min mins mn minuten minuto minutos minuti мин 分 分钟",
    "hours": "h hr hrs hourly std stunde stunden heure heures hora horas ore uur uren godz "
    "ч час часы часов 時間 小时 시간",
    "days": "d daily tag tage jour jours dia dias giorni dagen 日 天",
    "weeks": "wk weekly woche wochen semaine semaines semana semanas",
}
_OTHERS = {
    "miles": "mi mileage",
    "kilometres": "km kms kilometer kilometers",
    "kilograms": "kg kgs kilo kilos",
    "pounds": "lb lbs",
    "words": "wordcount wort wörter mot mots palabra palabras palavra palavras parola parole "
    "woord woorden słowo słowa слово слов",
    "pages": "seite seiten página páginas pagine страниц",
    "characters": "char chars zeichen 字数 文字数",
    "lines": "zeile zeilen",
    "frames": "",
    "images": "",
    "tokens": "",
    "loads": "truckload truckloads shipment shipments trip trips",
    "pallets": "",
    "tonnes": "ton tons",
}
TIME_WORDS, _OTHER_WORDS = (
    {word: unit for unit, more in table.items() for word in (unit, unit[:-1], *names(more))}
    for table in (_TIMES, _OTHERS)
)
UNIT_WORDS = TIME_WORDS | _OTHER_WORDS
SECONDS_IN = dict(
    zip(_TIMES, map(Fraction, names("1e-6 1e-3 1 60 3600 86400 604800")), strict=True)
)
# A day may be a working day, and a ton a short one, so neither converts.
_SCALES = (
    {unit: seconds for unit, seconds in SECONDS_IN.items() if seconds <= 3600},
    {"kilometres": Fraction(1), "miles": Fraction("1.609344")},
    {"kilograms": Fraction(1), "pounds": Fraction("0.45359237")},
)
_MULTIPLES = {"hundred": 100, "k": 1000, "thousand": 1000, "thousands": 1000}
_MULTIPLES |= dict.fromkeys(names("m million millions mio"), 10**6)
_COUNT = re.compile(r"(?<![^\s(\[])([1-9][0-9]{0,8}(?:[,. ]000)*)(?=[km]? )")
_PER = re.compile(r"(?:\b(?:per|pro|par|por|je)\b|/) *([^()\[\]]+)")
_ALSO_WORDS = names("min std tag dia ore")
_PERIODS = ("hourly", "daily", "weekly")


def currency_of(text: str) -> str | None:
    """The code or sign of the currency that the whole text names, if it does."""
    if known := _CURRENCIES.get(text.lower()) or _SIGNS.get(text.rstrip(".")):
        return known
    return next((form for form in (text, text.upper()) if CURRENCY.fullmatch(form)), None)


def currency_in(header: str) -> str | None:
    signs = map(currency_of, re.split(r"[\s_()\[\]/]+", header[:LONGEST_NAME]))
    return next(filter(None, signs), None)


def is_same_currency(one: str, other: str) -> bool:
    """Whether they can be: $ may stand for USD or for CAD."""
    return (
        one == other or one in _SHARED_SIGNS.get(other, "") or other in _SHARED_SIGNS.get(one, "")
    )


def unit_of(text: str) -> str:
    """One spelling for each unit, known or not, so that "per hour", "/hr" and "Hours" are equal."""
    word = re.sub(r"^(?:per|pro|par|por|je) |^/", "", fold(text[:60]).strip("()[]. ")).strip()
    word = word.replace(".", "")
    word = "each" if word in ("ea", "pc", "pcs", "piece", "pieces") else word
    return UNIT_WORDS.get(word) or currency_of(text) or word.removesuffix("s")


def per(header: str) -> str:
    """What a rate is for: "frame" in "Price per frame"."""
    found = _PER.search(" ".join(fold(header[:LONGEST_NAME]).replace("_", " ").split()))
    return found[1].strip() if found else ""


def unit_in(phrase: str) -> str | None:
    """The known unit of a phrase such as "GPU hour" or "1,000 words"."""
    found = words(phrase)
    # A short symbol is also a word, as in "US hours" and "Std hours", unless it comes last.
    named = [word for word in found if len(word) > 2 and word not in _ALSO_WORDS]
    named = [word for word in (*found[-1:], *named) if word in UNIT_WORDS and word != "m"]
    if not named:
        return None
    unit = UNIT_WORDS[named[-1]]
    number = _COUNT.search(fold(phrase))
    count = int(re.sub(r"\D", "", number[1])) if number else 1
    count *= next((_MULTIPLES[word] for word in found if word in _MULTIPLES), 1)
    return unit if count == 1 else f"{count} {unit}"


def any_unit(cell: str) -> str | None:
    """The unit in a column of units, known or not. An m may be a metre."""
    if cell in ("", "m", "M"):
        return cell.lower() or None
    return unit_in(cell) or unit_of(cell) or None


def measured_in(header: str) -> str | None:
    """The unit of a column's numbers: minutes in "Time (min)", and frames in "Frames per hour"."""
    found = words(
        _PER.sub("", fold(" ".join(re.split(r"(?<=[a-z])(?=[A-Z][a-z])|_", header[:500]))))
    )
    # "Frame time" and "Day rate" do not count frames or days, but "Word count" counts words.
    counts = "count" in found or len(found) == 1
    found += ["thousand"] * bool(re.search(r"(?<![0-9,.])000s?\b", header[:500]))
    kept = [
        word
        for word in found
        if word not in _PERIODS
        if counts or UNIT_WORDS.get(word) != f"{word}s" or word == found[-1]
    ]
    return unit_in(" ".join(kept))


def rate_in(header: str) -> str | None:
    """The known unit that a rate is for: hours in "Price per hour" and in "Hourly rate"."""
    stems = (re.sub("(?:s?satz|preis)$", "", word) for word in words(header))  # As in Stundensatz.
    worded = (word for word in stems if len(word) > 2 and word not in ("line", "min"))
    return unit_in(per(header) or " ".join(worded))


def is_time_unit(unit: str | None) -> bool:
    return unit is not None and unit.split()[-1] in SECONDS_IN


def ratio(unit: str, other: str) -> Fraction | None:
    """How many of the other unit make one of this, if they measure the same."""
    (count, name), (other_count, other_name) = map(_parted, (unit, other))
    for scale in ({name: Fraction(1)}, *_SCALES):
        if name in scale and other_name in scale:
            return count * scale[name] / (other_count * scale[other_name])
    return None


def singular(unit: str) -> str:
    return unit if unit[0].isdigit() else unit.removesuffix("s")


def _parted(unit: str) -> tuple[int, str]:
    count, _, name = unit.partition(" ")
    return (int(count), name) if name and count.isdecimal() and int(count) else (1, unit)
