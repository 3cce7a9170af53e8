"""What columns are called in users' files.

A header matches exactly if it is a known name apart from case, punctuation and unit, and loosely
if one of its words is known, as in "Render hours". An exact match always goes first.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from app.service.readers.remedies import Kind
from app.service.readers.units import TIME_WORDS, fold, names, unit_of

LOOSE = 1000
"""Ranks from here on are loose matches. The lower a rank, the better."""

_LONGEST_NAME = 100
_MOST_WORDS = 6
_UNIT = re.compile(
    r"\([^()]*\)|\[[^\[\]]*\]|\bper\b.*|(?<=\w)/.*"
    r"|(?<=\w) (?:in )?(?:[mun]?s|secs?|seconds|mins?|minutes|h|hours|usd|eur|gbp|chf)$"
)
_PER = re.compile(r"(?:\b(?:per|pro|par|por|je)\b|/) *([^()\[\]]+)")


@dataclass(frozen=True)
class Subject:
    """What a file lists: jobs or bids."""

    plural: Kind
    singular: str
    id_field: str
    value_field: str
    """The field of a number without a header."""
    id_names: tuple[str, ...]
    """Headers of the id column, the preferred one first."""
    id_words: tuple[str, ...]

    @property
    def usual_header(self) -> str:
        return f'"{self.id_field}" and "{self.value_field}"'


JOBS = Subject(
    "jobs",
    "job",
    "id",
    "size",
    names(
        "id jobid taskid testid nodeid job task test name jobname taskname testname "
        "file filename path"
    ),
    names(
        "jobidraw shot spec job task test item document file clip scene order part name title id "
        "description activity auftrag aufgabe datei bezeichnung tâche fichier nom tarea archivo "
        "nombre tarefa nome taak naam zadanie nazwa задача название 作業 任务 名称 名前"
    ),
)
BIDS = Subject(
    "bids",
    "bidder",
    "bidder",
    "cost",
    names("bidder bidderid biddername id machine machineid supplier vendor worker runner name"),
    names(
        "bidder supplier vendor contractor subcontractor tenderer provider company firm agency "
        "seller carrier translator freelancer studio farm machine worker runner host server node "
        "bieter anbieter lieferant firma fournisseur prestataire soumissionnaire entreprise "
        "proveedor empresa licitador fornecedor fornitore leverancier dostawca wykonawca "
        "поставщик исполнитель 供应商 業者 仕入先 name nom nombre nome naam"
    ),
)

_SIZES = names(
    "size sizes jobsize tasksize duration durations time times runtime processingtime "
    "elapsed seconds secs minutes hours work workload weight length"
)
_TIMES = {word for word in TIME_WORDS if len(word) > 2 or not word.isascii()}.union(
    names(
        "duration durations time runtime walltime wallclock elapsed elapsedraw effort workload ms "
        "estimate jobruntime المدة "
        "dauer zeit laufzeit aufwand arbeitszeit bearbeitungszeit renderzeit arbeitsstunden durée "
        "temps duración tiempo duração tempo durata duur tijd czas tid время длительность "
        "所要時間 作業時間 工数 时长 时间 工时"
    )
) - set(names("daily weekly hourly tag day week dia"))
_COUNTS = set(
    names(
        "size work frames words wordcount pages characters chars lines points samples images "
        "größe umfang wörter seiten bilder zeilen taille mots tamaño palabras páginas palavras "
        "parole pagine woorden słowa размер объём слов страниц 字数 文字数"
    )
)
_BYTES = set(names("bytes byte b kb mb gb tb kib mib gib octets ko mo filesize disk memory"))
_NOT_SIZES = set(
    names(
        "start started end ended finish finished begin submit submitted created updated modified "
        "date due deadline stamp zone first last limit rate price cost fee id no nr type name lead "
        "wait queue cumulative beginn ende datum début fin inicio fecha"
    )
)
_WHOLE = set(names("total totals gesamt summe totale totaal extended overall"))
_QUANTITIES = set(
    names(
        "quantity quantities qty qnty count copies pieces pcs units repeats repetitions runs "
        "instances multiplicity frequency occurrences "
        "menge anzahl stück stückzahl stk quantité qté cantidad unidades "
        "quantidade qtd quantità aantal antal ilość количество 数量 個数 수량"
    )
)
_FILLERS = set(
    names("of no number order ordered required req total batch lot job jobs item items part parts")
)
_COSTS = names("cost costs unitcost price unitprice bid")
_PRICES = set(
    names(
        "cost costs price prices rate rates quote quoted quotation bid offer fee tariff charge "
        "preis einzelpreis stückpreis einheitspreis stundensatz kosten angebot gebot prix tarif "
        "coût taux precio tarifa coste costo oferta preço custo prezzo tariffa prijs tarief pris "
        "cena stawka цена ставка стоимость 単価 価格 单价 价格 报价 단가"
    )
)
_NOT_PRICES = _WHOLE.union(
    names(
        "id no nr number ref reference date valid status type name rank currency exchange fx tax "
        "discount success error failure defect setup shipping delivery minimum min reserve "
        "sum lump bond centre center"
    )
)
_SPEEDS = set(
    names(
        "speed throughput fps geschwindigkeit durchsatz vitesse débit cadence velocidad "
        "velocidade velocità snelheid prędkość скорость 速度"
    )
)
_CAPACITIES = set(
    names(
        "capacity capacities cap kapazität kapazitaet capacité capacidad capacidade capacità "
        "capaciteit kapacitet pojemność мощность 容量 产能 能力"
    )
)
_AT_MOST = set(names("max maximum maximal maximale máximo limit available availability verfügbar"))
_WORK = _COUNTS | _QUANTITIES | set(names("hours hrs minutes seconds load workload volume stunden"))
_UNITS = names(
    "unit units uom unitofmeasure unitofmeasurement measure per basis pricebasis pricingbasis "
    "priceunit pricingunit priceper rateunit ratetype ratebasis costunit billingunit timeunit "
    "durationunit sizeunit workunit capacityunit speedunit einheit mengeneinheit preiseinheit "
    "zeiteinheit unité unidad unidade unità eenheid enhet jednostka единица едизм 単位 单位 단위"
)
_CURRENCIES = set(
    names("currency curr ccy währung waehrung devise monnaie moneda moeda valuta waluta валюта")
) | set(names("通貨 货币 币种"))


@lru_cache(maxsize=4096)
def key(header: str) -> str:
    """A header without its case, unit and punctuation: "Run time (s)" gives "runtime"."""
    if len(header) > _LONGEST_NAME:
        return ""
    spaced = " ".join(fold(header).replace("_", " ").split())
    return re.sub(r"[\s\-.:*#$€£'\"]", "", _UNIT.sub("", spaced))


def words(header: str) -> list[str]:
    """Its words, also those that capitals or underscores join."""
    if len(header) > _LONGEST_NAME:
        return []
    return re.findall(r"[^\W\d_]+", fold(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", header)))


def per(header: str) -> str:
    """What a rate is for: "frame" in "Price per frame"."""
    found = _PER.search(" ".join(fold(header[:_LONGEST_NAME]).replace("_", " ").split()))
    return found[1].strip() if found else ""


def time_unit(header: str) -> str | None:
    """The unit of time that a header names, as "Duration (min)" and "Hourly rate" do."""
    if clock := re.search(r"\b(h+\]?|m+):(?:mm|ss)", header.lower()):
        return "hours" if clock[1][0] == "h" else "minutes"
    units = [TIME_WORDS[word] for word in words(header) if word in TIME_WORDS and word != "m"]
    return units[0] if units else None


def id_rank(header: str, subject: Subject) -> int | None:
    if key(header) in subject.id_names:
        return subject.id_names.index(key(header))
    found = words(header)
    ranks = [subject.id_words.index(word) for word in found if word in subject.id_words]
    if not ranks or len(found) > 3:
        return None
    # "Supplier name" goes before "Supplier id", and both before "Supplier country".
    others = set(found).difference(subject.id_words)
    return LOOSE + 2 * min(ranks) + bool(others) + 500 * bool(others - {"id", "no", "code", "nr"})


@lru_cache(maxsize=4096)
def value_field(header: str, kind: Kind) -> tuple[str, int] | None:
    """The field that a header names, such as "size" or "capacity", and the match's rank."""
    found = words(header)
    if kind == "jobs":
        rank = _size_rank(header, found)
        return None if rank is None else ("size", rank)
    name = key(header)
    if header.rstrip(" :").endswith(("#", "№")):
        return None
    if name in _COSTS:
        return "cost", int(name != "cost")
    if name in ("speed", "capacity"):
        return name, 0
    if len(found) > _MOST_WORDS:
        return None
    rate = set(words(per(header)))
    named = set(found) - rate
    if named & _CAPACITIES and not named & _PRICES and not is_unit(header):
        return "capacity", LOOSE
    is_per_time = rate.intersection(TIME_WORDS) or named & {"daily", "weekly", "hourly"}
    is_pace = named & (_WORK | {"jobs", "output"}) and is_per_time and not named & _PRICES
    is_pace = is_pace or (named & _WORK and rate.intersection(TIME_WORDS))
    if (named & _SPEEDS or is_pace) and not named & (_PRICES - {"rate"}) and not is_unit(header):
        return "speed", LOOSE
    if named & _PRICES:
        is_price = not named & _NOT_PRICES and not is_unit(header)
        is_price &= not re.search(r"(?:vat|frame|bit|hash) ?rate", header.lower())
        return ("cost", LOOSE + (not is_unit_price(header))) if is_price else None
    if named & _AT_MOST and (
        named & (_WORK | {"jobs", "tasks"}) or named <= {"limit", "available"}
    ):
        return "capacity", LOOSE + 1
    if rate and re.match(r"[$€£¥]|(?:usd|eur|gbp|chf)\b", header.lower()):
        return "cost", LOOSE
    return None


