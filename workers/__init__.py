"""The Celery app, its tasks, the schedule, and the two ways to run workers."""
