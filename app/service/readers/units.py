"""Currencies and units of time, as people write them."""

import re
import unicodedata


def names(listed: str) -> tuple[str, ...]:
    """The words of a list, folded."""
    return tuple(fold(listed).split())


def fold(text: str) -> str:
    """The text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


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
_SIGNS = {"Fr": "CHF", "Rs": "INR", "Rp": "IDR", _ROUBLE: "RUB", "₽": "RUB", "zł": "PLN"}
_SHARED_SIGNS = {"$": "USD CAD AUD NZD SGD HKD MXN", "¥": "JPY CNY RMB", "kr": "SEK NOK DKK"}

_TIME_UNITS = {
    "microseconds": (1e-6, "us µs microsecond"),
    "milliseconds": (1e-3, "ms msec msecs millis millisecond"),
    "seconds": (1, "s sec secs second sek sekunde sekunden seconde secondes segundos seg сек 秒"),
    "minutes": (60, "m min mins mn minute minuten minuto minutos minuti мин 分 分钟"),
    "hours": (
        3600,
        "h hr hrs hour hourly std stunde stunden heure heures hora horas ore uur uren godz "
        "ч час часы часов 時間 小时 시간",
    ),
    "days": (86_400, "d day daily tag tage jour jours dia dias giorni dagen 日 天"),
    "weeks": (604_800, "wk week weekly woche wochen semaine semaines semana semanas"),
}
SECONDS_IN = {unit: seconds for unit, (seconds, _) in _TIME_UNITS.items()}
TIME_WORDS = {
    word: unit for unit, (_, words) in _TIME_UNITS.items() for word in (unit, *names(words))
}


def currency_of(text: str) -> str | None:
    """The code or sign of the currency that the whole text names, if it does."""
    if known := _CURRENCIES.get(text.lower()) or _SIGNS.get(text.rstrip(".")):
        return known
    return next((form for form in (text, text.upper()) if CURRENCY.fullmatch(form)), None)


def is_same_currency(one: str, other: str) -> bool:
    """Whether they can be: $ may stand for USD or for CAD."""
    return (
        one == other or one in _SHARED_SIGNS.get(other, "") or other in _SHARED_SIGNS.get(one, "")
    )


def unit_of(text: str) -> str:
    """One spelling for each unit, so that "per hour", "/hr" and "Hours" are equal."""
    word = re.sub(r"^(?:per|pro|par|por|je) |^/", "", fold(text).strip("()[]. ")).strip()
    word = "each" if word in ("ea", "pc", "pcs", "piece", "pieces") else word
    return TIME_WORDS.get(word) or currency_of(text) or word.removesuffix("s")
