"""Checks as rows for a spreadsheet. They hold what a manager may see, and so no physiology."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC
from typing import Any

from django.db.models import F, OuterRef, Subquery

from fitcheck.server.apps.checks.models import Decision
from fitcheck.server.apps.fleets.access import drivers_for
from fitcheck.server.apps.fleets.models import Depot, User
from fitcheck.server.pages.trends.selection import Selection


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


def export_rows(selection: Selection, user: User) -> Iterator[list[Any]]:
    """The heading, then one depot at a time: that is the order of the index, so nothing has to be sorted."""
    yield list(COLUMNS)
    for depot in selection.depots:
        # A driver who has moved to someone else's depot is out of reach here, as on every page.
        checks = replace(selection, depots=(depot,)).checks().filter(driver__in=drivers_for(user))
        for values in checks.order_by("at").values_list(*COLUMNS.values()).iterator():
            yield _row(dict(zip(COLUMNS, values, strict=True)), depot)


def _row(cells: dict[str, Any], depot: Depot) -> list[Any]:
    for name, zone in (("at_local", depot.zone), ("at_utc", UTC), ("decided_at_local", depot.zone)):
        cells[name] = cells[name] and cells[name].astimezone(zone)
    return list(cells.values())
