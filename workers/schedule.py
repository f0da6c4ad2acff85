"""The queues that a worker can serve, and the tasks that run on a timer."""

from collections.abc import Collection

from celery.schedules import crontab

from fitcheck.server.jobs.broker import ROUTES

QUEUES = tuple(dict.fromkeys(queue.partition(".")[0] for queue in ROUTES.values()))
# Their tasks are short and use the processor. All others mostly wait, for a child process or the network.
QUICK_QUEUES = ("checks", "upkeep", "drives")

SCHEDULE = {
    "sweep": {"task": "sweep", "schedule": 5.0, "options": {"expires": 30}},
    "refresh_readiness": {"task": "refresh_readiness", "schedule": 5.0, "options": {"expires": 30}},
    "send_webhooks": {"task": "send_webhooks", "schedule": 5.0, "options": {"expires": 30}},
    # The task works out whether one is due, so that a machine that was off at the hour catches up.
    "take_daily_backup": {"task": "take_daily_backup", "schedule": 60.0, "options": {"expires": 60}},
    # By the clock, so that restarts cannot put it off, and away from the full hour, when shifts start.
    "apply_retention": {
        "task": "apply_retention",
        "schedule": crontab(minute=20),
        "options": {"expires": 3000},
    },
}


def broker_queues(names: Collection[str]) -> list[str]:
    """`checks` stands for `checks` and `checks.large`, and so on."""
    return [queue for queue in dict.fromkeys(ROUTES.values()) if queue.partition(".")[0] in names]
