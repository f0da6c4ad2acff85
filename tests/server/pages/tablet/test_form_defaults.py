from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from fitcheck.server.pages.tablet.form_defaults import likely_shift_end, likely_sleeps
from fitcheck.sleepiness import Case

ZONE = ZoneInfo("Europe/Stockholm")


def march(day_and_time):
    """Such as "10 04:30". The clocks go forward on the 29th."""
    return datetime.fromisoformat(f"2026-03-{day_and_time}").replace(tzinfo=ZONE).astimezone(ZoneInfo("UTC"))


def report(at, *sleeps, shift_end=None):
    spans = [{"start": march(start).isoformat(), "end": march(end).isoformat()} for start, end in sleeps]
    case = {"driver": "7", "at": march(at).isoformat(), "time_zone": ZONE.key, "sleeps": spans}
    return Case.from_json({**case, "shift_end": shift_end and march(shift_end).isoformat()})


def offered(earlier, now, kind="pre_shift"):
    sleeps = likely_sleeps(earlier, march(now), ZONE, kind)
    return [tuple(f"{end.astimezone(ZONE):%d %H:%M}" for end in (one.start, one.end)) for one in sleeps]


EARLY_SHIFTS = [
    report("13 04:30", ("13 00:30", "13 03:45"), shift_end="13 18:30"),
    report("12 04:30", ("11 20:30", "12 03:30"), shift_end="12 13:30"),
    report("11 04:30", ("10 20:30", "11 03:30"), ("10 14:00", "10 14:30"), shift_end="11 13:30"),
]


@pytest.mark.parametrize(
    ("now", "sleep"), [("14 08:00", ("13 23:30", "14 07:00")), ("14 04:30", ("13 20:00", "14 03:30"))]
)
def test_a_new_driver_is_offered_a_whole_night_that_is_over(now, sleep):
    assert offered([], now) == [sleep]


def test_the_usual_night_is_offered_whatever_one_odd_night_was():
    assert offered(EARLY_SHIFTS, "14 04:30") == [("13 20:30", "14 03:30")]


def test_a_driver_who_is_early_is_offered_the_usual_bedtime_and_so_a_shorter_night():
    assert offered(EARLY_SHIFTS, "14 02:30") == [("13 20:30", "14 01:30")]


@pytest.mark.parametrize(("now", "kind"), [("13 05:00", "pre_shift"), ("13 18:30", "post_shift")])
def test_a_retest_and_the_check_after_the_shift_are_offered_the_night_as_reported(now, kind):
    assert offered(EARLY_SHIFTS, now, kind) == [("13 00:30", "13 03:45")]


def test_the_waking_time_follows_the_wall_clock_when_it_changes():
    assert offered(EARLY_SHIFTS, "29 04:30") == [("28 19:30", "29 03:30")]


def test_wakings_either_side_of_midnight_do_not_average_to_noon():
    earlier = [
        report("13 01:00", ("12 17:15", "13 00:15")),
        report("12 01:00", ("11 16:45", "11 23:45")),
        report("11 01:00", ("10 17:00", "11 00:00")),
    ]
    assert offered(earlier, "14 01:00") == [("13 17:00", "14 00:00")]


def test_the_shift_is_as_long_as_usual_and_a_retest_keeps_its_end():
    assert likely_shift_end([], march("14 04:32")) == march("14 12:30")
    assert likely_shift_end(EARLY_SHIFTS, march("14 05:00")) == march("14 14:00")
    assert likely_shift_end(EARLY_SHIFTS, march("13 05:00")) == march("13 18:30")


def test_an_afternoon_nap_does_not_make_yesterday_s_night_the_offer():
    yesterday = report("13 15:00", ("12 20:30", "13 03:30"), ("13 13:00", "13 13:30"))
    assert offered([yesterday], "14 04:30") == [("13 20:30", "14 03:30")]
