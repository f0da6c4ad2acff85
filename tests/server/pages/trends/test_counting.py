from datetime import date

import pytest

from fitcheck.server.apps.checks.rates import Rate, Tally
from fitcheck.server.pages.trends.counting import Waits, count_trends
from fitcheck.server.pages.trends.selection import Selection
from tests.server.pages.trends.history import add_check, driver_in

MONDAY = "2026-03-02T05:00Z"


def counted(world, first="2026-01-01", last="2026-12-31"):
    days = date.fromisoformat(first), date.fromisoformat(last)
    return count_trends(Selection(tuple(world.fleet.depots.all()), *days))


@pytest.mark.parametrize(
    ("zone", "at", "hour", "weekday"),
    [
        ("Europe/Stockholm", "2026-03-29T00:59:59.999999Z", 1, 6),  # the last moment of winter time
        ("Europe/Stockholm", "2026-03-29T01:00Z", 3, 6),
        ("America/Los_Angeles", MONDAY, 21, 6),
        ("Asia/Kathmandu", "2026-03-02T18:14Z", 23, 0),  # UTC+5:45
        ("Asia/Kathmandu", "2026-03-02T18:15Z", 0, 1),
    ],
)
def test_hour_and_weekday_are_the_depots_own(world, zone, at, hour, weekday):
    add_check(driver_in(world, zone), at, "unfit")
    trends = counted(world)
    assert trends.by_hour[hour] == trends.by_weekday[weekday] == trends.total == Tally(1, unfit=1)


def test_a_day_begins_and_ends_at_each_depots_own_midnight(world):
    tokyo = driver_in(world, "Asia/Tokyo")
    for at in ("2026-03-01T14:59Z", "2026-03-01T15:00Z", "2026-03-02T15:00Z", "2026-03-02T22:59Z"):
        add_check(tokyo, at)
        add_check(world.driver, at)
    by_depot = counted(world, "2026-03-02", "2026-03-02").by_depot
    assert by_depot == {tokyo.depot: Tally(1), world.depot: Tally(2)}


def test_each_finished_check_counts_once_under_its_tablet(world, other_world):
    tablet = world.depot.tablets.create(name="Gate")
    for outcome in ("fit", "inconclusive", "failed", "queued"):
        add_check(world.driver, MONDAY, outcome, tablet=tablet)
    add_check(world.driver, MONDAY, "caution", decided_after_s=(60, 120))
    add_check(other_world.driver, MONDAY, "unfit")
    trends = counted(world)
    assert trends.by_tablet == {tablet: Tally(3, unmeasured=2), None: Tally(1, caution=1)}
    assert trends.total.flags == Rate(3, 4)


def test_the_wait_runs_from_a_flags_arrival_to_its_first_decision(world):
    add_check(world.driver, MONDAY, "unfit", decided_after_s=(3600, 299))
    add_check(world.driver, MONDAY, "failed", decided_after_s=(300,))
    add_check(world.driver, MONDAY, "caution")
    add_check(world.driver, MONDAY, "fit", decided_after_s=(10,))
    late = add_check(world.driver, "2026-03-02T09:00Z").at
    add_check(world.driver, MONDAY, "caution", decided_after_s=(240,), received_at=late)
    assert counted(world).waits == Waits({4: 2, 5: 1}, undecided=1)


def test_percentiles_are_by_nearest_rank():
    waits = Waits({40: 1, 2: 5, 9: 4}, undecided=7)
    assert [waits.percentile_min(percent) for percent in (50, 51, 90, 91)] == [2, 9, 9, 40]
    assert Waits({}, undecided=1).percentile_min(50) is None


@pytest.mark.parametrize(("count", "of", "interval"), [(81, 263, (25.53, 36.62)), (0, 20, (0, 16.11))])
def test_intervals_match_the_examples_of_newcombe_1998(count, of, interval):
    assert Rate(count, of).interval_percent == pytest.approx(interval, abs=0.01)


def test_more_depots_and_zones_take_no_more_queries(world, django_assert_num_queries):
    for zone in ("UTC", "Asia/Tokyo", "Europe/London", "America/Lima"):
        driver = driver_in(world, zone)
        add_check(driver, MONDAY, "unfit", (60,), tablet=driver.depot.tablets.create(name=zone))
    with django_assert_num_queries(1 + 4):  # the first lists the depots
        assert counted(world).total.checks == 4
