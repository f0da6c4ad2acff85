"""Pending training lives in the runs table. A Celery message is only a nudge, and may be lost or repeated."""

from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import F, Q, QuerySet
from django.utils import timezone

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.models import Status
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.fleets.uniqueness import lock_fleet
from fitcheck.server.apps.learning.models import Run
from workers.app import send

LEASE = timedelta(seconds=60)  # renewed every few seconds by a worker that is alive
MAX_ATTEMPTS = 3  # so that a run which kills its worker cannot do so for ever
RUNS_KEPT = 10  # a report is about a megabyte
GAVE_UP = "The run was cut short three times. See that the worker has enough memory, then train again."


class LeaseLostError(Exception):
    """Another worker has taken the run over."""


def pending() -> QuerySet[Run]:
    return Run.objects.filter(lease_until__isnull=False)


@transaction.atomic
def start(admin: User) -> Run | None:
    """None if the fleet has a run under way."""
    fleet = admin.fleet
    lock_fleet(fleet)
    if pending().filter(fleet=fleet).exists():
        return None
    run = fleet.runs.create(lease_until=timezone.now())
    fleet.runs.filter(pk__in=list(fleet.runs.values_list("pk", flat=True)[RUNS_KEPT:])).delete()
    record(admin, Act.STARTED_TRAINING, subject=run)
    transaction.on_commit(lambda: send("train_models"))
    return run


def due() -> QuerySet[Run]:
    """Runs that wait for a worker, or have lost theirs."""
    return pending().filter(Q(status=Status.QUEUED) | Q(lease_until__lte=timezone.now()))


def claim() -> Run | None:
    """Take the run that has waited longest."""
    due().filter(attempts__gte=MAX_ATTEMPTS).update(status=Status.FAILED, failure=GAVE_UP, lease_until=None)
    for run in due().filter(attempts__lt=MAX_ATTEMPTS).select_related("fleet").order_by("created_at"):
        untouched = due().filter(pk=run.pk, attempts=run.attempts)
        lease_until = timezone.now() + LEASE
        if untouched.update(status=Status.RUNNING, attempts=F("attempts") + 1, lease_until=lease_until):
            run.attempts += 1
            return run
    return None


def renew(run: Run, progress: str) -> None:
    _update(run, progress=progress, lease_until=timezone.now() + LEASE)


def retry(run: Run) -> None:
    _update(run, status=Status.QUEUED, progress="")


def finish(run: Run, **results: Any) -> None:
    _update(run, status=Status.DONE, lease_until=None, progress="", **results)


def fail(run: Run, failure: str) -> None:
    _update(run, status=Status.FAILED, lease_until=None, progress="", failure=failure)


def _update(run: Run, **fields: Any) -> None:
    """The count of attempts tells this worker's claim from a later one."""
    if not pending().filter(pk=run.pk, attempts=run.attempts).update(**fields):
        raise LeaseLostError
