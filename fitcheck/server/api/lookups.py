"""Finding a fleet's objects by what a client calls them."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404

from fitcheck import prepared
from fitcheck.server.apps.checks.intake import RefusedError
from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.fleets.models import Driver, Fleet

Row = TypeVar("Row", Driver, Shift)


def find(rows: QuerySet[Row], reference: str) -> Row | None:
    """By our id, or else by the fleet's `external_id`."""
    return _find(reference, lambda pk: rows.filter(pk=pk), lambda name: rows.filter(external_id=name)[:1])


def _find(
    reference: str, by_id: Callable[[UUID], Iterable[Row]], by_name: Callable[[str], Iterable[Row]]
) -> Row | None:
    if "\x00" in reference:  # PostgreSQL refuses to compare it
        return None
    try:
        found = by_id(UUID(reference))
    except ValueError:
        found = []
    return next(iter(found or by_name(reference)), None)


def find_or_404(rows: QuerySet[Row], reference: str) -> Row:
    if row := find(rows, reference):
        return row
    raise Http404


@prepared.select
def _drivers_by_id(fleet_id: UUID, pk: UUID) -> QuerySet[Driver]:
    return Driver.objects.select_related("depot").filter(fleet=fleet_id, pk=pk)


@prepared.select
def _drivers_by_name(fleet_id: UUID, external_id: str) -> QuerySet[Driver]:
    return Driver.objects.select_related("depot").filter(fleet=fleet_id, external_id=external_id)


def named_driver(fleet: Fleet, reference: str) -> Driver:
    """The driver in a request's `driver` field."""
    if driver := _find(reference, partial(_drivers_by_id, fleet.pk), partial(_drivers_by_name, fleet.pk)):
        driver.fleet = fleet
        return driver
    raise RefusedError("driver", "There is no driver with that id or external_id in this fleet.")
