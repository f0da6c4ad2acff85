"""Real Celery workers and the scheduler as threads of the web process, for a single machine."""

import threading

from celery.beat import Service

from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.drives import queue as drives
from fitcheck.server.jobs.outages import put_off_in_outage
from workers.app import make_app
from workers.schedule import QUEUES


def start() -> None:
    # The broker died with the last process, and so did whoever held a lease.
    with put_off_in_outage("taking up unfinished work"):
        queue.expire_leases()
        drives.expire_leases()
        queue.sweep()
    for name in QUEUES:
        # Celery keeps the choice of queues on the app, so each worker needs an app of its own.
        worker = make_app().WorkController(
            hostname=f"{name}@embedded",
            queues=[name],
            pool_cls="solo",
            concurrency=1,
            without_heartbeat=True,
            without_mingle=True,
            without_gossip=True,
        )
        threading.Thread(target=worker.start, name=f"worker-{name}", daemon=True).start()
    app = make_app()
    scheduler = Service(app, scheduler_cls=app.conf.beat_scheduler)  # its own default writes files
    threading.Thread(target=scheduler.start, name="scheduler", daemon=True).start()