def _size_rank(header: str, found: list[str]) -> int | None:
    name, named = key(header), set(found) - set(words(per(header)))
    if is_bytes(header):
        return LOOSE + 5 if name in _SIZES or named & {"size", "bytes", "filesize"} else None
    if name in _SIZES:
        return int(name != "size")
    if len(found) > _MOST_WORDS or named & _NOT_SIZES or is_unit(header):
        return None
    if named & {"order", "item", "package", "center", "centre", "station", "area", "code"}:
        named -= {"work"}
    for rank, known in enumerate((_TIMES, _COUNTS)):
        if named & known:
            return LOOSE + 2 * rank + (not is_whole(header))
    return LOOSE + 6 if is_quantity(header) else None


def is_time(header: str) -> bool:
    return not _TIMES.isdisjoint(words(header)) or key(header) in _TIMES


def is_count(word: str) -> bool:
    """Whether a folded word is such as "pages" or "frame"."""
    return word != "work" and (word in _COUNTS or f"{word}s" in _COUNTS)


def is_bytes(header: str) -> bool:
    found = words(header)
    return not _BYTES.isdisjoint(found) or found[:2] == ["file", "size"]


def is_whole(header: str) -> bool:
    """Whether it is such as "Total hours", which already counts a row's quantity."""
    return not _WHOLE.isdisjoint(words(header)) or key(header).startswith("gesamt")


