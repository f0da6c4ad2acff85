"""A stored standing must say what the census would find, through every change and as time passes."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.checks import queue, standings
from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.models import Standing
from fitcheck.server.apps.checks.shifts import plan_shift
from fitcheck.server.pages.board.census import take_census
from tests.fleet_fixtures import work
from tests.server.apps.checks.crowd import add_crowd
from workers import tasks

HOUR = timedelta(hours=1)


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    monkeypatch.setattr(standings, "SETTLE_S", 0)
    monkeypatch.setattr(standings, "PAUSE_S", 0)


def refresh(world):
    standings.refresh(world.depot)  # the first makes the rows
    standings.refresh(world.depot)


def group_of(world, driver=None):
    """By the standings as they are. It must agree with a census without any, and with one after a refresh."""
    with transaction.atomic():
        Standing.objects.all().delete()
        afresh = take_census(world.depot).groups
        transaction.set_rollback(True)
    assert take_census(world.depot).groups == afresh
    refresh(world)
    assert take_census(world.depot).groups == afresh
    pk = (driver or world.driver).pk
    return next(group for group, entries in afresh.items() if pk in [entry.driver_id for entry in entries])


def test_a_standing_follows_a_check_its_verdict_and_a_decision(world):
    assert group_of(world) == "unchecked"
    check = world.queued(recording=None, kss=9)
    assert group_of(world) == "unchecked"
    work()
    assert group_of(world) == "decide"
    decide(check, "stood_down", "", "The manager")
    assert group_of(world) == "held"
    assert take_census(world.depot).placed_now == 0


def test_a_standing_follows_a_shift_that_is_planned_moved_and_cancelled(world):
    other, now = world.add_driver("008"), timezone.now()
    refresh(world)
    shift = plan_shift(world.driver, now + HOUR, now + 9 * HOUR)
    assert group_of(world) == "due"
    plan_shift(other, shift.start, shift.end, shift=shift)
    assert (group_of(world), group_of(world, other)) == ("unchecked", "due")
    assert world.api().delete(f"/api/v1/shifts/{shift.pk}/").status_code == 204
    assert group_of(world, other) == "unchecked"


def test_a_standing_follows_the_policy(world):
    world.queued(recording=None, kss=3, at=(timezone.now() - 3 * HOUR).isoformat())
    queue.pending().update(status="failed", lease_until=None)
    assert group_of(world) == "decide"
    world.fleet.policy_settings = {"valid_hours": 2}
    world.fleet.save()
    assert group_of(world) == "unchecked"


def test_a_standing_lapses_when_time_alone_changes_it(world, monkeypatch):
    monkeypatch.setattr(standings, "LONGEST_KEPT", 1000 * HOUR)
    check = world.assessed(kss=3)
    until, minute = check.verdict.valid_until, timedelta(minutes=1)
    shift = plan_shift(world.driver, until + 3 * HOUR, until + 5 * HOUR)
    seen = []
    for change in (until, shift.start - 2 * HOUR, shift.end):
        for moment in (change - minute, change + minute):
            monkeypatch.setattr(timezone, "now", lambda moment=moment: moment)
            seen.append(group_of(world))
    assert seen == ["ready", "unchecked", "unchecked", "due", "due", "unchecked"]


def test_a_large_board_asks_for_standings_and_then_places_only_who_changed(
    world, monkeypatch, django_capture_on_commit_callbacks
):
    monkeypatch.setattr(standings, "enqueue", lambda name, depot: getattr(tasks, name).run(depot))
    add_crowd(world, standings.LARGE_DEPOT)
    browser = world.browser("manager")
    for _ in range(2):
        with django_capture_on_commit_callbacks(execute=True):
            browser.get(reverse("board", args=[world.depot.pk]))
    world.assessed(recording=None, kss=9)
    assert take_census(world.depot).placed_now == 1
    assert group_of(world) == "decide"
