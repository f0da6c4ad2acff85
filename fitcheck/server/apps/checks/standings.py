"""Keeping a large depot's drivers placed ahead of time, so that its board only has to read them.

A change voids the driver's standing in its own transaction, and the census places a driver without a good one
itself. So the board is right whether or not `refresh` runs; it is only slower.
"""

import random
import time
from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import Q
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, Decision, Standing
from fitcheck.server.apps.checks.placing import NOWHERE, Place, places
from fitcheck.server.apps.checks.schedule import changes_of_due
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet
from fitcheck.server.jobs.broker import enqueue

LARGE_DEPOT = 300  # drivers; a smaller depot is placed in less time than its board takes to draw
FEW = 50  # drivers without a good standing, who are not worth a write
LONGEST_KEPT = timedelta(hours=1)  # bounds the harm of a change made behind the product's back
SETTLE_S = 10  # before a new row is filled, for any change that began when there was no row to void
BATCH = 200  # drivers in one transaction, which on SQLite holds the only write lock
PAUSE_S = 0.1  # a writer that waits for SQLite's lock asks again at most this much later


def refresh_soon(depot: Depot) -> None:
    """Beside the request, so that a depot at which nobody looks costs nothing."""
    enqueue("refresh_standings", str(depot.pk))


def refresh(depot: Depot) -> None:
    now_s, drivers = timezone.now().timestamp(), depot.drivers.filter(active=True)
    lapsed = drivers.filter(Q(standing=None) | Q(standing__good_until_s__lte=now_s - SETTLE_S))
    has_row = dict(lapsed.values_list("pk", "standing"))
    new = [Standing(driver_id=pk, good_until_s=now_s) for pk, row in has_row.items() if not row]
    Standing.objects.bulk_create(new, ignore_conflicts=True)
    driver_ids = [pk for pk, row in has_row.items() if row]
    for start in range(0, len(driver_ids), BATCH):
        if start:
            time.sleep(PAUSE_S)
        _renew(depot.fleet_id, driver_ids[start : start + BATCH])


@transaction.atomic
def _renew(fleet_id: UUID, driver_ids: list[UUID]) -> None:
    """Locked first: a change either is seen here, or waits and then voids what is written here."""
    rows = Standing.objects.filter(pk__in=driver_ids).select_for_update(skip_locked=True)
    locked = set(rows.values_list("pk", flat=True))
    # Nothing voids a standing when a check is finished, so none is kept while one is pending.
    locked -= set(Check.objects.filter(lease_until__isnull=False).order_by().values_list("driver", flat=True))
    if not locked:
        return
    now, drivers = timezone.now(), Driver.objects.filter(pk__in=locked)
    # At random, so that a depot's standings do not all lapse together.
    ends = {pk: now + LONGEST_KEPT * random.uniform(0.5, 1) for pk in locked}
    for driver_id, moment in changes_of_due(drivers, now, LONGEST_KEPT):
        ends[driver_id] = min(ends[driver_id], moment)
    found = dict.fromkeys(locked, NOWHERE)
    for driver_id, place, until in places(drivers, Fleet.objects.get(pk=fleet_id), now):
        found[driver_id], ends[driver_id] = place, min(ends[driver_id], until or ends[driver_id])
    Standing.objects.bulk_create(
        [Standing(driver_id=pk, good_until_s=ends[pk].timestamp(), **found[pk]._asdict()) for pk in locked],
        update_conflicts=True,
        unique_fields=["driver"],
        update_fields=["good_until_s", *Place._fields],
    )


def void(*driver_ids: UUID) -> None:
    """Call it in the transaction of the change."""
    Standing.objects.filter(pk__in=driver_ids).update(good_until_s=0)


def void_for_check(instance: Check, **_: Any) -> None:
    void(instance.driver_id)


def void_for_decision(instance: Decision, **_: Any) -> None:
    void(instance.duty_check.driver_id)


def void_for_fleet(instance: Fleet, **_: Any) -> None:
    """The policy says how long a check without a verdict holds."""
    Standing.objects.filter(driver__fleet=instance).update(good_until_s=0)
