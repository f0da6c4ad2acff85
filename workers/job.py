"""What every task has in common."""

from typing import Any

from celery import Task
from django.db import close_old_connections, connections

from fitcheck.server.jobs.broker import ROUTES
from fitcheck.server.jobs.outages import put_off_in_outage
from workers.schedule import QUICK_QUEUES


class Job(Task):
    """Treats its connection as a request does: kept between tasks, and replaced once it has broken."""

    def __call__(self, *args: Any, **kwargs: Any) -> None:
        with put_off_in_outage(self.name):
            close_old_connections()
            try:
                self.run(*args, **kwargs)
            finally:
                if ROUTES[self.name] not in QUICK_QUEUES:  # idle threads must not use up the connections
                    connections.close_all()
