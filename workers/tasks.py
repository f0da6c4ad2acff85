"""Each task does one bounded piece of work, and enqueues itself again if more is due."""

from functools import partial
from typing import Any

from celery import Task, shared_task
from django.db import close_old_connections

from fitcheck.server.apps.alerts import outbox as alerts
from fitcheck.server.apps.checks import assessment
from fitcheck.server.apps.checks import queue as checks
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.connections import queue as services
from fitcheck.server.apps.connections import sync, tracker_sync
from fitcheck.server.apps.drives import live, whole
from fitcheck.server.apps.drives import queue as drives
from fitcheck.server.apps.events import outbox as webhooks
from fitcheck.server.apps.learning import job as training
from fitcheck.server.apps.learning.queue import runs
from fitcheck.server.apps.privacy import retention
from fitcheck.server.apps.status import heartbeats
from fitcheck.server.jobs import pooling
from fitcheck.server.jobs.broker import enqueue
from fitcheck.server.jobs.outages import put_off_in_outage
from fitcheck.server.ops.backups import daily
from fitcheck.server.pages.connections import roster

# Celery kills a process of the quick pool after this long. Slow tasks run in another process, and have the
# deadlines of their child processes and sockets. It is generous because a task may be waiting out an outage.
QUICK_TIME_LIMIT_S = 300


class Job(Task):
    """Treats its connection as a request does: replaced once it has broken, and handed back at the end."""

    def __call__(self, *args: Any, **kwargs: Any) -> None:
        with put_off_in_outage(self.name):
            close_old_connections()
            try:
                self.run(*args, **kwargs)
            finally:
                pooling.release()


task = partial(shared_task, base=Job)


@task(name="assess_check", time_limit=QUICK_TIME_LIMIT_S)
def assess_check(_check_id: str | None = None) -> None:
    """Messages from FitCheck 0.1 name a check. The queue decides which is next."""
    checks.small.run(assessment.assess_check)


@task(name="assess_large_check")
def assess_large_check() -> None:
    checks.large.run(assessment.assess_check)


@task(name="sweep", time_limit=QUICK_TIME_LIMIT_S)
def sweep() -> None:
    drives.close_silent()
    for queue in (checks.large, checks.small, drives.live, drives.whole, alerts.queue, webhooks.queue, runs):
        queue.sweep()
    services.sweep()
    heartbeats.note_scheduler()


@task(name="refresh_readiness", time_limit=QUICK_TIME_LIMIT_S)
def refresh_readiness() -> None:
    if readiness.refresh_lapsed():
        enqueue("refresh_readiness")


@task(name="watch_drives", time_limit=QUICK_TIME_LIMIT_S)
def watch_drives() -> None:
    live.turn()


@task(name="analyse_drive")
def analyse_drive() -> None:
    whole.turn()


@task(name="send_alerts")
def send_alerts() -> None:
    alerts.queue.run(alerts.send)


@task(name="send_webhooks")
def send_webhooks() -> None:
    webhooks.send_next()


@task(name="sync_connection")
def sync_connection() -> None:
    services.connections.run(partial(sync.sync_connection, import_roster=roster.import_unattended))


@task(name="sync_tracker")
def sync_tracker() -> None:
    services.trackers.run(tracker_sync.sync_tracker)


@task(name="revoke_tracker")
def revoke_tracker() -> None:
    services.revocations.run(tracker_sync.revoke)


@task(name="apply_retention")
def apply_retention() -> None:
    if not retention.apply_some():
        enqueue("apply_retention")


@task(name="take_daily_backup")
def take_daily_backup() -> None:
    daily.take_if_due()


@task(name="train_models")
def train_models() -> None:
    runs.run(training.train)
