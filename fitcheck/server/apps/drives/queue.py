"""Drives that wait for analysis.

There are two queues, so that no long job stands ahead of a live alarm. A drive with a `Progress` is in the
live one, and is fed its new chunks. One without is analysed from its start.
"""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from fitcheck.server.apps.drives import episodes
from fitcheck.server.apps.drives.models import BULKY, Drive, DriveStatus, Progress
from fitcheck.server.jobs.broker import Throttled, enqueue
from fitcheck.server.jobs.queue import Queue

SILENCE = timedelta(hours=2)  # longer than a meal break, or a stretch of road without coverage
GAVE_UP = "The drive could not be analysed after several tries. Its data is kept; tell an admin."
HAS_PROGRESS = "EXISTS (SELECT 1 FROM drives_progress WHERE drive_id = drives_drive.id)"


class DriveQueue(Queue[Drive]):
    model = Drive
    order_field = "due_at"

    def loaded(self) -> QuerySet[Drive]:
        return Drive.objects.select_related("progress").defer(*BULKY)

    def release(self, drive: Drive, **changes: Any) -> None:
        self.update(drive, lease_until=None, attempts=0, **changes)


class LiveQueue(DriveQueue):
    task = "watch_drives"
    has_work = f"due_at <= %(now)s AND {HAS_PROGRESS}"
    batch = 25

    def give_up(self, row: Drive) -> None:
        self.start_again(row)

    @transaction.atomic
    def start_again(self, drive: Drive) -> None:
        """Hand a stream over, to be analysed from its start."""
        self.release(drive, due_at=timezone.now())
        Progress.objects.filter(drive=drive).delete()
        enqueue(whole.task)


class WholeQueue(DriveQueue):
    task = "analyse_drive"
    has_work = f"due_at <= %(now)s AND NOT {HAS_PROGRESS}"

    def give_up(self, row: Drive) -> None:
        self.fail(row, GAVE_UP)

    @transaction.atomic
    def fail(self, drive: Drive, message: str) -> None:
        self.release(drive, due_at=None, status=DriveStatus.FAILED, failure=message)
        episodes.cut_short(drive)


live, whole = LiveQueue(), WholeQueue()
held = live.held  # both queues lease the same column
watcher = Throttled(live.task, every_s=0.25)  # one message serves the chunks of many drives


def close_silent() -> None:
    now = timezone.now()
    silent = Drive.objects.filter(closed_at=None, heard_at__lt=now - SILENCE)
    if silent.exists():
        silent.update(closed_at=now, closed_itself=True, status=DriveStatus.ANALYSING, due_at=now)
