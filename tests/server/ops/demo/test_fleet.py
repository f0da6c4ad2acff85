from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, Duty, Group, LateConflict, Outcome, Shift, TrackerPeriod
from fitcheck.server.apps.checks.readiness.store import readiness_of
from fitcheck.server.apps.drives.models import Drive
from fitcheck.server.apps.fleets.models import Depot, Fleet
from fitcheck.server.ops.demo.fleet import NotADemoError, prepare_demo
from fitcheck.server.pages.planning.week import load_week

pytestmark = pytest.mark.slow


def test_each_depot_shows_every_verdict_and_group(db, monkeypatch):
    monkeypatch.setattr("fitcheck.server.ops.demo.days.HISTORY_DAYS", 3)
    prepare_demo(drivers=18)
    for depot in Depot.objects.all():
        assert {row.outcome for row in readiness_of(depot.drivers.all()) if row.outcome} == set(Outcome)
        assert {row.group for row in readiness_of(depot.drivers.all())} == set(Group)
        week = load_week(depot, None, "")
        assert any(day.risks["high"] for day in week.days)
    assert LateConflict.objects.filter(duty_check__driver__external_id="0014").count() == 1


def test_the_history_is_marked_as_simulated_and_a_restart_adds_nothing(db):
    prepare_demo(drivers=6)
    assert Check.objects.last().at < timezone.now() - timedelta(days=20)
    assert all(check.upload.data.startswith(b"# Simulated") for check in Check.objects.all())

    drive = Drive.objects.get(driver__user__username="driver")
    assert drive.episodes.exists()
    assert drive.duty_check

    tables = Check, Drive, Shift, Duty, TrackerPeriod
    before = [table.objects.count() for table in tables]
    assert all(before)
    prepare_demo(drivers=6)
    assert [table.objects.count() for table in tables] == before


def test_simulated_data_never_enters_a_real_fleet_named_demo(db):
    Fleet.objects.create(slug="demo", name="A real fleet")
    with pytest.raises(NotADemoError):
        prepare_demo()
