"""Enqueueing a task by name: on Redis when REDIS_URL is set, otherwise on a broker inside the process.

A message only wakes a worker. The database is the record of pending work, so one may be lost or repeated.
"""

import logging
import os
import threading
import time
from typing import Any

from celery import Celery
from django.db import transaction
from kombu import Queue

from fitcheck.server.jobs.redis_tls import verified

logger = logging.getLogger(__name__)

# Each kind of work has its own queue, so that none waits behind another kind. The part of a name before the
# dot is what `fitcheck worker --queues` takes.
ROUTES = {
    "assess_check": "checks",
    "assess_large_check": "checks.large",
    "sweep": "upkeep",
    "refresh_readiness": "upkeep",
    "watch_drives": "drives",
    "analyse_drive": "drives.whole",
    "send_alerts": "mail",
    "send_webhooks": "webhooks",
    "sync_connection": "connections",
    "sync_tracker": "connections.trackers",
    "revoke_tracker": "connections.trackers",
    "apply_retention": "jobs",
    "take_daily_backup": "jobs",
    "train_models": "training",
}
SENDER_TIMEOUT_S = 0.5  # an upload must not wait long on a broker that hangs
RETRY_AFTER_S = 5.0  # after a failure, this process leaves the broker alone for this long


def configuration(timeout_s: float) -> dict[str, Any]:
    """The Celery settings that senders and workers share."""
    redis_options = {
        "socket_connect_timeout": timeout_s,
        "socket_timeout": timeout_s,
        "socket_keepalive": True,
        "max_retries": 0,
        # The sweep redelivers. Also, an ack that Redis misses would hold a worker's place for good.
        "ack_emulation": False,
    }
    redis_url = os.environ.get("REDIS_URL")
    return {
        "broker_url": verified(redis_url) if redis_url else "memory://localhost/",
        "broker_transport_options": redis_options if redis_url else {},
        "task_publish_retry": False,
        "task_ignore_result": True,
        "task_queues": [Queue(name) for name in dict.fromkeys(ROUTES.values())],
        "task_default_queue": "checks",
        "task_routes": {task: {"queue": queue} for task, queue in ROUTES.items()},
    }


_sender = Celery("fitcheck", set_as_current=False)
_sender.conf.update(configuration(SENDER_TIMEOUT_S))
_retry_at = 0.0


def enqueue(task: str, *args: str) -> None:
    """Send the task once the current transaction commits, or at once outside a transaction."""
    transaction.on_commit(lambda: _send(task, *args))


def _send(task: str, *args: str) -> None:
    global _retry_at
    if time.monotonic() < _retry_at:
        return
    try:
        _sender.send_task(task, args, ignore_result=True)
    except Exception as error:  # each broker's client has its own family of errors
        _retry_at = time.monotonic() + RETRY_AFTER_S
        logger.warning("Could not reach the broker (%r); the work will be picked up later", error)


class Throttled:
    """Enqueues a task that works in batches at most once in `every_s`. An early call is delayed, not lost."""

    def __init__(self, task: str, every_s: float) -> None:
        self._task, self._every_s = task, every_s
        self._lock = threading.Lock()
        self._sent_s = float("-inf")  # in the future while a delayed message is waiting

    @property
    def is_waiting(self) -> bool:
        """Whether a delayed message has yet to go, which makes another call needless."""
        return time.monotonic() < self._sent_s

    def enqueue(self) -> None:
        transaction.on_commit(self._send_in_turn)

    def _send_in_turn(self) -> None:
        with self._lock:
            now_s = time.monotonic()
            if now_s < self._sent_s:
                return
            self._sent_s = max(now_s, self._sent_s + self._every_s)
            wait_s = self._sent_s - now_s
        if wait_s:
            timer = threading.Timer(wait_s, _send, [self._task])
            timer.daemon = True
            timer.start()
        else:
            _send(self._task)
