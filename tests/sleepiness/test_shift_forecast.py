from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from fitcheck.sleepiness import Policy, shipped_model
from fitcheck.sleepiness.likely_sleep import likely_sleeps
from fitcheck.sleepiness.shift_forecast import forecast_shifts
from fitcheck.sleepiness.sleeps import Span

ZONE = ZoneInfo("Europe/Stockholm")


def shift(day, hour, length_h=8):
    start = datetime(2026, 3, day, tzinfo=ZONE) + timedelta(hours=hour)
    return Span(start, start + timedelta(hours=length_h))


def forecast(*shifts, other=(), habit_h=None):
    return forecast_shifts(shifts, other, ZONE, habit_h, Policy(), shipped_model())


@pytest.mark.parametrize(
    ("work", "expected"),
    [
        ([], ["23:00-07:00"]),
        ([shift(10, 7)], ["22:00-06:00"]),
        ([shift(10, 4)], ["21:00-03:00"]),
        ([shift(9, 22)], ["07:00-13:00"]),
        ([shift(9, 15), shift(10, 7)], ["00:00-06:00"]),
        ([shift(10, 1)], ["21:00-00:00", "10:00-15:00"]),
    ],
)
def test_sleep_gives_way_to_work(work, expected):
    night = shift(9, 21, 24)
    sleeps = [
        sleep for sleep in likely_sleeps(work, night, ZONE, None) if night.start <= sleep.start < night.end
    ]
    assert [f"{s.start.astimezone(ZONE):%H:%M}-{s.end.astimezone(ZONE):%H:%M}" for s in sleeps] == expected


def test_a_first_night_is_harder_than_the_next_and_than_a_day():
    day, first, second = forecast(shift(7, 8), shift(9, 22), shift(10, 22))
    assert (day.risk, day.sleep_h) == ("ordinary", 8)
    assert (first.awake_h, second.awake_h) == (23, 17)  # since 07:00, and since 13:00
    assert first.peak_kss > second.peak_kss > day.peak_kss
    assert first.risk != "ordinary"
    assert first.peak_at.astimezone(ZONE).hour in (4, 5, 6)


def test_a_short_habit_or_a_late_duty_raises_it_and_a_long_habit_earns_nothing():
    [usual] = forecast(shift(10, 7))
    assert forecast(shift(10, 7), habit_h=5)[0].peak_kss > usual.peak_kss
    assert forecast(shift(10, 7), other=[shift(9, 18)])[0].sleep_h == 3
    assert forecast(shift(10, 7), habit_h=11) == [usual]


def test_an_early_start_is_not_credited_with_the_night_before_last():
    assert forecast(shift(10, 4))[0].sleep_h == 6


def test_no_time_off_at_all_is_high_risk():
    [last] = forecast(shift(12, 0), other=[shift(1, 0, 11 * 24)])
    assert (last.risk, last.sleep_h) == ("high", 0)


def test_the_night_on_which_clocks_go_forward_is_an_hour_shorter():
    assert forecast(shift(28, 22))[0].awake_h == 22
