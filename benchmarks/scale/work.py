"""How much the database does for a request or a sweep. Unlike a time, it is the same on a busy machine."""

from collections.abc import Callable
from datetime import timedelta
from functools import partial
from urllib.parse import parse_qsl, urlencode, urlsplit

from django.db import connection, transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.alerts import outbox as alerts
from fitcheck.server.apps.checks import intake, queue
from fitcheck.server.apps.checks.assessment import assess_check
from fitcheck.server.apps.drives import queue as drives
from fitcheck.server.apps.events import outbox as webhooks
from fitcheck.server.apps.fleets.keys import issue_key
from fitcheck.server.apps.fleets.models import Driver, Role
from fitcheck.server.apps.privacy import retention
from fitcheck.server.apps.privacy.models import Retention

STEPS_PER_CALL = 10
ROWS_READ = """
    SELECT sum(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class
    WHERE relnamespace = 'public'::regnamespace"""


def work_of(job: Callable[[], object]) -> int:
    """Steps of SQLite's machine, or rows and index entries that PostgreSQL read. The job is rolled back."""
    with transaction.atomic(), connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            calls: list[None] = []
            connection.connection.set_progress_handler(partial(calls.append, None), STEPS_PER_CALL)
            job()
            connection.connection.set_progress_handler(None, 0)
            work = len(calls) * STEPS_PER_CALL
        else:
            cursor.execute("SET LOCAL max_parallel_workers_per_gather = 0")  # their reads are not counted
            (before,) = cursor.execute(ROWS_READ).fetchone()
            job()
            work = int(cursor.execute(ROWS_READ).fetchone()[0] - before)
        transaction.set_rollback(True)
    return work


def jobs(driver: Driver) -> dict[str, Callable[[], object]]:
    """What must not get slower as the fleet's history grows."""
    fleet, now = driver.fleet, timezone.now()
    api = Client(SERVER_NAME="localhost", headers={"Authorization": f"Bearer {issue_key(fleet, 'Work')}"})
    browser = Client(SERVER_NAME="localhost")
    browser.force_login(fleet.users.filter(role=Role.ADMIN)[0], "django.contrib.auth.backends.ModelBackend")

    def get(client: Client, path: str, **query: object) -> Callable[[], object]:
        def job() -> object:
            reply = client.get(f"{path}?{urlencode(query)}" if query else path)
            assert reply.status_code == 200, (path, reply.status_code)
            return reply

        return job

    def listed(name: str, **query: object) -> Callable[[], object]:
        return get(api, f"/api/v1/{name}/", limit=5, **query)

    def check_in() -> None:
        check = intake.submit(driver, intake.Submission({"kss": 3}), begun_at=timezone.now())
        [claimed] = queue.small.claim(pk=check.pk)
        assess_check(claimed)

    def sweeps() -> None:
        queue.small.sweep()
        alerts.queue.sweep()
        webhooks.send_next()
        drives.close_silent()

    old, day = now - timedelta(days=80), timedelta(days=1)
    far_page = (
        api.get("/api/v1/checks/", {"limit": "1", "since": str(old - day), "before": str(old)}).json()["next"]
        or "?"
    )
    cursor = dict(parse_qsl(urlsplit(far_page).query)).get("cursor", "")
    return {
        "board": get(browser, reverse("board", args=[driver.depot_id])),
        "driver's page": get(browser, reverse("driver", args=[driver.pk])),
        "readiness": get(api, f"/api/v1/drivers/{driver.external_id}/readiness/"),
        "depot's readiness": get(api, f"/api/v1/depots/{driver.depot_id}/readiness/"),
        "intake and assessment": check_in,
        "checks": listed("checks"),
        "checks, a far page": listed("checks", cursor=cursor),
        "checks of a driver": listed("checks", driver=driver.pk),
        "checks of a depot": listed("checks", depot=driver.depot_id),
        "checks since now": listed("checks", since=now),
        "checks of a past day": listed("checks", since=old, before=old + day),
        "queued checks": listed("checks", status="queued"),
        "failed checks": listed("checks", status="failed"),
        "unfit checks": listed("checks", verdict="unfit"),
        "decisions": listed("decisions"),
        "decisions since now": listed("decisions", since=now),
        "decisions of a driver": listed("decisions", driver=driver.pk),
        "shifts": listed("shifts", since=now),
        "shifts of a driver": listed("shifts", driver=driver.pk),
        "drivers": listed("drivers"),
        "feed": listed("events"),
        "sweeps": sweeps,
        "retention's searches": lambda: [
            list(rows.order_by().values_list("pk")[: retention.ROWS_PER_SEARCH])
            for rows in (
                *retention.expired_in_fleet(Retention.of(fleet), now),
                *retention.expired_everywhere(now),
            )
        ],
    }
