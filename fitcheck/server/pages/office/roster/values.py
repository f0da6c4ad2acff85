"""One cell to one value. Each function raises ValueError for a cell that it cannot be sure of."""

import re
import unicodedata
from datetime import date
from typing import TypeVar

from fitcheck.server.pages.office.roster.columns import plain
from fitcheck.text import is_blank

T = TypeVar("T")

AS_TEXT = re.compile(r'="(.*)"|\'(\d.*)')  # how exports keep Excel from dropping leading zeros
PLACEHOLDERS = {"", "-", "--", "\u2013", "\u2014", "n/a", "null"}
# What people put where a number or a depot is not known yet. Some are also names, so names keep them.
NOT_KNOWN = re.compile(
    r"tb[acd]|tobe(confirmed|decided|advised|assigned)|na|nan|nat|nil|none|undefined|unknown|pending|missing|lost"
    r"|blank|empty|(un|not)(assigned|issued)|no(badge|card)?|x{2,}|keine?r?|ingen|aucun|brak|"
)
DRIVER_AGES = range(15, 100)  # under a century, so that a two-digit year has one reading
EXCEL_DAY_ZERO = date(1899, 12, 30)
YES = (
    "1 y yes true active employed current ja j wahr sant aktiv actief oui vrai actif si sim activo attivo tak"
)
NO = (
    "0 n no false inactive left leaver terminated former retired resigned nein nej nei nee falsch falskt "
    "inaktiv inactief ausgeschieden non faux inactif nao inactivo nie "
    "dismissed fired sacked suspended disabled deactivated archived deceased separated departed ended quit "
    "redundant exemployee entlassen gekundigt licencie despedido baja inativo zwolniony nieaktywny slutat"
)
ACTIVE = dict.fromkeys(YES.split(), True) | dict.fromkeys(NO.split(), False)
NEGATION = re.compile(r"(not?|non|no longer|nicht|inte|ej|niet|pas|nie|nao)[ -]+(?=\w)", re.IGNORECASE)
SINCE_A_DATE = re.compile(r"[ ,(:-]+((on|since|from|in) )?(\w{3,9} )?\d[\w ./-]*\)?$", re.IGNORECASE)
SEXES = {
    **dict.fromkeys(["f", "female", "woman", "w", "weiblich", "k", "kvinna", "femme", "vrouw"], "female"),
    **dict.fromkeys(["m", "male", "man", "mannlich", "homme"], "male"),
    **dict.fromkeys(["x", "d", "other", "divers", "diverse", "nonbinary"], "other"),
}


def tidy(cell: str) -> str:
    if as_text := AS_TEXT.fullmatch(cell):
        cell = as_text[1] or as_text[2] or ""
    cell = " ".join(unicodedata.normalize("NFC", cell).split())
    if not cell.isprintable():
        # Joiners stay: Persian and Indic names are spelled with them.
        cell = "".join(each for each in cell if each.isprintable() or each in "\u200c\u200d").strip()
    return "" if cell.lower() in PLACEHOLDERS or is_blank(cell) else cell


def identifier(cell: str) -> str:
    """A staff or badge number. It is text, so only the `.0` of a column of floats is dropped."""
    cell = unicodedata.normalize("NFKC", cell)
    if re.fullmatch(r"\d([.,]\d+)?E\+\d+", cell, re.IGNORECASE):
        raise ValueError(cell)
    return re.sub(r"^(\d+)[.,]00?$", r"\1", cell)


def birth_year(cell: str, this_year: int) -> int:
    """Only the year is kept, so it does not matter whether the day or the month comes first."""
    cell = re.sub(r"[T ]\d{1,2}:\d\d.*", "", cell)
    if years := re.findall(r"(?<!\d)(?:19|20)\d\d(?!\d)", cell):
        candidates = [int(years[0])]
    elif re.fullmatch(r"\d{8}", cell):
        candidates = [int(cell[:4]), int(cell[4:])]
    elif serial := re.fullmatch(r"(\d{5})([.,]0+)?", cell):
        candidates = [date.fromordinal(EXCEL_DAY_ZERO.toordinal() + int(serial[1])).year]
    elif short := re.fullmatch(r"(\d{1,2})([-/. ])(\w+)\2(\d\d)", cell):
        first, last = int(short[1]), int(short[4])
        if max(first, last) <= 31 and short[2] == "-" and short[3].isdigit():
            raise ValueError(cell)  # 01-02-03 is written year first in Sweden, and year last in Holland
        candidates = [century + (first if first > 31 else last) for century in (1900, 2000)]
    else:
        candidates = []
    [year] = {year for year in candidates if this_year - year in DRIVER_AGES}
    return year


def height_cm(cell: str) -> float:
    number = _number(cell, "cm|m")
    return _within(round(number * 100, 1) if number < 3 else number, 100, 250)


def weight_kg(cell: str) -> float:
    return _within(_number(cell, "kg"), 30, 350)


def sex(cell: str) -> str:
    return _word(cell, SEXES)


def active(cell: str) -> bool:
    """Also "Not active", "Left 2025-03-01", and the 1.0 and 0.0 of a column of floats."""
    cell = SINCE_A_DATE.sub("", re.sub(r"^([01])[.,]0+$", r"\1", cell)) or cell
    if (negated := NEGATION.match(cell)) and ACTIVE.get(plain(cell[negated.end() :])):
        return False
    return _word(cell, ACTIVE)


def is_not_known(cell: str) -> bool:
    return bool(NOT_KNOWN.fullmatch(plain(cell)))


def _word(cell: str, known: dict[str, T]) -> T:
    if plain(cell) not in known:
        raise ValueError(cell)
    return known[plain(cell)]


def _number(cell: str, units: str) -> float:
    return float(re.sub(rf" ?({units})$", "", unicodedata.normalize("NFKC", cell).lower()).replace(",", "."))


def _within(number: float, low: float, high: float) -> float:
    if not low <= number <= high:
        raise ValueError(number)
    return number
