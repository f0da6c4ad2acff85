from functools import partial
from uuid import UUID

from celery import shared_task

from fitcheck.server.apps.alerts import outbox
from fitcheck.server.apps.checks import assessment, queue
from fitcheck.server.apps.drives import live, whole
from fitcheck.server.apps.drives import queue as drives
from fitcheck.server.apps.events import outbox as webhooks
from fitcheck.server.apps.learning import job as training
from fitcheck.server.apps.privacy import retention
from workers.background import in_background
from workers.job import Job

# By then a check that hangs has used up its attempts. Its process is killed; a thread cannot be.
TIME_LIMIT_S = (queue.MAX_ATTEMPTS * queue.LEASE).total_seconds()

task = partial(shared_task, base=Job)


@task(name="assess_check", time_limit=TIME_LIMIT_S)
def assess_check(check_id: str) -> None:
    for claim in (queue.claim_overdue, partial(queue.claim, UUID(check_id))):
        if check := claim():
            with queue.attempt(check):
                assessment.assess_check(check)


@task(name="sweep")
def sweep() -> None:
    queue.sweep()


@task(name="watch_drives")
def watch_drives() -> None:
    drives.close_silent()
    in_background("drives-live", partial(drives.drain, live.turn))
    in_background("drives-whole", partial(drives.drain, whole.turn))


@task(name="send_alerts")
def send_alerts() -> None:
    in_background("mail", outbox.drain)


@task(name="send_webhooks")
def send_webhooks() -> None:
    for endpoint_id in webhooks.waiting_endpoints():
        in_background(f"webhook-{endpoint_id}", partial(webhooks.drain, endpoint_id))


@task(name="apply_retention")
def apply_retention() -> None:
    in_background("retention", retention.apply_all)


@task(name="train_models")
def train_models() -> None:
    in_background("training", training.run_due)
