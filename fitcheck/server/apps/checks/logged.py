"""Reading what duty logs and trackers hold about a driver."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs import sql
from fitcheck.sleepiness.sleeps import Span, merged, within
from fitcheck.sleepiness.times import local
from fitcheck.sleepiness.tracker import Tracker

IN_A_CASE = timedelta(hours=60)  # the rules reach back 48 h, to a night that began before that


def duties_before(driver: Driver, at: datetime) -> tuple[Span, ...]:
    statement = """SELECT start, "end" FROM checks_duty
        WHERE driver_id = %(driver)s AND "end" > %(since)s AND start < %(at)s"""
    return _spans(sql.rows(statement, driver=driver.pk, since=_since(at), at=at), driver, at)


def tracker_before(driver: Driver, at: datetime) -> Tracker | None:
    statement = """SELECT start, "end", asleep FROM checks_trackerperiod
        WHERE driver_id = %(driver)s AND "end" > %(since)s"""
    periods = [] if driver.tracker_declined_at else sql.rows(statement, driver=driver.pk, since=_since(at))
    if not periods:
        return None
    worn, sleeps = ([row[:2] for row in periods if row[2] == asleep] for asleep in (False, True))
    return Tracker(_spans(worn, driver, at), _spans(sleeps, driver, at))


def _since(at: datetime) -> datetime:
    return at.astimezone(UTC) - IN_A_CASE


def _spans(rows: Iterable[tuple[datetime, ...]], driver: Driver, at: datetime) -> tuple[Span, ...]:
    zone = driver.depot.zone
    spans = within(merged(Span(*row) for row in rows), _since(at), at.astimezone(UTC))
    return tuple(Span(local(span.start, zone), local(span.end, zone)) for span in spans)
