"""Keeping the feed's cursors safe when the database has gone back in time.

Readers then hold numbers that the database has forgotten giving out. So a restored feed goes on from a number
that is read off the clock, and is higher than all of those, however often the same backup is restored.
"""

import logging

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.events import feed
from fitcheck.server.apps.events.models import Event, Feed, RefusedCursor, database_identity
from fitcheck.server.apps.fleets.models import ApiKey, Fleet
from fitcheck.server.jobs.outages import put_off_in_outage

logger = logging.getLogger(__name__)

# Far more than a feed can give out. Numbers keep to 15 digits, which a float holds exactly, until 2286.
NUMBERS_PER_S = 100_000
LARGEST_NUMBER = 2**53
REFUSALS_KEPT = 20  # for each API key, which several readers may share


def clock_number() -> int:
    return int(timezone.now().timestamp() * NUMBERS_PER_S)


@transaction.atomic
def skip_ahead(*, restored: bool = False) -> None:
    """Every feed if the database was `restored`, and otherwise those that came from another database."""
    here = database_identity()
    fleets = Fleet.objects.all() if restored else Feed.objects.exclude(database=here)
    for fleet_id in fleets.order_by("pk").values_list("pk", flat=True):
        row = feed.lock(fleet_id)
        if restored or row.database:  # empty after an upgrade from a version that did not record it
            row.last_number = max(row.last_number, clock_number())
            logger.info("The database is a copy, so the feed of fleet %s skips ahead.", fleet_id)
        row.database = here
        row.save()


def check_cursor(key: ApiKey, cursor: int) -> list[int]:
    """Refuse a cursor beyond the feed's end, and go on refusing it when the feed has passed it.

    That guards a reader after a restore that nobody noticed. Returns the cursors refused to this key so far.
    """
    refusals = RefusedCursor.objects.filter(key=key)
    refused = list(refusals.order_by("-id").values_list("number", flat=True))
    if cursor not in refused:
        if cursor <= feed.last_number(key.fleet_id):
            return refused
        if cursor <= LARGEST_NUMBER:
            with put_off_in_outage("noting a refused cursor"):
                RefusedCursor.objects.create(key=key, number=cursor)
                refusals.filter(number__in=refused[REFUSALS_KEPT - 1 :]).delete()
    raise RefusedError("cursor", "This fleet's feed did not give you that number. Start again from 0.")


def allow_again(key: ApiKey, refused: list[int], events: list[Event]) -> None:
    """A reader who is given an event may use its number, even if that was refused before."""
    if given := set(refused).intersection(event.number for event in events):
        RefusedCursor.objects.filter(key=key, number__in=given).delete()
