"""Deleting what has outlived its period. It can be stopped anywhere, and run by several workers at once."""

import time
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.db import transaction
from django.db.models import Exists, Model, OuterRef, QuerySet, Subquery
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.audit import expiry as audit
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.checks.models import (
    BaselineAction,
    BaselineChange,
    Check,
    Duty,
    Readiness,
    Shift,
    TrackerPeriod,
    Upload,
)
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.drives.models import Chunk, Drive, DriveFile
from fitcheck.server.apps.events.models import Delivery, Event
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.apps.idempotency.models import KEPT_FOR, IdempotentReply
from fitcheck.server.apps.privacy import secure_delete, stalled
from fitcheck.server.apps.privacy.models import Retention

# These are copies and working records, so no fleet has a reason to keep them longer.
SIGN_IN_DAYS = 1  # far longer than a lock-out
ALERT_DAYS = EVENT_DAYS = 30
SHIFT_DAYS = DUTY_DAYS = 90
TRACKER_DAYS = 30
RETRY_DAYS = 2  # how much longer an event stays while it is being sent; the retries take just over a day
FIXED_PERIODS = (
    (_("Planned shifts"), SHIFT_DAYS),
    (_("Duty logs"), DUTY_DAYS),
    (_("Sleep and wear times from trackers"), TRACKER_DAYS),
    (_("Events and webhook logs"), EVENT_DAYS),
    (_("Records of e-mail alerts"), ALERT_DAYS),
    (_("Stored API replies"), KEPT_FOR.days),
)

ROWS_PER_SEARCH = 5000
ROWS_PER_BATCH = 100
RECORDINGS_PER_BATCH = 5  # each may be megabytes, all of which are overwritten
CHUNKS_PER_BATCH = 900  # a drive has thousands, and nothing refers to them
BATCH_SIZES = {Upload: RECORDINGS_PER_BATCH, DriveFile: RECORDINGS_PER_BATCH, Chunk: CHUNKS_PER_BATCH}
PAUSE_S = 0.1  # a writer that waits for SQLite's lock asks again at most this much later
TURN_S = 10.0  # how long one task deletes before it enqueues the rest


def apply_some() -> bool:
    """Delete expired rows for up to `TURN_S`. False if there may be more to delete."""
    until_s = time.monotonic() + TURN_S
    for place, (model, keys) in enumerate(batch for rows in _expired() for batch in _batches(rows)):
        if place:
            if time.monotonic() > until_s:
                return False
            time.sleep(PAUSE_S)
        _delete(model, keys)
    transaction.on_commit(secure_delete.flush)
    return True


def _expired() -> Iterator[QuerySet]:
    now = timezone.now()
    for fleet in Fleet.objects.all():
        retention = Retention.of(fleet)
        stalled.give_up(fleet, arrived_before=now - timedelta(days=retention.recording_days))
        # Marked first, or a late chunk could have a drive analysed again from what is left of it.
        drives_with_expired_intervals(retention, now).update(intervals_deleted=True)
        yield from expired_in_fleet(retention, now)
    yield from expired_everywhere(now)


def expired_checks(retention: Retention, now: datetime) -> QuerySet[Check]:
    return _finished_before(retention, now - timedelta(days=retention.check_days))


def expired_recordings(retention: Retention, now: datetime) -> QuerySet[Upload]:
    """Searched from the recordings, since most old checks have long lost theirs."""
    checks = _finished_before(retention, now - timedelta(days=retention.recording_days))
    its_check = Subquery(checks.filter(pk=OuterRef("pk")).order_by().values("pk"))
    return Upload.objects.alias(expired=its_check).filter(expired__isnull=False)


def expired_drives(retention: Retention, now: datetime) -> QuerySet[Drive]:
    return _drives_before(retention, now - timedelta(days=retention.check_days))


def drives_with_expired_intervals(retention: Retention, now: datetime) -> QuerySet[Drive]:
    drives = _drives_before(retention, now - timedelta(days=retention.recording_days))
    return drives.filter(intervals_deleted=False)


