"""Pending work lives in the drives table. A Celery message is only a nudge, and may be lost or repeated.

There are two lanes, so that no long job stands ahead of a live alarm. A drive with a `Progress` is in the
live lane, and is fed its new chunks. One without is analysed from its start.
"""

import time
import uuid
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, F, OuterRef, Q, QuerySet
from django.utils import timezone

from fitcheck.server.apps.drives.models import BULKY, Drive, DriveStatus, Progress
from workers.app import send

LEASE = timedelta(seconds=20)  # as for a check
MAX_ATTEMPTS = 3  # so that a file which kills its worker cannot do so for ever
SILENCE = timedelta(hours=2)  # longer than a meal break, or a stretch of road without coverage
# A worker that has had work looks for more by itself, so most chunks need no message of their own.
NUDGE_EVERY_S = 1.0
LINGER_S = 3.0
POLL_S = 0.25

_nudged_at = float("-inf")


def nudge(*, always: bool = False) -> None:
    global _nudged_at
    if always or time.monotonic() - _nudged_at >= NUDGE_EVERY_S:
        _nudged_at = time.monotonic()
        send("watch_drives")


def due(*, live: bool) -> QuerySet[Drive]:
    now = timezone.now()
    has_progress = Exists(Progress.objects.filter(drive=OuterRef("pk")))
    free = Q(lease_until=None) | Q(lease_until__lte=now)
    return Drive.objects.filter(has_progress if live else ~has_progress, free, due_at__lte=now)


def claim(*, live: bool, most: int) -> list[Drive]:
    """Take the drives that have waited longest, of those that no other worker has."""
    waiting = due(live=live).order_by("due_at")
    if not waiting.exists():  # an idle worker takes no write lock
        return []
    with transaction.atomic():
        keys = list(
            waiting.select_for_update(skip_locked=True, no_key=True).values_list("pk", flat=True)[:most]
        )
        taken = Drive.objects.filter(pk__in=keys)
        taken.update(lease=uuid.uuid4(), lease_until=timezone.now() + LEASE, attempts=F("attempts") + 1)
        return list(taken.select_related("progress").defer(*BULKY).order_by("due_at"))


def held(drive: Drive) -> QuerySet[Drive]:
    """The drive's row, unless it has been erased or another worker has taken it over."""
    return Drive.objects.filter(pk=drive.pk, lease=drive.lease)


def renew(drive: Drive) -> bool:
    return bool(held(drive).update(lease_until=timezone.now() + LEASE))


def drain(turn: Callable[[], bool]) -> None:
    """Take turns until there has been nothing to do for a while."""
    until = 0.0
    while (worked := turn()) or time.monotonic() < until:
        if worked:
            until = time.monotonic() + LINGER_S
        else:
            time.sleep(POLL_S)


def expire_leases() -> None:
    """For a start-up that knows the earlier workers are gone."""
    Drive.objects.filter(due_at__isnull=False).update(lease=None, lease_until=None)


def close_silent() -> None:
    now = timezone.now()
    silent = Drive.objects.filter(closed_at=None, heard_at__lt=now - SILENCE)
    if silent.exists():
        silent.update(closed_at=now, closed_itself=True, status=DriveStatus.ANALYSING, due_at=now)
