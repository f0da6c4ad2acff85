"""An Excel workbook's sheets as the CSV files that they would be saved as."""

import re
import zipfile
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

from fitcheck.recordings import refusals
from fitcheck.recordings.limits import MAX_BYTES, MAX_SHEET_CELLS
from fitcheck.recordings.recording import UnreadableError
from fitcheck.recordings.workbook import MALFORMED, WORKBOOK_PART, Workbook, format_symbols

NEEDS_QUOTES = re.compile(r'[,"]')
DATE_OR_TIME = re.compile("[ymdhs]")
DURATION = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
DAY_MS = 86_400_000
TOO_MUCH_TEXT = "The workbook holds too much text. Save the recording's sheet as CSV."


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return WORKBOOK_PART in archive.namelist()


def sheets_as_csv(archive: zipfile.ZipFile) -> list[bytes]:
    """Each visible sheet that has anything on it."""
    files, cells_left, text_left = [], MAX_SHEET_CELLS, 2 * MAX_BYTES
    try:
        workbook = Workbook(archive, MAX_BYTES, MAX_SHEET_CELLS)
        for sheet in workbook.sheets:
            rows: dict[int, dict[int, str]] = {}
            height = width = 0
            for number, texts in workbook.rows(sheet, partial(_format_cell, workbook.epoch)):
                height, width = max(height, number), max(width, max(texts) + 1)
                if number < 1 or height * width > cells_left:
                    raise refusals.too_many_cells()
                # A text is stored once, but the CSV has a copy for every cell that shows it.
                text_left -= sum(map(len, texts.values()))
                if text_left < 0:
                    raise UnreadableError("too_large", TOO_MUCH_TEXT)
                rows.setdefault(number, texts).update(texts)
            cells_left -= height * width
            if rows:
                files.append(_csv(rows, width))
    except MALFORMED:
        raise refusals.damaged("its sheets cannot be followed") from None
    return files


def _csv(rows: dict[int, dict[int, str]], width: int) -> bytes:
    """From the first row and the first column that are used."""
    left = min(map(min, rows.values()))
    blank = "," * (width - left - 1)
    lines = (_line(rows[at], left) if at in rows else blank for at in range(min(rows), max(rows) + 1))
    return "\n".join(lines).encode()


def _line(texts: dict[int, str], left: int) -> str:
    fields = [texts.get(column, "") for column in range(left, max(texts) + 1)]
    # A lone cell is not quoted: it may be a whole line of a text file that was pasted in.
    if len(fields) > 1 and NEEDS_QUOTES.search("".join(fields)):
        fields = [
            '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text for text in fields
        ]
    return ",".join(fields).replace("\n", " ").replace("\r", " ")


def _format_cell(epoch: datetime, kind: str, value: str, number_format: str) -> str:
    if kind == "n":
        try:
            number = float(value)
        except ValueError:
            return value
        if number_format and (time := _time(epoch, number, number_format)):
            return time
        return f"{number:.0f}" if number.is_integer() else repr(number)
    if kind == "d":
        with suppress(ValueError):
            return datetime.fromisoformat(value).isoformat(timespec="milliseconds")
    if kind == "b":
        return str(value != "0")
    return "" if kind in ("e", "f") else value


def _time(epoch: datetime, days: float, number_format: str) -> str | None:
    """The duration, time of day or date-time that the number stands for, if its format shows one."""
    if DURATION.search(number_format):
        minutes, seconds = divmod(round(days * 86_400, 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if DATE_OR_TIME.search(format_symbols(number_format)) and 0 <= days < (datetime.max - epoch).days:
        moment = epoch + timedelta(milliseconds=round(days * DAY_MS))
        return (moment.time() if days < 1 else moment).isoformat(timespec="milliseconds")
    return None
