"""A sheet's rows as shifts, each with what is wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.shifts import checked_times
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.pages.office.roster import entries, values
from fitcheck.server.pages.office.roster.columns import Layout, plain
from fitcheck.server.pages.office.roster.plan import Outcome
from fitcheck.server.pages.office.roster.sheet import Sheet
from fitcheck.server.pages.planning.importing.cells import CellError, order_shown_by, read_cell
from fitcheck.server.pages.planning.importing.times import read_times
from fitcheck.sleepiness.sleeps import Span

DAY_OFF = {"off", "dayoff", "rest", "restday", "rd", "leave", "holiday", "frei", "ledig", "vrij", "repos"}


@dataclass
class Row:
    number: int
    staff_number: str = ""
    driver: Driver | None = None
    day: date | None = None
    span: Span | None = None  # None for a day off, and for a row that is left out
    before: Shift | None = None  # the planned shift that it repeats or moves
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def outcome(self) -> Outcome:
        if self.errors:
            return Outcome.ERROR
        if self.span is None:
            return Outcome.SKIP
        if self.before is None:
            return Outcome.ADD
        return Outcome.SAME if Span(self.before.start, self.before.end) == self.span else Outcome.CHANGE


class Finder:
    """Drivers by staff number: as written, or else without the case and zeros that a spreadsheet may lose."""

    def __init__(self, drivers: Sequence[Driver], reachable: set[object]) -> None:
        self.reachable = reachable
        self.exact = {driver.external_id: driver for driver in drivers}
        self.loose: dict[str, list[Driver]] = {}
        for driver in drivers:
            self.loose.setdefault(_loosely(driver.external_id), []).append(driver)

    def find(self, cell: str) -> Driver:
        if not cell:
            raise CellError(str(entries.NO_NUMBER))
        try:
            number = cell if cell in self.exact else values.identifier(cell)
        except ValueError:
            raise CellError(entries.ROUNDED % {"value": cell}) from None
        found = [self.exact[number]] if number in self.exact else self.loose.get(_loosely(number), [])
        if len(found) != 1 or found[0].depot_id not in self.reachable:
            raise CellError(_("None of your drivers has the staff number “%s”.") % cell)
        return found[0]


def read_rows(sheet: Sheet, layout: Layout, order: str, finder: Finder) -> tuple[list[Row], str]:
    """With the order of dates that was used."""
    header = sheet.rows.get(layout.header_row, [])
    table = {
        number: {name: values.tidy(line[at]) for name, at in layout.columns.items() if at < len(line)}
        for number, line in sheet.rows.items()
        if number > layout.header_row
    }
    dated = (cell for cells in table.values() for name, cell in cells.items() if name != "external_id")
    order = order or order_shown_by(dated)
    rows = []
    for number, cells in table.items():
        row, line = Row(number, cells.get("external_id", "")), sheet.rows[number]
        first = next(filter(None, line), "")
        if line == header or first.startswith("# ") or _is_total(first, row.staff_number, finder):
            row.notes.append(str(entries.NOT_A_DRIVER))
        else:
            try:
                _read(row, cells, order, finder)
            except (CellError, RefusedError) as error:
                row.errors.append(str(error))
        rows.append(row)
    return rows, order


def _is_total(first_cell: str, staff_number: str, finder: Finder) -> bool:
    """A depot may be called Total Logistics, so a row with a staff number is judged by that."""
    return staff_number not in finder.exact and bool(entries.TOTAL.fullmatch(staff_number or first_cell))


def _read(row: Row, cells: dict[str, str], order: str, finder: Finder) -> None:
    row.driver = driver = finder.find(row.staff_number)
    if row.staff_number != driver.external_id:
        row.notes.append(_("Taken as staff number %s.") % driver.external_id)
    if plain(cells.get("start", "")) in DAY_OFF:
        row.day = read_cell(cells.get("date", ""), order).day
        row.notes.append(_("A day off."))
        return
    span, notes = read_times(cells, order, driver.depot.zone)
    row.span = Span(*checked_times(driver, span.start, span.end))
    row.day = span.start.astimezone(driver.depot.zone).date()
    row.notes += notes


def _loosely(number: str) -> str:
    return number.casefold().lstrip("0")
