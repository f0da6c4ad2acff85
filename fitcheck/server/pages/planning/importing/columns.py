"""Finding the row of headings in a table of shifts, and what each column holds."""

from collections.abc import Sequence
from itertools import islice

from fitcheck.server.pages.office.roster import columns as roster
from fitcheck.server.pages.office.roster.sheet import Sheet

# Likeliest first, as `plain` writes them.
HEADINGS = {
    "external_id": " ".join(
        [*roster.HEADINGS["external_id"][:-1], "driverexternalid driver employee fahrer id"]
    ),
    "date": "startdate shiftdate dutydate date datum startdatum dato fecha data day tag dag",
    "start": "starttime shiftstart dutystart start starts startsat signon timein begin beginn dienstbeginn "
    "starttid begintijd debut inicio from von fran van shifttime times time hours shift",
    "end": "endtime finishtime shiftend dutyend end ends endsat finish signoff timeout ende dienstende "
    "sluttid slut eindtijd einde fin until to bis till tot",
    "end_date": "enddate finishdate enddatum slutdatum einddatum",
}


def guess_columns(row: Sequence[str]) -> dict[str, int]:
    positions: dict[str, int] = {}
    for index, cell in enumerate(row):
        positions.setdefault(roster.plain(cell.partition("(")[0]), index)
    columns = {}
    for field, headings in HEADINGS.items():
        if heading := next(filter(positions.__contains__, headings.split()), None):
            columns[field] = positions[heading]
    return columns


def guess_header_row(sheet: Sheet) -> int:
    """0 if no row looks like headings."""
    known, number = _best_row(sheet)
    return number if known else 0


def likeliest_sheet(sheets: Sequence[Sheet]) -> int:
    return max(range(len(sheets)), key=lambda index: _best_row(sheets[index])[0])


def _best_row(sheet: Sheet) -> tuple[int, int]:
    top = islice(sheet.rows.items(), roster.HEADER_SEARCH_ROWS)
    return max(((len(guess_columns(row)), number) for number, row in top), key=lambda pair: pair[0])
