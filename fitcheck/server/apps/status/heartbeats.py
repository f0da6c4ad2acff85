"""Signs of life from the workers and the scheduler."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.utils import timezone

from fitcheck.server.apps.status.models import Heartbeat
from fitcheck.server.jobs.broker import ROUTES

EVERY = timedelta(seconds=30)
SILENT_AFTER = 3 * EVERY
SCHEDULER = "scheduler"


@dataclass(frozen=True)
class Silence:
    name: str  # the scheduler, or a queue as `fitcheck worker --queues` takes it
    last_seen: datetime | None


def beat(names: Iterable[str]) -> None:
    """One statement, however many names. Sorted, so that two workers take the rows' locks in one order."""
    rows = [Heartbeat(name=name, at=timezone.now()) for name in sorted(names)]
    Heartbeat.objects.bulk_create(rows, update_conflicts=True, unique_fields=["name"], update_fields=["at"])


def note_scheduler() -> None:
    """For a task that only the scheduler sends. It writes once in `EVERY`, however often it is called."""
    now = timezone.now()
    if not Heartbeat.objects.filter(name=SCHEDULER, at__range=(now - EVERY, now)).exists():
        beat([SCHEDULER])


def silent() -> list[Silence]:
    """Whatever has not reported lately."""
    seen, limit = dict(Heartbeat.objects.values_list("name", "at")), timezone.now() - SILENT_AFTER
    missing = {
        name.partition(".")[0]: seen.get(name)
        for name in (*ROUTES.values(), SCHEDULER)
        if name not in seen or seen[name] < limit
    }
    if "upkeep" in missing:  # the scheduler is heard through that queue, so nothing is known about it
        missing.pop(SCHEDULER, None)
    return [Silence(name, at) for name, at in missing.items()]
