"""An .xlsx workbook's visible sheets, with each cell as Excel shows it."""

import re
from datetime import date, timedelta
from string import ascii_uppercase, digits

from django.utils.translation import gettext as _

from fitcheck.recordings import UnreadableError
from fitcheck.recordings.formats.archive import open_zip
from fitcheck.recordings.workbook import (
    FORMAT_TOKEN,
    MALFORMED,
    Workbook,
    Worksheet,
    column_index,
    format_symbols,
)
from fitcheck.server.pages.office.roster.sheet import (
    MAX_CELL_LENGTH,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    RosterError,
    Sheet,
    has_too_many,
    too_large,
)

MAX_UNPACKED_BYTES = 32 * 2**20
DAY_MIN = 24 * 60
EXACT_BELOW = 1e15  # Excel keeps fifteen digits


def read_workbook(data: bytes) -> list[Sheet]:
    try:
        reader = _SheetReader(Workbook(open_zip(data), MAX_UNPACKED_BYTES, MAX_CELLS, MAX_CELL_LENGTH))
        return [reader.read(sheet) for sheet in reader.workbook.sheets]
    except UnreadableError as error:
        if error.reason == "too_large":
            raise too_large() from None
    except MALFORMED:
        pass
    raise RosterError(_("This is not an .xlsx workbook, or it is damaged. Save it again as .xlsx or CSV."))


class _SheetReader:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook, self.cells_left = workbook, MAX_CELLS

    def read(self, sheet: Worksheet) -> Sheet:
        rows: dict[int, list[str]] = {}
        for number, texts in self.workbook.rows(sheet, self._format_cell):
            if width := max((column + 1 for column in texts if column < MAX_COLUMNS), default=0):
                rows[number] = [texts.get(column, "") for column in range(width)]
                self.cells_left -= width
                if has_too_many(rows) or self.cells_left < 0:
                    raise too_large()
        for merged in sheet.merged_ranges:
            self._fill_down(rows, merged)
        return Sheet(sheet.name, dict(sorted(rows.items())))

    def _fill_down(self, rows: dict[int, list[str]], merged: str) -> None:
        """A depot merged over its drivers' rows is stored in the first of them only."""
        start, _colon, end = merged.partition(":")
        first, last = (int(address.lstrip(ascii_uppercase)) for address in (start, end or start))
        column, top = column_index(start.rstrip(digits)), rows.get(first, [])
        if column >= len(top):
            return
        for number in range(first + 1, min(last, first + MAX_ROWS) + 1):
            row = rows.get(number, [])
            padding = [""] * (column + 1 - len(row))
            self.cells_left -= 1 + len(padding)
            if self.cells_left < 0:
                raise too_large()
            if row:
                row += padding
                row[column] = top[column]

    def _format_cell(self, kind: str, value: str, number_format: str) -> str:
        if kind == "f":  # a program that writes formulas may leave them for Excel to work out
            value = f"={value}" if re.fullmatch(r'"[^"]*"', value) else "#VALUE!"
        elif kind == "b":
            value = "true" if value == "1" else "false"
        elif kind == "n":
            value = _format_number(float(value), number_format, self.workbook.epoch.date())
        return value.strip()[:MAX_CELL_LENGTH]


def _format_number(number: float, number_format: str, epoch: date) -> str:
    if not abs(number) < EXACT_BELOW:
        return f"{number:E}"
    symbols = format_symbols(number_format)
    has_day, has_clock = re.search("[yd]", symbols), re.search("h|:mm", symbols)
    if has_clock and 0 <= number < 2:  # a time alone, which a timetable may write as 25:30
        return "{:02}:{:02}".format(*divmod(round(number * DAY_MIN), 60))
    if (has_day or has_clock) and 0 < number < (date.max - epoch).days:
        days, minutes = divmod(round(number * DAY_MIN), DAY_MIN)
        clock = " {:02}:{:02}".format(*divmod(minutes, 60)) if has_clock or minutes else ""
        return f"{epoch + timedelta(days=days)}{clock}"
    if not number.is_integer() or number < 0:
        return f"{number:.15g}"
    rest = f"{number:.0f}"
    if "0" not in symbols or not re.fullmatch(r"[0#\-/ ]+", symbols):
        return rest
    # Digits fill the format's places from the right, and the first place takes what is left over.
    shown, places = "", symbols.count("0") + symbols.count("#")
    for quoted, escaped, symbol in reversed(FORMAT_TOKEN.findall(number_format)):
        if symbol in ("0", "#"):
            places -= 1
            taken, rest = (rest[-1:], rest[:-1]) if places else (rest, "")
            shown = (taken or symbol.strip("#")) + shown
        else:
            shown = quoted + escaped + symbol + shown
    return shown
