"""Checks as rows for a spreadsheet. They hold what a manager may see, and so no physiology."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from statistics import median
from typing import Any

from django.db.models import F, OuterRef, Subquery

from fitcheck.server.apps.checks.models import Decision
from fitcheck.server.apps.fleets.access import drivers_for
from fitcheck.server.apps.fleets.models import Depot, User
from fitcheck.server.jobs.pooling import streamed
from fitcheck.server.pages.trends.selection import Selection
from fitcheck.sleepiness import Case
from fitcheck.sleepiness.diary import last_night_h
from fitcheck.sleepiness.taps import FALSE_START_MS


def _latest_decision(field: str) -> Subquery:
    return Subquery(Decision.objects.filter(duty_check=OuterRef("pk")).values(field)[:1])


COLUMNS = {
    "check_id": F("pk"),
    "depot": F("depot__name"),
    "at_local": F("at"),
    "at_utc": F("at"),
    "staff_number": F("driver__external_id"),
    "driver": F("driver__name"),
    "kind": F("kind"),
    "tablet": F("tablet__name"),
    "status": F("status"),
    "verdict": F("verdict__outcome"),
    "kss_estimate": F("verdict__result__kss_estimate"),
    "kss_low": F("verdict__result__kss_low"),
    "kss_high": F("verdict__result__kss_high"),
    "own_rating": F("inputs__kss"),
    "decision": _latest_decision("action"),
    "decided_by": _latest_decision("decided_by"),
    "decided_at_local": _latest_decision("created_at"),
    "decision_reason": _latest_decision("reason"),
}
# The last columns are worked out from these.
SOURCES = (
    "inputs",
    "abandoned",
    "verdict__result__reaction",
    "verdict__result__reasons",
    "late_conflict__reasons",
)
SLEEP_COLUMNS = ("sleep_reported_h", "sleep_counted_h", "sleep_times", "sleep_as_guessed")
REACTION_COLUMNS = ("reaction_responses", "reaction_median_ms", "false_starts", "reaction_slowing")
REASON_COLUMNS = ("reason_codes", "reasons", "late_reasons")


def export_rows(selection: Selection, user: User) -> Iterator[list[Any]]:
    """The heading, then one depot at a time: that is the order of the index, so nothing has to be sorted."""
    yield [*COLUMNS, *SLEEP_COLUMNS, *REACTION_COLUMNS, *REASON_COLUMNS, "abandoned"]
    for depot in selection.depots:
        # A driver who has moved to someone else's depot is out of reach here, as on every page.
        checks = replace(selection, depots=(depot,)).checks().filter(driver__in=drivers_for(user))
        for values in streamed(checks.order_by("at").values_list(*COLUMNS.values(), *SOURCES)):
            *cells, inputs, abandoned, reaction, reasons, late_reasons = values
            case = Case.restore(inputs, None)
            yield [
                *_row(dict(zip(COLUMNS, cells, strict=True)), depot),
                *_sleep(case),
                *_reactions(case, reaction or {}),
                *_reasons(reasons or [], late_reasons or []),
                int(bool(abandoned)),
            ]


def _row(cells: dict[str, Any], depot: Depot) -> list[Any]:
    for name, zone in (("at_local", depot.zone), ("at_utc", UTC), ("decided_at_local", depot.zone)):
        cells[name] = cells[name] and cells[name].astimezone(zone)
    return list(cells.values())


def _sleep(case: Case) -> list[Any]:
    reports = (case.sleeps, case.corrected.sleeps)
    hours = [round(last_night_h(sleeps, case), 2) if sleeps else None for sleeps in reports]
    edges = ((sleep.start.astimezone(case.zone), sleep.end.astimezone(case.zone)) for sleep in case.sleeps)
    times = ", ".join(f"{start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}" for start, end in edges)
    return [*hours, times, int(case.sleep_as_guessed) if case.sleeps else None]


def _reactions(case: Case, result: dict[str, Any]) -> list[Any]:
    if not (test := case.reaction_test):
        return [None] * len(REACTION_COLUMNS)
    responses = [time for time in case.reaction_ms if time >= FALSE_START_MS]
    middle = round(median(responses)) if responses else None
    return [test.responses, middle, test.false_starts, result.get("slowing")]


def _reasons(reasons: list[dict[str, str]], late: list[dict[str, str]]) -> list[str]:
    texts = (" | ".join(reason["text"] for reason in each) for each in (reasons, late))
    return [" ".join(reason["code"] for reason in reasons), *texts]
