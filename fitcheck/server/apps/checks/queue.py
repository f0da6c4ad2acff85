"""Checks that wait for a verdict. Large recordings have their own queue, so that no other waits for them."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet

from fitcheck.server.apps.checks.models import Check, Status, Upload
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.signals import check_finished
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.jobs import sql
from fitcheck.server.jobs.queue import Queue

# Two minutes of every channel of a laboratory amplifier, as text, are about 5 MB and compress to 1.5.
LARGE_BYTES, LARGE_DEFLATED_BYTES = 8 * 2**20, 2 * 2**20
GAVE_UP = (
    "The check could not be assessed after several tries. Record again; if it fails again, tell an admin."
)


def pending() -> QuerySet[Check]:
    return Check.objects.filter(lease_until__isnull=False)


class CheckQueue(Queue[Check]):
    model = Check
    order_field = "received_at"
    on_claim = {"status": Status.RUNNING}

    def __init__(self, task: str, size: str, turn_s: float = 0) -> None:
        super().__init__()
        self.task, self.turn_s = task, turn_s
        # A driver's checks go in time order, so the baseline does not depend on which worker is first.
        self.has_work = f"""lease_until IS NOT NULL AND {size} AND NOT EXISTS (
            SELECT 1 FROM checks_check earlier WHERE earlier.driver_id = checks_check.driver_id
            AND earlier.at < checks_check.at AND earlier.lease_until IS NOT NULL)"""

    def load(self, keys: list[Any], lease_until: datetime) -> list[Check]:
        source = """FROM checks_check JOIN fleets_fleet ON fleets_fleet.id = fleet_id
            LEFT JOIN checks_upload ON duty_check_id = checks_check.id
            WHERE checks_check.id IN (%(keys)s) AND lease_until = %(lease_until)s"""
        return sql.select((Check, Fleet, Upload), source, keys=keys, lease_until=lease_until)

    def give_up(self, row: Check) -> None:
        self.fail(row, GAVE_UP)

    @transaction.atomic
    def fail(self, check: Check, failure: str) -> None:
        readiness.lock(check.driver_id)
        self.update(check, status=Status.FAILED, failure=failure, lease_until=None, fingerprint=None)
        check_finished.send(Check, check=check)
        readiness.refresh(check.driver_id)


small = CheckQueue("assess_check", "large IS NULL", turn_s=0.5)
large = CheckQueue("assess_large_check", "large")


def of(check: Check) -> CheckQueue:
    return large if check.large else small
