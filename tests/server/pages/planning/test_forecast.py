"""The week's page and the REST route, which must agree."""

from datetime import datetime, time, timedelta

from django.utils import timezone

from fitcheck.server.apps.checks.duties import record_duty
from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.shifts import plan_shift

MORNING = {"driver": "007", "start": "2026-03-03T07:00", "end": "2026-03-03T15:00"}


def plan(driver, day, hour, length_h=8, external_id=""):
    start = datetime(2026, 3, day, hour)
    return plan_shift(driver, start, start + timedelta(hours=length_h), external_id)


def week(world, **query):
    return world.browser("manager").get(f"/planning/{world.depot.pk}/", {"start": "2026-03-02", **query})


def test_the_hard_night_comes_first_and_the_route_says_the_same(world):
    night = world.add_driver("8")
    plan(world.driver, 2, 0, 1), plan(world.driver, 9, 0), plan(night, 1, 14), plan(night, 3, 20, 12)
    page = week(world)
    first, second = page.context["week"].rows
    [shown] = first.cells[1][1]
    assert (first.driver_id, shown.risk) == (night.pk, "high")
    assert [len(shifts) for _day, shifts in second.cells] == [1, 0, 0, 0, 0, 0, 0]
    assert "not validated" in page.text
    asked = {"driver": "8", "start": "2026-03-03T20:00", "end": "2026-03-04T08:00"}
    reply = world.api(["read"]).get("/api/v1/forecast/", asked).json()
    assert (reply["risk"], reply["peak_kss"], reply["awake_h"]) == ("high", shown.peak_kss, 25)
    assert [row.name for row in week(world, q="007").context["week"].rows] == [world.driver.name]
    assert week(world, start="9999-12-31").status_code == 400


def test_a_proposal_is_bounded_by_shifts_and_duties_and_is_not_stored(world):
    api = world.api()
    plan(world.driver, 2, 15, external_id="late")
    assert api.get("/api/v1/forecast/", MORNING).json()["sleep_h"] == 6
    assert api.get("/api/v1/forecast/", MORNING | {"shift": "late"}).json()["sleep_h"] == 8
    record_duty(world.driver, datetime(2026, 3, 2, 15), datetime(2026, 3, 3, 1))
    assert api.get("/api/v1/forecast/", MORNING).json()["sleep_h"] == 4
    for bad in ({"end": MORNING["start"]}, {"shift": "unknown"}, {"start": "0001-01-01T00:00"}):
        assert api.get("/api/v1/forecast/", MORNING | bad).status_code == 400
    assert Shift.objects.count() == 1


def test_the_habit_comes_from_earlier_checks(world):
    api, habits = world.api(), []
    for days_ago in (2, 1):
        at = timezone.now() - timedelta(days=days_ago)
        sleep = {"start": (at - timedelta(hours=6)).isoformat(), "end": (at - timedelta(hours=1)).isoformat()}
        world.assessed(recording=None, at=at.isoformat(), sleeps=[sleep])
        habits.append(api.get("/api/v1/forecast/", MORNING).json()["habit_h"])
    assert habits == [None, 6.5]  # one night of 5 h beside an ordinary one of 8


def test_a_driver_sees_the_forecast_of_their_own_shifts(world):
    evening = datetime.combine(timezone.localdate() + timedelta(days=2), time(20))
    plan_shift(world.driver, evening, evening + timedelta(hours=12))
    assert "High 7." in world.browser("driver").get(f"/drivers/{world.driver.pk}/").text
