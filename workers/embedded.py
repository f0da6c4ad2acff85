"""Every worker and the scheduler inside `fitcheck serve`, for a single machine."""

from collections.abc import Iterator
from contextlib import contextmanager

from fitcheck.server.apps.checks import queue as checks
from fitcheck.server.apps.checks.measuring import readers
from fitcheck.server.apps.drives import queue as drives
from fitcheck.server.apps.learning.queue import runs
from fitcheck.server.jobs.outages import put_off_in_outage
from workers import threads
from workers.schedule import QUEUES, broker_queues


@contextmanager
def running() -> Iterator[None]:
    readers.warm(threads.THREADS["checks"])
    # The broker died with the last process, and so did whoever held a lease.
    with put_off_in_outage("taking up unfinished work"):
        for queue in (checks.large, checks.small, drives.live, drives.whole, runs):
            queue.expire_leases()
            queue.sweep()
    with threads.running(broker_queues(QUEUES), scheduler=True):
        yield
