"""A file's bytes to its sheets. The content decides the format, not the name."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _

from fitcheck.recordings.formats.archive import ZIP_STARTS
from fitcheck.server.pages.office.roster import sheet as limits
from fitcheck.server.pages.office.roster.columns import HEADER_SEARCH_ROWS, guess_columns
from fitcheck.server.pages.office.roster.sheet import RosterError, Sheet, too_large
from fitcheck.server.pages.office.roster.workbook import read_workbook
from fitcheck.text import DEFAULT_LEGACY_ENCODING, END_PADDING, SNIFF_BYTES, detect_encoding

OLD_OFFICE_START = b"\xd0\xcf\x11\xe0"  # also an .xlsx with a password
OTHER_FORMAT_STARTS = ("%pdf", "<?xml", "<html", "<!doctype", "<table")
SEPARATORS = "\t;,|"
# A first line such as `sep=;` tells Excel the separator, and does not count as a row.
SEPARATOR_LINE = re.compile(r'"?sep=([^\w\r\n" ])"?[\t;,]*(\r\n?|\n)', re.IGNORECASE)
MAX_LINES = 1_048_576  # Excel's own; it can save that many rows of bare separators


def read_sheets(data: bytes, legacy_encoding: str = DEFAULT_LEGACY_ENCODING) -> list[Sheet]:
    """`legacy_encoding` is for text that is not Unicode, where nothing in the file can tell."""
    if len(data) > limits.MAX_BYTES:
        raise too_large()
    if data.startswith(OLD_OFFICE_START):
        raise RosterError(
            _("This is an old .xls file, or has a password. Save it as .xlsx or CSV, with no password.")
        )
    sheets = read_workbook(data) if data.startswith(ZIP_STARTS) else [_read_text(data, legacy_encoding)]
    sheets = [sheet for sheet in sheets if sheet.rows]
    if not sheets:
        raise RosterError(_("The file has no rows. Export it again."))
    return sheets


def _read_text(data: bytes, legacy_encoding: str) -> Sheet:
    encoding = detect_encoding(data, legacy_encoding)
    text = data.decode(encoding, "replace").lstrip("\ufeff").rstrip(END_PADDING.decode()) if encoding else ""
    if not encoding or text[:SNIFF_BYTES].lstrip().lower().startswith(OTHER_FORMAT_STARTS):
        raise RosterError(
            _("This is not CSV or .xlsx. Open it in a spreadsheet and save it as one of those.")
        )
    if stated := SEPARATOR_LINE.match(text):
        text = text[stated.end() :]
    lines = list(islice(io.StringIO(text, newline=""), MAX_LINES + 1))
    if len(lines) > MAX_LINES:
        raise too_large()
    start_lines = [line[:SNIFF_BYTES] for line in lines if line.strip()][:HEADER_SEARCH_ROWS]
    separator = (
        stated[1]
        if stated
        else max(SEPARATORS, key=lambda candidate: _separator_score(start_lines, candidate))
    )
    rows = _rows(lines, separator)
    return Sheet("", rows, encoding, _spaced_cells(lines, rows) if separator == "," else frozenset())


def _spaced_cells(lines: list[str], rows: dict[int, list[str]]) -> frozenset[tuple[int, int]]:
    """A comma in running text has a space after it, which a separator seldom has."""
    found: set[tuple[int, int]] = set()
    with suppress(csv.Error):
        for number, row in enumerate(csv.reader(lines), 1):
            spaced = [
                index for index, cell in enumerate(row) if index and cell.startswith(" ") and cell.strip()
            ]
            if len(row) == len(rows.get(number, ())) and len(spaced) < sum(map(bool, row[1:])):
                found.update((number, index) for index in spaced)
    return frozenset(found)


def _separator_score(lines: list[str], separator: str) -> tuple[int, int]:
    """How many headings the separator uncovers, and how many lines it splits alike."""
    rows = [next(csv.reader([line], delimiter=separator, skipinitialspace=True)) for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    headings = max((len(guess_columns(row)) for row in rows if len(row) > 1), default=0)
    return headings, max(widths.values(), default=0)


def _rows(lines: list[str], separator: str) -> dict[int, list[str]]:
    rows: dict[int, list[str]] = {}
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = line = cells = 0
    try:
        for row in reader:
            if reader.line_num > line + 1:
                # A stray quote would swallow the drivers after it, so a row over several lines must be exact.
                spanned = lines[line : reader.line_num]
                list(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
            number, line = number + 1, reader.line_num
            row = row[: limits.MAX_COLUMNS]
            if "".join(row).strip():
                rows[number] = [cell.strip()[: limits.MAX_CELL_LENGTH] for cell in row]
                cells += len(row)
                if limits.has_too_many(rows) or cells > limits.MAX_CELLS:
                    raise too_large()
    except csv.Error:
        message = _("Row %(row)s has a quotation mark that is not closed, or a huge cell. Correct it.")
        raise RosterError(message % {"row": number + 1}) from None
    return rows
