"""A row's cells to the start and end of a shift, by the depot's clock."""

import re
from datetime import UTC, date, datetime, time, timedelta, tzinfo

from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.shifts import YEARS
from fitcheck.server.pages.planning.importing.cells import Cell, CellError, read_cell
from fitcheck.sleepiness.sleeps import Span

RANGE = re.compile(r" ?(?:[-\u2013\u2014]|\bto\b|\bbis\b) ?")
DAY = timedelta(days=1)


def read_times(cells: dict[str, str], order: str, zone: tzinfo) -> tuple[Span, list[str]]:
    """In UTC, with notes for the preview."""
    texts = [cells.get("start", ""), cells.get("end", "")]
    if texts[1] in ("", texts[0]) and len(halves := RANGE.split(texts[0])) == 2:
        texts = halves  # "22:00-06:00" in one cell
    start, end = (read_cell(text, order) for text in texts)
    day = start.day or read_cell(cells.get("date", ""), order).day
    end_day = end.day or read_cell(cells.get("end_date", ""), order).day
    if day is None:
        raise CellError(_("There is no date."))
    for each in (day, end_day or day):
        if each.year not in YEARS:
            raise CellError(_("Check the year of %s.") % each.isoformat())
    if start.clock is None or end.clock is None:
        raise CellError(_("There is no start time.") if start.clock is None else _("There is no end time."))
    if end_day is None:
        # An end on the start's own time is more likely a placeholder than a shift of 24 hours.
        end_day = day + DAY if end.clock < start.clock else day
    notes: list[str] = []
    # In an hour that comes twice, the reading that makes the shift longer is the safe one.
    begins = _moment(day, start.clock, start, zone, notes, fold=0)
    ends = _moment(end_day, end.clock, end, zone, notes, fold=1)
    if begins.astimezone(zone).utcoffset() != ends.astimezone(zone).utcoffset():
        hours = (ends - begins) / timedelta(hours=1)
        notes.append(_("The clocks change during this shift. It lasts %.3g hours.") % hours)
    return Span(begins, ends), notes


def _moment(day: date, clock: timedelta, cell: Cell, zone: tzinfo, notes: list[str], fold: int) -> datetime:
    wall, zone = datetime.combine(day, time.min) + clock, cell.offset or zone
    first, second = (wall.replace(tzinfo=zone, fold=each).astimezone(UTC) for each in (0, 1))
    shown = f"{wall:%Y-%m-%d %H:%M}"
    if first > second:
        raise CellError(_("%s does not exist, since the clocks go forward then. Correct the time.") % shown)
    if first < second:
        notes.append(_("%s comes twice, since the clocks go back. The longer shift is taken.") % shown)
    return second if fold else first
