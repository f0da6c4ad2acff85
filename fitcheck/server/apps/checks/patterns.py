"""Reading drivers' recent checks as working days, to find the patterns in them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any
from uuid import UUID

from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, Kind, Outcome, Status
from fitcheck.server.jobs.pooling import streamed
from fitcheck.sleepiness import Case
from fitcheck.sleepiness.diary import last_night_h
from fitcheck.sleepiness.patterns import Day, Pattern, find_patterns

WEEKS = 8


def patterns_of(driver_ids: Collection[UUID]) -> dict[UUID, list[Pattern]]:
    """Only the drivers who have any."""
    since = timezone.now() - timedelta(weeks=WEEKS)
    checks = Check.objects.filter(
        driver__in=driver_ids, at__gt=since, kind=Kind.PRE_SHIFT, status=Status.DONE
    )
    rows = checks.order_by("driver_id", "at").values_list(
        "driver_id", "inputs", "verdict__outcome", "verdict__result__reasons", "late_conflict__reasons"
    )
    days: dict[UUID, dict[date, Day]] = defaultdict(dict)
    for driver_id, inputs, outcome, reasons, late_reasons in streamed(rows):
        day = _day(Case.restore(inputs, None), outcome, [*(reasons or ()), *(late_reasons or ())])
        first = days[driver_id].get(day.date)
        days[driver_id][day.date] = _joined(first, day) if first else day
    found = {driver_id: find_patterns(list(own.values())) for driver_id, own in days.items()}
    return {driver_id: patterns for driver_id, patterns in found.items() if patterns}


def _day(case: Case, outcome: str, reasons: list[dict[str, Any]]) -> Day:
    counted = case.corrected.sleeps
    conflict = any(reason["code"] == "duty_conflict" for reason in reasons)
    night = max(case.sleeps, key=lambda sleep: sleep.end - sleep.start, default=None)
    return Day(
        date=case.at.date(),
        flagged=outcome in (Outcome.CAUTION, Outcome.UNFIT),  # a failed measurement is not about the driver
        sleep_h=last_night_h(counted, case) if counted else None,
        answers=(_clock(night.start, case), _clock(night.end, case), case.kss) if night else None,
        as_guessed=case.sleep_as_guessed,
        conflict=conflict if conflict or (case.duties and case.sleeps) else None,
    )


def _clock(moment: datetime, case: Case) -> time:
    return moment.astimezone(case.zone).time()


def _joined(first: Day, retest: Day) -> Day:
    """A day counts once, with its first answers. A retest neither doubles a flag nor removes one."""
    answered = retest if first.sleep_h is None else first
    conflict = first.conflict or retest.conflict or answered.conflict
    return replace(answered, flagged=first.flagged or retest.flagged, conflict=conflict)
