"""Accepting a drive and its chunks. Each is stored before it is acknowledged."""

import sys
import uuid
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.intake import CLOCK_SKEW
from fitcheck.server.apps.checks.models import Check, Kind
from fitcheck.server.apps.drives import queue, switch
from fitcheck.server.apps.drives.models import BULKY, Chunk, Drive, DriveFile, DriveStatus, Progress, Source
from fitcheck.server.apps.drives.series import LONGEST_S
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs.broker import enqueue

MAX_CHUNKS = LONGEST_S  # one a second
MAX_CHUNK_INTERVALS = 2000  # about half an hour
MAX_INTERVAL_MS = 65_535  # about the most that a Bluetooth strap can report
EARLIEST_YEAR = 2000  # an earlier date is a clock that was never set


def open_drive(driver: Driver, started_at: datetime | None = None, token: uuid.UUID | None = None) -> Drive:
    """Open a streamed drive. The same `token` gives the same drive."""
    drive = prepare(driver, started_at)
    if token is not None:
        drive.id = uuid.uuid5(driver.id, str(token))
    with transaction.atomic():
        Driver.objects.select_for_update(no_key=True).get(pk=driver.pk)  # serialises concurrent retries
        return Drive.objects.filter(pk=drive.id).first() or store(drive)


def prepare(driver: Driver, started_at: datetime | None) -> Drive:
    _require_watchable(driver)
    now = timezone.now()
    started_at = started_at or now
    if timezone.is_naive(started_at):
        started_at = started_at.replace(tzinfo=driver.depot.zone)
    if started_at.year < EARLIEST_YEAR or started_at > now + CLOCK_SKEW:
        message = _("The start is in the future or long ago. Without an offset it is read as %(zone)s time.")
        raise RefusedError("started_at", message % {"zone": driver.depot.time_zone})
    check = _check_before(driver, started_at)
    return Drive(
        fleet=driver.fleet, depot=driver.depot, driver=driver, duty_check=check, started_at=started_at
    )


@transaction.atomic
def store(drive: Drive, file: DriveFile | None = None) -> Drive:
    if file:
        drive.source, drive.status = Source.FILE, DriveStatus.ANALYSING
        drive.closed_at = drive.due_at = timezone.now()
    drive.save(force_insert=True)
    if file:
        file.drive = drive
        file.save(force_insert=True)
        enqueue(queue.whole.task)
    else:
        Progress.objects.create(drive=drive)
    return drive


def add_chunk(
    drive: Drive, number: int, rr_ms: Sequence[float], start_s: float | None = None, after_gap: bool = False
) -> bool:
    """Store a chunk, and return whether it is new. A repeat with the same content changes nothing.

    Numbers count from 0 and may come in any order, also after the close. `start_s` is when the first interval
    began. A chunk follows the one before, unless `after_gap` is set or `start_s` is some seconds later.
    """
    _validate(number, rr_ms, start_s)
    _require_watchable(drive.driver)
    content = {"rr_ms": [float(each) for each in rr_ms], "start_s": start_s, "after_gap": bool(after_gap)}
    length_s = sum(rr_ms) / 1000
    with transaction.atomic():
        locked = _lock(drive)
        if number < locked.chunks_expected and _is_repeat(locked, number, content):
            return False
        _require_room(locked, number, max(locked.received_s, start_s or 0) + length_s)
        now = timezone.now()
        Chunk.objects.create(drive=locked, number=number, received_at=now, **content)
        # A drive that closed itself in a long silence was not over after all.
        resumed = locked.closed_itself and number >= locked.chunks_expected
        Drive.objects.filter(pk=drive.pk).update(
            chunks_received=F("chunks_received") + 1,
            chunks_expected=max(locked.chunks_expected, number + 1),
            received_s=locked.received_s + length_s,
            heard_at=now,
            due_at=min(locked.due_at or now, now),
            status=DriveStatus.OPEN if locked.is_open or resumed else DriveStatus.ANALYSING,
        )
        if resumed:
            Drive.objects.filter(pk=drive.pk).update(closed_at=None, closed_itself=False)
        queue.watcher.enqueue()
    return True