def is_unit_price(header: str) -> bool:
    marks = {"unit", "rate", "each", "hourly", "unitaire", "unitario", "einzelpreis", "stuckpreis"}
    return bool(per(header)) or not marks.isdisjoint(words(header))


def is_quantity(header: str) -> bool:
    found = set(words(re.sub(r"\(.*", "", header)))
    if found - _FILLERS:
        return found - _FILLERS <= _QUANTITIES or key(header) == "колво"
    return "of" in found and not found.isdisjoint(("jobs", "items", "parts"))


def pieces(header: str) -> set[str]:
    """What a size is for one of: "frame" in "Minutes per frame" and in "Frame time"."""
    if rate := per(header):
        return {unit_of(rate)}
    return {word for word in words(header) if f"{word}s" in _COUNTS} if is_time(header) else set()


def is_inverse_speed(header: str) -> bool:
    """Whether it is such as "Speed (s/frame)", which is lower for the faster."""
    rate = set(words(per(header)))
    return bool(rate) and rate.isdisjoint(TIME_WORDS) and time_unit(header) is not None


def is_unit(header: str) -> bool:
    return "".join(words(header)) in _UNITS


def is_currency(header: str) -> bool:
    return not _CURRENCIES.isdisjoint(words(header))


def is_unit_name(text: str) -> bool:
    """Whether a cell is such as "hours", "[s]" or "EUR/word", as in a row of units."""
    found = set(words(text))
    known = _COUNTS | _BYTES | TIME_WORDS.keys() | {"hh", "mm", "ss", "in", "kg", "pcs", "units"}
    return bool(found and found <= known) or (bool(per(text)) and len(text) > 3)
