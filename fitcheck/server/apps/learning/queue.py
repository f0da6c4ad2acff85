"""Training runs that wait for a worker."""

from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.models import Status
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.fleets.uniqueness import lock_fleet
from fitcheck.server.apps.learning.models import Run
from fitcheck.server.jobs.broker import enqueue
from fitcheck.server.jobs.queue import Queue

RUNS_KEPT = 10  # a report is about a megabyte
GAVE_UP = "The run was cut short three times. See that the worker has enough memory, then train again."


class RunQueue(Queue[Run]):
    model = Run
    task = "train_models"
    has_work = "lease_until IS NOT NULL"
    lease = timedelta(seconds=60)
    order_field = "created_at"
    on_claim = {"status": Status.RUNNING}

    def give_up(self, row: Run) -> None:
        self.fail(row, GAVE_UP)

    def fail(self, run: Run, failure: str) -> None:
        self.update(run, status=Status.FAILED, lease_until=None, progress="", failure=failure)


runs = RunQueue()


@transaction.atomic
def start(admin: User) -> Run | None:
    """None if the fleet has a run under way."""
    fleet = admin.fleet
    lock_fleet(fleet)
    if fleet.runs.filter(lease_until__isnull=False).exists():
        return None
    run = fleet.runs.create(lease_until=timezone.now())
    fleet.runs.filter(pk__in=list(fleet.runs.values_list("pk", flat=True)[RUNS_KEPT:])).delete()
    record(admin, Act.STARTED_TRAINING, subject=run)
    enqueue(runs.task)
    return run
