"""The Celery app."""

import os
import sys
from typing import Any

from celery import Celery

from fitcheck.server.jobs.broker import configuration
from workers.schedule import SCHEDULE

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fitcheck.settings")

BROKER_TIMEOUT_S = 5.0


def make_app(**settings: Any) -> Celery:
    celery = Celery("fitcheck", include=["workers.tasks"], set_as_current=False)
    celery.conf.update(
        configuration(BROKER_TIMEOUT_S),
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        beat_schedule=SCHEDULE,
        beat_scheduler="celery.beat:Scheduler",  # every job is safe to repeat, so there is no state to keep
        CELERY_DB_REUSE_MAX=sys.maxsize,  # or Celery connects anew for every task; `Job` sees to it instead
    )
    celery.conf.update(settings)
    return celery


app = make_app()
app.set_default()
