"""Checks that wait for a verdict. Large recordings have their own queue, so that no other waits for them."""

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet

from fitcheck.server.apps.checks.models import Check, Status
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.signals import check_finished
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

    def __init__(self, task: str, size: Q) -> None:
        super().__init__()
        self.task, self._size = task, size

    def pending(self) -> QuerySet[Check]:
        """A driver's checks go in time order, so the baseline does not depend on which worker is first."""
        earlier = pending().filter(driver=OuterRef("driver"), at__lt=OuterRef("at"))
        return pending().filter(self._size, ~Exists(earlier))

    def loaded(self) -> QuerySet[Check]:
        return Check.objects.select_related("fleet", "upload")

    def give_up(self, row: Check) -> None:
        self.fail(row, GAVE_UP)

    @transaction.atomic
    def fail(self, check: Check, failure: str) -> None:
        readiness.lock(check.driver_id)
        self.update(check, status=Status.FAILED, failure=failure, lease_until=None, fingerprint=None)
        check_finished.send(Check, check=check)
        readiness.refresh(check.driver_id)


small = CheckQueue("assess_check", Q(large=None))
large = CheckQueue("assess_large_check", Q(large=True))


def of(check: Check) -> CheckQueue:
    return large if check.large else small
