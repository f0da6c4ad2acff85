"""Ending work that no worker takes up, since a waiting check or drive is safe from retention."""

from contextlib import suppress
from datetime import datetime, timedelta

from django.utils import timezone

from fitcheck.server.apps.checks import queue as checks
from fitcheck.server.apps.drives import queue as drives
from fitcheck.server.apps.drives.models import BULKY
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.jobs.queue import LeaseLostError

PATIENCE = timedelta(days=7)  # longer than any backlog: by then the queue has no worker
EXPIRED = "No worker analysed it before its data had to be deleted. Tell an admin."


def give_up(fleet: Fleet, arrived_before: datetime) -> None:
    """Fail the fleet's checks and drives that are this old, and have waited untouched for `PATIENCE`."""
    overdue = timezone.now() - PATIENCE
    for check in checks.pending().filter(
        fleet=fleet, received_at__lt=arrived_before, lease_until__lt=overdue
    ):
        with suppress(LeaseLostError):  # a worker has come after all
            checks.of(check).fail(check, EXPIRED)
    drives.close_silent()
    waiting = fleet.drives.filter(received_at__lt=arrived_before, due_at__lt=overdue)
    for drive in waiting.exclude(lease_until__gte=overdue).defer(*BULKY):
        with suppress(LeaseLostError):
            drives.whole.fail(drive, EXPIRED)