def close_drive(drive: Drive, chunks: int | None = None) -> None:
    """`chunks` is how many were sent. Safe to repeat, and allowed with watching off: it takes no data."""
    with transaction.atomic():
        locked = _lock(drive)
        if chunks is not None and locked.source == Source.STREAM:
            _declare(locked, chunks)
        if locked.is_open:
            locked.status = DriveStatus.ANALYSING
            locked.closed_at = locked.due_at = timezone.now()
            queue.watcher.enqueue()
        locked.closed_itself = False
        locked.save()
    drive.refresh_from_db()


def _lock(drive: Drive) -> Drive:
    if locked := Drive.objects.select_for_update(no_key=True).defer(*BULKY).filter(pk=drive.pk).first():
        return locked
    raise RefusedError("drive", _("This drive has been deleted."), "not_found")


def _declare(drive: Drive, chunks: int) -> None:
    most = drive.chunks_expected if drive.chunks_declared else MAX_CHUNKS
    if not (_is_number(chunks, drive.chunks_expected, most) and isinstance(chunks, int)):
        message = _("Give the number of chunks sent. This drive is known to have %(count)d.")
        raise RefusedError("chunks", message % {"count": drive.chunks_expected})
    drive.chunks_expected, drive.chunks_declared = chunks, True


def _check_before(driver: Driver, started_at: datetime) -> Check | None:
    since = started_at - timedelta(hours=driver.fleet.policy.valid_hours)
    return driver.checks.filter(kind=Kind.PRE_SHIFT, at__range=(since, started_at)).first()


def _require_watchable(driver: Driver) -> None:
    switch.require_on(driver.fleet)
    if not driver.active:
        raise RefusedError("driver", _("This driver is deactivated. Ask an admin."), "driver_inactive")
    if driver.heart_exempt:
        message = _("This driver is exempt from heart recordings, so their drives are not watched.")
        raise RefusedError("driver", message, "heart_exempt")


def _is_repeat(drive: Drive, number: int, content: dict[str, Any]) -> bool:
    stored = drive.chunks.filter(number=number).values(*content).first()
    if stored and stored != content:
        message = _("Chunk %(number)d is already stored with other content. Give new beats a new number.")
        raise RefusedError("number", message % {"number": number}, "chunk_conflict")
    return bool(stored)


def _require_room(drive: Drive, number: int, end_s: float) -> None:
    if drive.source == Source.FILE:
        message = _("This drive was uploaded as a file, and takes no chunks.")
    elif drive.intervals_deleted:
        message = _("This drive's intervals have passed their retention period, so it takes no more.")
    elif drive.chunks_declared and number >= drive.chunks_expected:
        message = _("This drive was closed with fewer chunks. Open a new drive.")
    elif end_s > LONGEST_S:
        message = _("A drive may last 14 hours. Open a new drive.")
    else:
        return
    raise RefusedError("number", message, "drive_closed")


def _validate(number: Any, rr_ms: Any, start_s: Any) -> None:
    if not (_is_number(number, 0, MAX_CHUNKS - 1) and isinstance(number, int)):
        raise RefusedError("number", _("Number the chunks from 0 to %(last)d.") % {"last": MAX_CHUNKS - 1})
    if not isinstance(rr_ms, list | tuple) or len(rr_ms) > MAX_CHUNK_INTERVALS:
        message = _("Send a list of at most %(count)d intervals.") % {"count": MAX_CHUNK_INTERVALS}
        raise RefusedError("rr_ms", message)
    if not all(_is_number(each, 0, MAX_INTERVAL_MS) for each in rr_ms):
        message = _("Each interval is a number of milliseconds, from 0 to %(most)d.")
        raise RefusedError("rr_ms", message % {"most": MAX_INTERVAL_MS})
    if start_s is not None and not _is_number(start_s, 0, sys.float_info.max):
        raise RefusedError("start_s", _("Give the seconds since the start of the drive."))


def _is_number(value: Any, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high
