"""Names and numbers that a fleet holds once, by rules that a database constraint cannot state."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar
from uuid import UUID

from django.db import transaction
from django.db.models import Model, Q, QuerySet
from django.utils.translation import gettext as _

from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver, Fleet
from fitcheck.text import is_blank
from fitcheck.typed import plain_id

Row = TypeVar("Row", bound=Model)


def lock_fleet(fleet: Fleet) -> None:
    """Lock the fleet until the transaction ends. Rows that only refer to it, like new checks, do not wait."""
    Fleet.objects.select_for_update(no_key=True).get(pk=fleet.pk)


@contextmanager
def fleet_lock(fleet: Fleet) -> Iterator[None]:
    """A transaction that holds the fleet's lock, so that what was validated is still true when saved."""
    with transaction.atomic():
        lock_fleet(fleet)
        yield


def name_taken(name: str, names: Iterable[str]) -> bool:
    """Compares without case, in Python, since SQLite folds case in ASCII only."""
    return name.casefold() in {other.casefold() for other in names}


def with_tablet_number(drivers: QuerySet[Driver], number: str) -> QuerySet[Driver]:
    """The drivers who sign in at a tablet with `number`: their badge, or without one their staff number."""
    return drivers.filter(Q(badge__iexact=number) | Q(badge="", external_id__iexact=number))


def by_external_id(rows: QuerySet[Row], text: str) -> Row | None:
    """The row with this id, or else with one that only differs in what nobody can see."""
    if found := rows.filter(external_id=text).first():
        return found
    wanted = plain_id(text)
    if text.isascii() and " " not in text:  # the usual id, spared the search
        return None
    unusual = rows.filter(Q(external_id=wanted) | Q(external_id__regex="[^ -~]")).values_list(
        "pk", "external_id"
    )
    return next((rows.get(pk=key) for key, stored in unusual if plain_id(stored) == wanted), None)


def check_external_id(text: str, others: QuerySet[Any]) -> None:
    """Refuse an id that would name one of the `others`, or that no address of the API can hold."""
    segments = text.split("/")
    # Clients drop the segments . and .., and the API has a route that ends in /readiness/.
    unreachable = {".", ".."}.intersection(segments) or "readiness" in segments[1:][-1:]
    if unreachable or any(letter < " " for letter in text) or (text and is_blank(text)):
        raise RefusedError("external_id", _("This id cannot be part of a web address. Choose another."))
    with suppress(ValueError):
        if others.filter(pk=UUID(text)).exists():
            raise RefusedError(
                "external_id", _("FitCheck already uses this as the id of another record."), "duplicate"
            )
