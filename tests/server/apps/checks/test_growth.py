"""The database's work, counted and not timed, must not grow with the fleet's history."""

from datetime import timedelta

import pytest
from django.utils import timezone

from benchmarks.scale.work import jobs, work_of
from fitcheck.server.apps.checks.models import Check, Decision, Shift, Verdict
from tests.server.apps.checks.crowd import add_crowd

pytestmark = pytest.mark.only_on("sqlite")  # PostgreSQL rightly scans tables as small as a test's


def add_past(world, driver, days):
    """Twenty checks a day at another depot, each with a decision and a shift."""
    moments = [timezone.now() - timedelta(days=day, minutes=n) for day in days for n in range(20)]
    place = {"fleet": world.fleet, "driver": driver}
    checks = Check.objects.bulk_create(
        Check(at=at, received_at=at, status="done", inputs={}, depot=driver.depot, **place) for at in moments
    )
    stored = {"outcome": "fit", "result": {}, "context": {}, "policy": {}}
    Verdict.objects.bulk_create(Verdict(duty_check=each, valid_until=each.at, **stored) for each in checks)
    Decision.objects.bulk_create(Decision(duty_check=each, created_at=each.at) for each in checks)
    Shift.objects.bulk_create(Shift(start=at, end=at + timedelta(hours=1), **place) for at in moments)


def test_no_page_list_or_sweep_works_harder_for_a_longer_history(world):
    other = world.add_driver("008", depot=world.fleet.depots.create(name="Other", time_zone="UTC"))
    add_past(world, other, (79, 80))
    add_crowd(world, 160)  # enough to fill a page of each verdict
    world.assessed(at=(timezone.now() - timedelta(hours=1)).isoformat())
    tasks = jobs(world.driver)
    before = {name: work_of(job) for name, job in tasks.items()}
    add_past(world, other, range(5, 55))
    # To read each of the thousand new rows would take at least three steps.
    grown = {name: more for name, job in tasks.items() if (more := work_of(job) - before[name]) > 1000}
    assert grown == {}
    assert work_of(lambda: Check.objects.filter(failure="x").exists()) > 3000
