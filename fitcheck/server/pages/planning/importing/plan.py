"""What an import of shifts would do. Nothing here writes."""

import hashlib
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from uuid import UUID

from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.shifts import YEARS
from fitcheck.server.apps.fleets.access import depots_for
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.pages.office.roster.columns import Layout
from fitcheck.server.pages.office.roster.plan import Outcome
from fitcheck.server.pages.office.roster.sheet import Sheet
from fitcheck.server.pages.planning.importing.rows import Finder, Row, read_rows
from fitcheck.sleepiness.sleeps import Span

MARGIN = timedelta(days=3)  # a day's shifts and those that overlap them, in any time zone


@dataclass(frozen=True)
class Options:
    order: str = ""
    replace: bool = False


@dataclass(frozen=True)
class Plan:
    rows: list[Row]
    cancelled: list[Shift]
    order: str

    @property
    def writes(self) -> list[Row]:
        return [row for row in self.rows if row.outcome in (Outcome.ADD, Outcome.CHANGE)]

    @property
    def stamp(self) -> str:
        """Differs whenever the import would write something else."""
        written = [(row.driver and row.driver.pk, row.span, row.before) for row in self.writes]
        return hashlib.sha256(repr((written, self.cancelled)).encode()).hexdigest()


def make_plan(user: User, sheet: Sheet, layout: Layout, options: Options) -> Plan:
    # The whole fleet's numbers, so that another depot's 17 is never taken for this one's 017.
    drivers = list(user.fleet.drivers.select_related("depot"))
    finder = Finder(drivers, set(depots_for(user).values_list("pk", flat=True)))
    rows, order = read_rows(sheet, layout, options.order, finder)
    by_driver: dict[UUID, list[Row]] = defaultdict(list)
    for row in rows:
        if row.driver:
            by_driver[row.driver.pk].append(row)
    planned, cancelled = _planned(user, rows), []
    for key, own in by_driver.items():
        _mark_overlaps(own)
        cancelled += _replaced(own, _match(own, planned[key]), options.replace)
    return Plan(rows, cancelled, order)


def _planned(user: User, rows: list[Row]) -> defaultdict[UUID, list[Shift]]:
    planned = defaultdict(list)
    if days := [row.day for row in rows if row.day and row.day.year in YEARS]:
        first, last = (datetime.combine(day, time.min, UTC) for day in (min(days), max(days)))
        for shift in user.fleet.shifts.filter(start__range=(first - MARGIN, last + MARGIN)):
            planned[shift.driver_id].append(shift)
    return planned


def _mark_overlaps(rows: list[Row]) -> None:
    """Among one driver's rows. A repeat is skipped; of two that overlap, neither is trusted."""
    first_with: dict[Span, Row] = {}
    for row in rows:
        if row.span and (first := first_with.setdefault(row.span, row)) is not row:
            row.span, row.notes = None, [_("The same as row %d.") % first.number]
    latest: Span | None = None
    for span in sorted(first_with):
        if latest and span.start < latest.end:
            for one, other in ((span, latest), (latest, span)):
                message = _("It overlaps the same driver's shift in row %d. Keep one of them.")
                first_with[one].errors = [message % first_with[other].number]
        if latest is None or span.end > latest.end:
            latest = span


def _match(rows: list[Row], planned: list[Shift]) -> list[Shift]:
    """Give each row the planned shift that it repeats, or else the one that it overlaps. Returns the rest."""
    left = list(planned)
    for row in rows:
        if (span := row.span) is None or row.errors:
            continue
        met = [shift for shift in left if shift.start < span.end and shift.end > span.start]
        met = [shift for shift in met if Span(shift.start, shift.end) == span][:1] or met
        if len(met) > 1:
            row.errors.append(
                _("It overlaps %d planned shifts. Cancel them first, by importing the day as OFF.") % len(met)
            )
        elif met:
            row.before = met[0]
            left.remove(met[0])
    return left


def _replaced(rows: list[Row], unmatched: list[Shift], replace: bool) -> list[Shift]:
    """The shifts to cancel. A driver with a bad row keeps all theirs: it may have meant one of them."""
    replace = replace and not any(row.errors for row in rows)
    by_day, cancelled = {row.day: row for row in reversed(rows)}, []
    zone = next(row.driver.depot.zone for row in rows if row.driver)
    for shift in unmatched:
        start, end = shift.start.astimezone(zone), shift.end.astimezone(zone)
        if row := by_day.get(start.date()):
            note = (
                _("Cancels that day's shift from %s to %s.")
                if replace
                else _("That day's shift from %s to %s stays.")
            )
            row.notes.append(note % (f"{start:%H:%M}", f"{end:%H:%M}"))
            if replace:
                cancelled.append(shift)
    return cancelled
