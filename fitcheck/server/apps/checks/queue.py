"""Pending work lives in the checks table. A Celery message is only a nudge, and may be lost or repeated."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from uuid import UUID

from django.db import connection, transaction
from django.db.models import Exists, F, OuterRef, QuerySet, Value
from django.db.models.functions import Least
from django.utils import timezone

from fitcheck import prepared
from fitcheck.server.apps.checks.models import Check, Status
from fitcheck.server.apps.checks.signals import check_finished
from fitcheck.server.jobs.outages import outage_behind, put_off_in_outage
from workers.app import send, unread
from workers.background import in_background

logger = logging.getLogger(__name__)

TASK = "assess_check"
LEASE = timedelta(seconds=20)  # with a sweep every 5 s, a check lost with its worker restarts within 30 s
NUDGE_AGAIN_AFTER = timedelta(seconds=10)  # a queued check is overdue after this
MAX_ATTEMPTS = 3  # so that a file which kills its worker cannot do so for ever
SWEEP_BATCH = 2000
REFUND_AGAIN_S = 1.0
GAVE_UP = (
    "The check could not be assessed after several tries. Record again; if it fails again, tell an admin."
)


def pending() -> QuerySet[Check]:
    return Check.objects.filter(lease_until__isnull=False)


def nudge(check_id: UUID) -> bool:
    return send(TASK, str(check_id))


def _ready() -> QuerySet[Check]:
    """A driver's checks go in time order, so concurrent uploads give the same baseline as orderly ones."""
    earlier = pending().filter(driver=OuterRef("driver"), at__lt=OuterRef("at"))
    return Check.objects.filter(~Exists(earlier), status=Status.QUEUED)


def _overdue(now: datetime) -> QuerySet[Check, UUID]:
    return _ready().filter(lease_until__lte=now).order_by("lease_until").values_list("id", flat=True)


@prepared.select
def _longest_overdue(now: datetime) -> QuerySet[Check, UUID]:
    return _overdue(now)[:1]


@prepared.update
def _take(check_id: UUID, until: datetime) -> prepared.Change:
    changes = {"status": Status.RUNNING, "attempts": F("attempts") + 1, "lease_until": until}
    return _ready().filter(pk=check_id), changes


@prepared.select
def _with_fleet(check_id: UUID) -> QuerySet[Check]:
    return Check.objects.select_related("fleet").filter(pk=check_id)


@prepared.select
def _waiting(driver_id: UUID) -> QuerySet[Check, tuple[UUID, datetime]]:
    return pending().filter(driver_id=driver_id).order_by("at").values_list("id", "at")


def claim(check_id: UUID) -> Check | None:
    """Take a queued check, unless another worker has it or the driver has an earlier one pending."""
    return next(iter(_with_fleet(check_id)), None) if _take(check_id, timezone.now() + LEASE) else None


def claim_overdue() -> Check | None:
    """Take the check that has waited longest past its time, so that a lost one does not go to the back."""
    late = _longest_overdue(timezone.now())
    return claim(late[0]) if late else None


def nudge_next(check: Check) -> None:
    """Wake the checks that were waiting behind this one."""
    waiting = _waiting(check.driver_id)
    for check_id, at in waiting:
        if at == waiting[0][1]:
            nudge(check_id)


@contextmanager
def attempt(check: Check) -> Iterator[None]:
    """Around the work on a claimed check. An outage is not the check's fault, so it costs no attempt."""
    try:
        yield
    except Exception as error:
        if outage_behind(error):
            in_background(f"refund-{check.pk}-{check.lease_until}", partial(_refund, check.pk))
        raise


def _refund(check_id: UUID) -> None:
    """The lease stays, so that the next try comes after a pause."""
    while True:
        with put_off_in_outage(f"giving check {check_id} its attempt back"):
            pending().filter(pk=check_id, attempts__gt=0).update(attempts=F("attempts") - 1)
            return
        connection.close()
        time.sleep(REFUND_AGAIN_S)


def expire_leases() -> None:
    """For a start-up that knows the earlier workers are gone."""
    pending().update(lease_until=_place_in_line())


def sweep() -> None:
    """Requeue what a worker lost, give up on what keeps failing, and replace nudges that were lost."""
    expired = pending().filter(lease_until__lte=timezone.now())
    for check_id in list(expired.filter(attempts__gte=MAX_ATTEMPTS).values_list("id", flat=True)):
        _give_up(expired.filter(pk=check_id, attempts__gte=MAX_ATTEMPTS), check_id)
    lost = expired.filter(status=Status.RUNNING, attempts__lt=MAX_ATTEMPTS)
    tries = list(lost.order_by("lease_until").values_list("id", "attempts"))
    # Last tries start one to a sweep. A file that kills a whole worker then takes no other check with it.
    last = [check_id for check_id, attempts in tries if attempts == MAX_ATTEMPTS - 1]
    if again := [check_id for check_id, _ in tries if check_id not in last[1:]]:
        lost.filter(pk__in=again).update(status=Status.QUEUED, lease_until=_place_in_line())
    # Any message serves an overdue check, so a backlog needs no more of them than it has.
    if waiting := list(_overdue(timezone.now())[:SWEEP_BATCH]):
        for check_id in waiting[unread(TASK) :]:
            nudge(check_id)


def _place_in_line() -> Least:
    return Least("received_at", Value(timezone.now()))


@transaction.atomic
def _give_up(row: QuerySet[Check], check_id: UUID) -> None:
    if row.update(status=Status.FAILED, failure=GAVE_UP, lease_until=None):
        logger.error("Gave up on check %s after %d attempts", check_id, MAX_ATTEMPTS)
        check = Check.objects.get(pk=check_id)
        check_finished.send(Check, check=check)
        transaction.on_commit(partial(nudge_next, check))
