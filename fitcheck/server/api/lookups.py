"""Finding a fleet's objects by what a client calls them."""

from contextlib import suppress
from typing import TypeVar, cast
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.http import Http404

from fitcheck.server.apps.checks.models import Duty, Shift
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet
from fitcheck.server.apps.fleets.uniqueness import by_external_id
from fitcheck.server.jobs import sql

Row = TypeVar("Row", Driver, Shift, Duty)


def find(rows: QuerySet[Row], reference: str) -> Row | None:
    """By our id, or else by the fleet's `external_id`."""
    if "\x00" in reference:  # PostgreSQL refuses to compare it
        return None
    with suppress(ValueError, ObjectDoesNotExist):
        return rows.get(pk=UUID(reference))
    return by_external_id(rows, reference)


def find_or_404(rows: QuerySet[Row], reference: str) -> Row:
    if row := find(rows, reference):
        return row
    raise Http404


def named_driver(fleet: Fleet, reference: str) -> Driver:
    """The driver in a request's `driver` field."""
    if driver := _exactly_named(fleet, reference) or find(fleet.drivers.select_related("depot"), reference):
        driver.fleet = fleet
        return driver
    raise RefusedError("driver", "There is no driver with that id or external_id in this fleet.")


def _exactly_named(fleet: Fleet, reference: str) -> Driver | None:
    """The usual case of `find`, in one quick statement."""
    if "\x00" in reference:
        return None
    try:
        column, value = "id", cast(object, UUID(reference))
    except ValueError:
        column, value = "external_id", reference
    source = f"""FROM fleets_driver JOIN fleets_depot ON fleets_depot.id = depot_id
        WHERE fleets_driver.fleet_id = %(fleet)s AND fleets_driver.{column} = %(value)s"""
    return next(iter(sql.select((Driver, Depot), source, fleet=fleet.pk, value=value)), None)
