"""Dates and times as people type them. A cell that has no single reading raises CellError."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta, tzinfo

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from fitcheck.server.pages.office.roster.columns import plain
from fitcheck.server.pages.office.roster.values import EXCEL_DAY_ZERO

# A month is known by any three or more first letters that no other month shares.
MONTHS = (
    "january januar janvier januari enero",
    "february februar fevrier februari febrero",
    "march marz mrz mars maart mrt marzo",
    "april avril abril",
    "may mai maj mei mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout augusti augustus agosto",
    "september septembre septiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre desember diciembre",
)
WEEKDAY = r"(?:[^\W\d]{2,10}\.?,? )?"
DATES = [
    re.compile(rf"{WEEKDAY}{pattern}\.?(?:$|t|,? (?:at )?)(?P<rest>.*)")
    for pattern in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)",
        r"(?P<year>20\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4}|\d\d)",
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[^\W\d]{3,})\.?,?[-/ ]?(?P<year>\d{4}|\d\d)",
        r"(?P<month>[^\W\d]{3,})\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
    )
]
SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")  # a spreadsheet's day number, in a cell that lost its format
CLOCK = re.compile(
    r"(?:kl\.? ?)?(?P<hour>\d\d?)(?:[:.hu]?(?P<minute>[0-5]\d)(?:[:.][0-5]\d(?:\.\d+)?)?)?"
    r" ?(?:(?P<half>[ap])\.? ?(?:m\.?)?|h|hrs|uhr|uur)?"
)
OFFSET = re.compile(r"(.*\d) ?(z|utc|[+-](?:0\d|1[0-4]):?[0-5]\d)")
DAY_FRACTION = re.compile(r"0\.(?!00)\d+")  # 0.25 is 06:00 to a spreadsheet, and 00:25 to a person
CLOCK_WORDS = {"noon": "12:00", "midnight": "24:00"}
LATEST_HOUR = 35  # timetables write 01:30 after the day's midnight as 25:30


class CellError(Exception):
    pass


class Order(models.TextChoices):
    DAY_FIRST = "dmy", gettext_lazy("Day first: 02/03 is 2 March")
    MONTH_FIRST = "mdy", gettext_lazy("Month first: 02/03 is 3 February")


@dataclass(frozen=True)
class Cell:
    day: date | None = None
    clock: timedelta | None = None  # since midnight, by the wall clock
    offset: tzinfo | None = None


def read_cell(cell: str, order: str) -> Cell:
    """A date, a time, or both. `order` may be empty."""
    text = _folded(cell)
    if not text:
        return Cell()
    if SERIAL.fullmatch(text):
        days, minutes = divmod(round(float(text.replace(",", ".")) * 1440), 1440)
        return Cell(
            EXCEL_DAY_ZERO + timedelta(days), None if text.isdecimal() else timedelta(minutes=minutes)
        )
    if not (match := _date_in(text)):
        return Cell(None, _clock(text, cell))
    text, offset = match["rest"], None
    if with_offset := OFFSET.fullmatch(text):
        text, mark = with_offset.groups()
        offset = datetime.strptime("Z" if mark.isalpha() else mark, "%z").tzinfo
    return Cell(_date(match.groupdict(), order, cell), _clock(text, cell) if text else None, offset)


def order_shown_by(cells: Iterable[str]) -> str:
    """Empty unless some dates can be read in one order only, and none in the other only."""
    shown = set()
    for cell in set(cells):
        if (match := _date_in(_folded(cell))) and "first" in match.groupdict():
            if int(match["second"]) > 12:
                shown.add(Order.MONTH_FIRST)
            elif int(match["first"]) > 12 or match["mark"] == ".":
                shown.add(Order.DAY_FIRST)
    return shown.pop() if len(shown) == 1 else ""


def _folded(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).casefold()


def _date_in(text: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(text) for pattern in DATES)), None)


def _date(parts: dict[str, str], order: str, cell: str) -> date:
    if "first" in parts:
        if parts["mark"] == "-" and len(parts["year"]) == 2:  # year first in Sweden, and last in Holland
            raise CellError(_("“%s” can be read in two ways. Write the year with four digits.") % cell)
        if not order and int(parts["first"]) != int(parts["second"]):
            raise CellError(_("Is the day or the month first in “%s”? Choose the order of dates.") % cell)
        names = ("month", "day") if order == Order.MONTH_FIRST else ("day", "month")
        parts = parts | dict(zip(names, (parts["first"], parts["second"]), strict=True))
    with suppress(ValueError):
        year = int(parts["year"]) + (2000 if len(parts["year"]) == 2 else 0)
        return date(year, _month(parts["month"]), int(parts["day"]))
    raise CellError(_("“%s” is not a date. Write it like 2026-03-02.") % cell)


def _month(text: str) -> int:
    if text.isdecimal():
        return int(text)
    [number] = [at for at, names in enumerate(MONTHS, 1) if f" {plain(text)}" in f" {names}"]
    return number


def _clock(text: str, cell: str) -> timedelta:
    if (match := CLOCK.fullmatch(CLOCK_WORDS.get(text, text))) and not DAY_FRACTION.fullmatch(text):
        hour, minutes = int(match["hour"]), int(match["minute"] or 0)
        if not match["half"] and hour <= LATEST_HOUR:
            return timedelta(hours=hour, minutes=minutes)
        if match["half"] and 1 <= hour <= 12:
            return timedelta(hours=hour % 12 + 12 * (match["half"] == "p"), minutes=minutes)
    raise CellError(_("“%s” is not a date or a time. Write them like 2026-03-02 and 22:00.") % cell)