def expired_in_fleet(retention: Retention, now: datetime) -> list[QuerySet]:
    shifts_until = now - timedelta(days=SHIFT_DAYS)
    marked = Drive.objects.filter(fleet=retention.fleet_id, intervals_deleted=True)
    return [
        Chunk.objects.filter(drive__in=marked),
        DriveFile.objects.filter(drive__in=marked),
        expired_drives(retention, now),
        expired_recordings(retention, now),
        expired_checks(retention, now),
        _spent_baseline_changes(retention, now),
        Shift.objects.filter(fleet=retention.fleet_id, start__lt=shifts_until, end__lt=shifts_until),
        Duty.objects.filter(fleet=retention.fleet_id, start__lt=now - timedelta(days=DUTY_DAYS)),
        TrackerPeriod.objects.filter(
            driver__fleet=retention.fleet_id, start__lt=now - timedelta(days=TRACKER_DAYS)
        ),
    ]


def expired_everywhere(now: datetime) -> list[QuerySet]:
    events_until = now - timedelta(days=EVENT_DAYS)
    retries_until = events_until - timedelta(days=RETRY_DAYS)
    being_sent = Delivery.objects.filter(
        due_at__isnull=False, endpoint__active=True, event__created_at__gte=retries_until
    )
    return [
        IdempotentReply.objects.filter(created_at__lt=now - KEPT_FOR),
        Alert.objects.filter(created_at__lt=now - timedelta(days=ALERT_DAYS)),
        Event.objects.filter(created_at__lt=events_until).exclude(pk__in=being_sent.values("event")),
        Delivery.objects.filter(created_at__lt=events_until).exclude(pk__in=being_sent.values("pk")),
        AccessAttempt.objects.filter(attempt_time__lt=now - timedelta(days=SIGN_IN_DAYS)),
        Session.objects.filter(expire_date__lt=now),
        audit.expired(now),
    ]


def _finished_before(retention: Retention, cutoff: datetime) -> QuerySet[Check]:
    return Check.objects.filter(fleet=retention.fleet_id, received_at__lt=cutoff, lease_until=None)


def _drives_before(retention: Retention, cutoff: datetime) -> QuerySet[Drive]:
    finished = Drive.objects.filter(fleet=retention.fleet_id, closed_at__isnull=False, due_at=None)
    return finished.filter(received_at__lt=cutoff)


def _spent_baseline_changes(retention: Retention, now: datetime) -> QuerySet[BaselineChange]:
    """Expired changes, except one with older checks or drives still stored, or an exemption in force."""
    earlier = Check.objects.filter(driver=OuterRef("driver"), at__lt=OuterRef("created_at"))
    earlier_drives = Drive.objects.filter(driver=OuterRef("driver"), started_at__lt=OuterRef("created_at"))
    return BaselineChange.objects.filter(
        ~Exists(earlier),
        ~Exists(earlier_drives),
        driver__fleet=retention.fleet_id,
        created_at__lt=now - timedelta(days=retention.check_days),
    ).exclude(action=BaselineAction.EXEMPT, driver__heart_exempt=True)


@transaction.atomic
def _delete(model: type[Model], keys: list[Any]) -> None:
    if model is Entry:
        audit.delete_expired(keys)
        return
    batch = model._default_manager.filter(pk__in=keys).order_by("pk")
    if model is Check:  # this locks drivers, which always comes before locking their checks
        readiness.invalidate(Readiness.objects.filter(latest__in=keys))
    # Locked first, or PostgreSQL would let a new row refer to one that is on its way out.
    list(batch.select_for_update().values_list("pk"))
    batch.only("pk").delete()


def _batches(rows: QuerySet) -> Iterator[tuple[type[Model], list[object]]]:
    """The search is the slow part, so it is done outside the write lock."""
    size = BATCH_SIZES.get(rows.model, ROWS_PER_BATCH)
    while keys := list(rows.order_by().values_list("pk", flat=True)[:ROWS_PER_SEARCH]):
        for start in range(0, len(keys), size):
            yield rows.model, keys[start : start + size]
