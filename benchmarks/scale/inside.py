"""What a child process does inside an installation. Django must start before its models are imported."""

import os
from typing import NamedTuple

from fitcheck.cli.startup import migrate, start_django

ORDINARY_DRIVER = "5"


class Access(NamedTuple):
    headers: dict[str, str]  # the admin's session, and an API key
    board: str
    driver: str
    veteran: str
    readiness: str
    checks: int


def enter(environment: dict[str, str]) -> None:
    os.environ.clear()
    os.environ.update(environment)
    start_django()


def prepare(drivers: int) -> Access:
    from django.test import Client
    from django.urls import reverse

    from benchmarks.scale import create_fleet, history
    from fitcheck.server.apps.fleets.keys import issue_key
    from fitcheck.server.apps.fleets.models import Fleet

    migrate()
    fleet = Fleet.objects.first() or create_fleet.create(drivers)
    create_fleet.spread_over(fleet, fleet.depots.count())
    history.bring_up_to_date(fleet)
    refresh_readiness()
    browser = Client()
    browser.force_login(fleet.users.get(), "django.contrib.auth.backends.ModelBackend")
    session, key = browser.cookies["sessionid"].value, issue_key(fleet, "Benchmark")
    ordinary, veteran = (fleet.drivers.get(external_id=n) for n in (ORDINARY_DRIVER, history.VETERAN))
    return Access(
        {"Cookie": f"sessionid={session}", "Authorization": f"Bearer {key}"},
        reverse("board", args=[veteran.depot_id]),
        reverse("driver", args=[ordinary.pk]),
        reverse("driver", args=[veteran.pk]),
        f"/api/v1/drivers/{veteran.external_id}/readiness/",
        fleet.checks.count(),
    )


def work() -> dict[str, int]:
    from benchmarks.scale.work import jobs, work_of
    from fitcheck.server.apps.fleets.models import Driver

    return {name: work_of(job) for name, job in jobs(Driver.objects.get(external_id=ORDINARY_DRIVER)).items()}


def gather_in_one_depot() -> None:
    from benchmarks.scale import create_fleet
    from fitcheck.server.apps.fleets.models import Fleet

    create_fleet.spread_over(Fleet.objects.get(), 1)
    refresh_readiness()


def save_policy() -> None:
    from fitcheck.server.apps.fleets.models import Fleet

    Fleet.objects.get().save(update_fields=["policy_settings"])


def refresh_readiness() -> None:
    """The rows were written past the product, which would have kept readiness up with each."""
    from fitcheck.server.apps.checks.readiness import store
    from fitcheck.server.apps.fleets.models import Driver

    store.refresh(*Driver.objects.values_list("pk", flat=True), announce=False)
