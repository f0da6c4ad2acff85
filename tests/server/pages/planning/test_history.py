"""The actogram and the patterns."""

from datetime import datetime, time, timedelta

from django.utils import timezone

from fitcheck.server.apps.checks.duties import record_duty
from fitcheck.server.apps.checks.models import LateConflict
from fitcheck.server.apps.checks.patterns import patterns_of
from fitcheck.server.pages.planning.actogram import actogram
from tests.server.pages.trends.history import add_check


def clock(world, days_ago, hour):
    day = timezone.localdate(timezone=world.depot.zone) - timedelta(days=days_ago)
    return datetime.combine(day, time.min, world.depot.zone) + timedelta(hours=hour)


def span(world, days_ago, *hours):
    return dict(zip(("start", "end"), (clock(world, days_ago, h).isoformat() for h in hours), strict=True))


def checked(world, days_ago, hour, slept, **inputs):
    inputs["sleeps"] = [span(world, days_ago, *slept)]
    return add_check(world.driver, clock(world, days_ago, hour).isoformat(), inputs=inputs)


def test_the_actogram_splits_at_midnight_and_sets_logged_sleep_apart(world):
    assert actogram(world.driver) is None
    record_duty(world.driver, clock(world, 2, 4), clock(world, 2, 5))
    checked(world, 2, 7, (-1, 6))
    assert [texts for _day, texts in actogram(world.driver).rows] == [
        ["00:00\u201304:00, 05:00\u201306:00", "04:00\u201305:00", "04:00\u201305:00"],
        ["23:00\u201324:00", "", ""],
    ]


def test_the_actogram_keeps_a_trackers_earlier_nights_private(world):
    tracker = {"worn": [span(world, 2, -30, 7)], "sleeps": [span(world, 3, 0, 7), span(world, 2, 0, 6)]}
    checked(world, 2, 7, (0, 6), tracker=tracker)
    assert len(actogram(world.driver).rows) == 1


def test_the_driver_and_the_manager_read_the_same_pattern(world):
    ordinary = world.add_driver("8")
    for days_ago in range(1, 11):
        checked(world, days_ago, 10, (4, 9))
        checked(world, days_ago, 11, (1, 9))  # a retest that claims more counts for nothing
    manager, text = world.browser("manager"), "Under 6 h before 10 of 10 working days"
    listed = manager.get(f"/planning/{world.depot.pk}/patterns/").text
    assert text in listed
    assert ordinary.name not in listed
    for client in (manager, world.browser("driver")):
        page = client.get(f"/drivers/{world.driver.pk}/").text
        assert text in page
        assert "The times as a table" in page


def test_late_conflicts_and_repeated_answers_count(world):
    for days_ago in range(1, 16):
        check = checked(world, days_ago, 18, (9, 16), kss=3, sleep_as_guessed=days_ago > 5)
        if days_ago <= 3:
            LateConflict.objects.create(duty_check=check, reasons=[{"code": "duty_conflict", "text": ""}])
    same, conflicts = patterns_of([world.driver.pk])[world.driver.pk]
    assert (same.code, same.count, same.as_guessed) == ("same_answers", 15, 10)
    assert (conflicts.code, conflicts.count) == ("log_conflicts", 3)
