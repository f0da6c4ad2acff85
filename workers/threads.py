"""Celery workers as threads of this process: one worker for each queue, so that none waits for another."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from celery.beat import Service
from celery.worker import state
from django.conf import settings

from fitcheck.server.apps.alerts.outbox import retry_unsent
from fitcheck.server.jobs import pooling
from fitcheck.server.jobs.broker import enqueue
from fitcheck.server.jobs.outages import put_off_in_outage
from fitcheck.server.jobs.queue import stopping
from workers import heartbeat
from workers.app import make_app

THREADS = {
    "checks": 2,  # one judges while the other waits for its reader
    "webhooks": 16,  # a receiver that hangs holds one, and a fleet has at most ten receivers
}
STOP_WITHIN_S = 30  # longer than a webhook's or a mail's timeout, and shorter than an init system waits


@contextmanager
def running(
    queues: Iterable[str], *, scheduler: bool, others: heartbeat.Workers | None = None
) -> Iterator[None]:
    """On the way out, short tasks are finished and long ones are handed back to their queues.

    `others` are workers that the caller has started, whose heartbeats go out with these.
    """
    workers = {queue: _start_worker(queue) for queue in queues}
    heartbeat.start({**workers, **(others or {})})
    if "mail" in workers:
        with put_off_in_outage("taking up unsent alerts"):
            retry_unsent()
        pooling.release()
    if scheduler:
        app = make_app()
        beat = Service(app, scheduler_cls=app.conf.beat_scheduler)  # its own default writes files
        threading.Thread(target=beat.start, name="scheduler", daemon=True).start()
        enqueue("sweep")  # or the admin's page would miss the scheduler until its first turn
    try:
        yield
    finally:
        stopping.set()
        state.should_stop = 0  # the exit status; Celery's loops look at it between messages
        until_s = time.monotonic() + STOP_WITHIN_S
        for worker in workers.values():
            worker.join(max(0, until_s - time.monotonic()))


def _start_worker(queue: str) -> threading.Thread:
    threads = THREADS.get(queue, 1)
    # Celery keeps the choice of queues on the app, so each worker needs an app of its own. Without its event
    # loop, which a process has only one of, Celery stalls for seconds whenever a prefetch limit is reached.
    app = make_app(worker_prefetch_multiplier=0)
    if not settings.REDIS_URL:
        app.conf.broker_transport = "workers.in_process:Transport"
    worker = app.WorkController(
        hostname=f"{queue}@threads",
        queues=[queue],
        pool_cls="threads" if threads > 1 else "solo",
        concurrency=threads,
        use_eventloop=False,
        without_heartbeat=True,
        without_mingle=True,
        without_gossip=True,
    )
    thread = threading.Thread(target=worker.start, name=f"worker-{queue}", daemon=True)
    thread.start()
    return thread
