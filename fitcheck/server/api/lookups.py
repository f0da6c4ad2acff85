"""Finding a fleet's objects by what a client calls them."""

from contextlib import suppress
from typing import TypeVar
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import QuerySet
from django.http import Http404

from fitcheck.server.apps.checks.models import Duty, Shift
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver, Fleet
from fitcheck.server.apps.fleets.uniqueness import by_external_id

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
    if driver := find(fleet.drivers.select_related("depot"), reference):
        return driver
    raise RefusedError("driver", "There is no driver with that id or external_id in this fleet.")
