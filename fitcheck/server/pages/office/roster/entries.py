"""A sheet's rows as drivers, each with what is wrong with it."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.utils.translation import gettext_lazy as _

from fitcheck.server.pages.office.roster import values
from fitcheck.server.pages.office.roster.columns import Layout
from fitcheck.server.pages.office.roster.sheet import Sheet

# The maximum lengths of the database's columns.
MAX_LENGTHS = {"external_id": 100, "badge": 100, "name": 200, "depot": 200}
TOTAL = re.compile(
    r"(grand |sub-? ?)?total[st]?\b.*|\d+ (drivers|employees|rows|records)\b.*|page \d+.*"
    r"|(sum|summa|summe|gesamt|totaal|totale|razem|count|headcount|anzahl|antal)(:.*|[\s\d]*)",
    re.IGNORECASE,
)
GROUPED = re.compile(r"[1-9]\d{0,2}([,.' \u2019]\d{3})+([.,]00)?")
EXCEL_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#+)")

NO_NUMBER = _("There is no staff number.")
TOO_LONG = _("“%(value)s…” is longer than %(limit)s characters.")
FAULTY = _("“%(value)s” is a spreadsheet error, not a value. Correct the cell.")
GARBLED = _("“%(value)s” has unreadable letters. Save the file as CSV UTF-8 or .xlsx.")
ROUNDED = _("The spreadsheet has rounded a number to %(value)s. Format the column as text.")
SEPARATED = _("“%(value)s” is kept as it is. If the spreadsheet added the separators, remove them.")
SHIFTED = _("There are more cells than headings. Put quotation marks round a name with a comma.")
MAYBE_SHIFTED = _("If “%(value)s” is part of the name, put quotation marks round the name.")
PLACEHOLDER = _("“%(value)s” is taken to mean that it is not known, and is left out.")
CONFLICT = _("Row %(row)s has the same staff number with other details. Keep one of them.")
REPEAT = _("The same as row %(row)s.")
NOT_A_DRIVER = _("A total or a heading.")
LEFT_OUT = _("“%(value)s” under “%(heading)s” was not understood, and is left out.")


@dataclass
class Entry:
    row: int
    fields: dict[str, Any] = field(default_factory=dict)  # only those with a value
    errors: list[str] = field(default_factory=list)  # any of these keeps the row out
    notes: list[str] = field(default_factory=list)
    skipped: bool = False


def read_entries(sheet: Sheet, layout: Layout, this_year: int) -> list[Entry]:
    header = sheet.rows.get(layout.header_row, [])
    headings = {name: header[at] for name, at in layout.columns.items() if at < len(header)}
    # Some exports end every row with a separator, except the headings.
    lengths = [
        len(row)
        for number, row in sheet.rows.items()
        if number > layout.header_row and len(row) >= len(header)
    ]
    width = min(lengths, default=0)
    entries = []
    for number, row in sheet.rows.items():
        if number <= layout.header_row:
            continue
        entry = Entry(number)
        cells = {name: values.tidy(row[index]) for name, index in layout.columns.items() if index < len(row)}
        first_cell = next(filter(None, row), "")
        if row == header or _is_total(row, cells) or first_cell.startswith("# "):
            entry.skipped, entry.fields = True, {"name": first_cell}
            entry.notes.append(str(NOT_A_DRIVER))
        else:
            _read_identity(entry, cells)
            _read_details(entry, cells, headings, this_year)
            after_name = layout.columns.get("name", -2) + 1
            split_name = (number, after_name) in sheet.after_comma_and_space and any(
                map(str.isalpha, row[after_name])
            )
            longer = len(row) > (len(header) if split_name else width)
            if sheet.encoding and header and (any(row[len(header) :]) or longer):
                entry.errors.append(str(SHIFTED))
            elif split_name:
                entry.notes.append(MAYBE_SHIFTED % {"value": row[after_name]})
        entries.append(entry)
    _mark_duplicates(entries)
    return entries


def _is_total(row: list[str], cells: dict[str, str]) -> bool:
    """One such word is not enough: Antal is also a name, and a depot may be called Total Logistics."""
    worded = [cell for cell in row if any(map(str.isalpha, cell))]
    only_totals = bool(worded) and all(map(TOTAL.fullmatch, worded))
    return only_totals or bool(TOTAL.fullmatch(cells.get("external_id", "")))


def _read_identity(entry: Entry, cells: dict[str, str]) -> None:
    parts = [part for name in ("first_name", "middle_name", "last_name") if (part := cells.get(name))]
    in_parts = cells.get("first_name") and cells.get("last_name")
    name = cells["name"] if cells.get("name") and not in_parts else " ".join(parts)
    for key, limit in MAX_LENGTHS.items():
        value = name if key == "name" else cells.get(key, "")
        if len(value) > limit:
            entry.errors.append(TOO_LONG % {"value": value[:20], "limit": limit})
        elif EXCEL_ERROR.search(value):
            entry.errors.append(FAULTY % {"value": value})
        elif "\ufffd" in value:
            entry.errors.append(GARBLED % {"value": value})
        elif key != "name" and value and values.is_not_known(value):
            entry.notes.append(PLACEHOLDER % {"value": value})
        elif value:
            try:
                entry.fields[key] = values.identifier(value) if key in ("external_id", "badge") else value
            except ValueError:
                entry.errors.append(ROUNDED % {"value": value})
    for key in ("external_id", "badge"):
        if GROUPED.fullmatch(cells.get(key, "")):
            entry.notes.append(SEPARATED % {"value": cells[key]})
    if values.is_not_known(cells.get("external_id", "")):
        entry.errors.append(str(NO_NUMBER))


def _read_details(entry: Entry, cells: dict[str, str], headings: dict[str, str], this_year: int) -> None:
    """A driver can work without any of these, so a bad value is left out and the row is kept."""
    readers: dict[str, Callable[[str], object]] = {
        "active": values.active,
        "birth_year": partial(values.birth_year, this_year=this_year),
        "sex": values.sex,
        "height_cm": values.height_cm,
        "weight_kg": values.weight_kg,
    }
    for key, read in readers.items():
        if cell := cells.get(key):
            try:
                entry.fields[key] = read(cell)
            except ValueError:
                entry.notes.append(LEFT_OUT % {"value": cell, "heading": headings.get(key, key)})


def _mark_duplicates(entries: list[Entry]) -> None:
    by_number = defaultdict(list)
    for entry in entries:
        if "external_id" in entry.fields:
            by_number[entry.fields["external_id"].casefold()].append(entry)
    for first, *others in by_number.values():
        differing = [other for other in others if other.fields != first.fields]
        if differing:
            first.errors.append(CONFLICT % {"row": differing[0].row})
        for other in others:
            if differing:
                rival = first if other.fields != first.fields else differing[0]
                other.errors.append(CONFLICT % {"row": rival.row})
            else:
                other.skipped, other.notes = True, [REPEAT % {"row": first.row}]
