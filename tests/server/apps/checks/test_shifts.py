from datetime import datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.shifts import plan_shift
from fitcheck.server.apps.errors import RefusedError
from tests.server.apps.checks.test_readiness import ago
from tests.server.pages.checks.test_board import board, counts, names, queries_of_board


def plan(driver, start_h, length_h=8, external_id=""):
    start = timezone.now().replace(microsecond=0) + timedelta(hours=start_h)
    return plan_shift(driver, start, start + timedelta(hours=length_h), external_id)


@pytest.mark.parametrize(
    ("start", "end", "field"),
    [
        ("2026-03-02T06:00", "2026-03-02T06:00", "end"),
        ("2026-03-02T06:00", "2026-03-03T06:01", "end"),
        ("2026-10-24T06:00", "2026-10-25T06:00", "end"),  # 25 hours, as Stockholm's clocks go back
        ("0001-01-01T00:00", "0001-01-01T08:00", "start"),
    ],
)
def test_an_impossible_shift_is_refused(world, start, end, field):
    with pytest.raises(RefusedError) as refusal:
        plan_shift(world.driver, datetime.fromisoformat(start), datetime.fromisoformat(end))
    assert refusal.value.field == field


def test_an_external_id_is_optional_and_unique_in_its_fleet(world, other_world):
    for external_id in ("", "", "a"):
        shift = plan(world.driver, 1, external_id=external_id)
    plan(other_world.driver, 1, external_id="a")
    with pytest.raises(RefusedError, match="already has this external id"):
        plan(world.driver, 30, external_id="a")
    later = shift.end + timedelta(hours=1)
    plan_shift(world.driver, shift.start, later, "a", shift=shift)
    assert world.fleet.shifts.get(external_id="a").end == later
    assert Shift.objects.count() == 4


def test_the_forecast_runs_to_the_end_of_the_shift_with_the_nearest_start(world):
    plan(world.driver, -7.9)
    shift = plan(world.driver, 0.5)
    plan(world.driver, 3)
    check = world.assessed()
    assert check.case.shift_end == shift.end
    assert datetime.fromisoformat(check.verdict.result["forecast"][-1]["at"]) == shift.end


def test_the_later_of_the_given_and_the_planned_end_counts_and_a_post_shift_check_takes_none(world):
    planned, hour = plan(world.driver, 0.5).end, timedelta(hours=1)
    assert world.queued(shift_end=(planned - hour).isoformat()).case.shift_end == planned
    assert world.queued(shift_end=(planned + hour).isoformat()).case.shift_end == planned + hour
    assert world.queued(kind="post_shift").case.shift_end is None


def test_a_distant_or_finished_shift_feeds_no_forecast(world):
    plan(world.driver, 5)
    plan(world.driver, -9)
    assert world.queued().case.shift_end is None


def test_the_due_are_those_whose_shift_no_check_covers_soonest_first(world):
    def driver(name, start_h, **check):
        added = world.add_driver(name, name=name)
        if check:
            world.assessed(added, **check)
        plan(added, start_h)

    driver("Soon", 1)
    driver("Late", -1)
    driver("Later today", 3)
    driver("Over", -9)
    driver("Checked", 0.2, at=ago(minutes=5))
    driver("Runs out first", 1.5, at=ago(hours=13))
    driver("Ran out on the road", -3, at=ago(hours=15))
    driver("Ran out before", -2, at=ago(hours=17))
    driver("Left early", -7, kind="post_shift")
    driver("Back again", 0.5, kind="post_shift", at=ago(hours=10))
    driver("Flagged", 0.5, kind="post_shift", kss=9)
    page = board(world, show="due")
    assert names(page) == ["Ran out before", "Late", "Back again", "Soon", "Runs out first"]
    assert page.text.count("Overdue") == 2
    assert names(board(world, show="decide")) == ["Flagged"]


def test_a_new_shift_reaches_an_open_board_and_costs_no_query(world):
    plan(world.add_driver("first"), 1)
    page, few = queries_of_board(world)
    for number in range(30):
        plan(world.add_driver(f"d{number}"), 1)
    assert counts(board(world, {"If-None-Match": page["ETag"]}))["due"] == 31
    assert len(queries_of_board(world)[1]) == len(few)


def test_a_drivers_page_lists_the_shifts_to_come(world):
    for times in (("2020-03-02T22:00", "2020-03-03T06:10"), ("2090-03-02T22:00", "2090-03-03T06:45")):
        plan_shift(world.driver, *map(datetime.fromisoformat, times))
    page = world.browser("driver").get(reverse("driver", args=[world.driver.pk])).text
    assert "22:00 to 06:45" in page
    assert "22:00 to 06:10" not in page
