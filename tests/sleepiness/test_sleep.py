from datetime import datetime

import pytest

from fitcheck.sleepiness import three_process as tp
from fitcheck.sleepiness.times import clock_hour
from tests.sleepiness.builders import case, codes, heart, night, result, sleep, texts, when

SHORT_WEEK = [sleep(day, "01:00", "05:00") for day in range(3, 8)]


# Ingre et al. 2014, worked through after two ordinary nights. All but the nap agree with the R package FIPS.
@pytest.mark.parametrize(
    ("sleeps", "day", "clock", "expected"),
    [
        ([night(3)], 3, "09:00", (13.0370, -1.1350, -0.0955, -0.2791, 4.249)),
        ([night(3)], 3, "23:00", (8.8892, -0.1308, -0.5523, 0, 5.905)),
        ([night(3)], 4, "05:00", (7.6506, -2.4966, -0.4477, 0, 7.515)),
        ([sleep(3, "02:00", "05:00")], 3, "06:00", (10.3384, -2.3776, -0.2061, -1.2636, 6.113)),
        (SHORT_WEEK, 7, "06:00", (8.6732, -2.3776, -0.2061, -1.2636, 6.879)),
        ([sleep(3, "08:00", "14:00")], 4, "04:00", (8.2047, -2.4454, -0.7034, 0, 7.354)),
        ([night(3), sleep(3, "08:00", "09:00")], 3, "10:00", (13.3066, -0.5198, -0.2966, -1.2636, 3.935)),
    ],
)
def test_the_three_processes_match_the_reference_table(sleeps, day, clock, expected):
    check = case(day, clock, sleeps=[night(1), night(2), *sleeps])
    state, hour = tp.sleep_state(check.sleeps, check.at), clock_hour(check.at)
    terms = tp.terms(state, hour)
    found = [terms[name] for name in ("reserve", "circadian", "ultradian", "inertia")]
    assert [*found, tp.published_kss(state, hour)] == pytest.approx(expected, abs=6e-4)


@pytest.mark.parametrize("clock", ["03:00", "05:00", "08:00", "12:00", "16:00", "20:00"])
def test_a_night_awake_is_no_milder_than_in_the_published_model(clock):
    check = case(20, clock, sleeps=[night(18), night(19)])
    published = tp.published_kss(tp.sleep_state(check.sleeps, check.at), clock_hour(check.at))
    assert result(check).kss_estimate >= published - 0.02
    assert result(check).verdict != "fit"


@pytest.mark.parametrize(
    ("start", "verdict", "text"),
    [
        ("03:01", "unfit", "3 h 59 min of sleep in the last 24 h (unfit below 4 h)"),
        ("03:00", "caution", "4 h of sleep in the last 24 h (caution below 5 h)"),
        ("02:30", "caution", "4 h 30 min of sleep in the last 24 h (caution below 5 h)"),
        ("02:00", "fit", "5 h of sleep in the last 24 h"),
    ],
)
def test_sleep_in_the_last_24_hours_sets_the_least_verdict(start, verdict, text):
    assessment = result(case(sleeps=[sleep(20, start, "07:00")]))
    assert (assessment.verdict, texts(assessment)[0]) == (verdict, text)


def test_no_sleep_is_said_plainly():
    assert "no sleep in the last 24 h (unfit below 4 h)" in texts(result(case(sleeps=[night(19)])))


def test_split_sleep_adds_up():
    assessment = result(case(sleeps=[sleep(20, "22:00", "01:30"), sleep(20, "03:30", "07:00")]))
    assert (assessment.verdict, texts(assessment)[0]) == ("fit", "7 h of sleep in the last 24 h")


def test_a_nap_helps():
    short, nap = sleep(20, "03:00", "06:00"), sleep(20, "12:00", "14:30")
    without, rested = (result(case(20, "17:00", sleeps=sleeps)) for sleeps in ([short], [short, nap]))
    assert (without.verdict, rested.verdict) == ("unfit", "fit")
    assert rested.kss_estimate < without.kss_estimate


def test_a_lone_nap_asks_for_the_sleep_before_it():
    assert "only_a_nap" in codes(result(case(20, "16:00", sleeps=[sleep(20, "13:00", "14:00")])))


def test_a_daytime_sleeper_is_fit_for_the_evening():
    sleeps = [sleep(day, "08:00", "15:30") for day in (19, 20)]
    assert result(case(20, "21:00", sleeps=sleeps)).verdict == "fit"


@pytest.mark.parametrize("fields", [{"measurements": heart()}, {"sleeps": [sleep(20, "21:00", "04:00")]}])
def test_an_ordinary_early_start_is_fit(fields):
    assert result(case(20, "04:30", **fields)).verdict == "fit"


def test_grogginess_raises_the_estimate_and_is_named():
    groggy, awake = (result(case(20, clock, sleeps=[night(20)])) for clock in ("07:05", "09:00"))
    assert groggy.kss_estimate > awake.kss_estimate + 1
    assert "just_woke" in codes(groggy)


def test_two_short_nights_are_joined_across_checks():
    yesterday, today = (case(day, sleeps=[sleep(day, "01:30", "07:00")]) for day in (19, 20))
    assert result(today).verdict == "fit"
    assert texts(result(today, [yesterday]))[0] == "11 h of sleep in the last 48 h (caution below 12 h)"


def test_an_unreported_night_is_not_a_sleepless_one():
    today = case(sleeps=[night(20)])
    assert result(today, [case(18, sleeps=[night(18)])]) == result(today)
    assert result(case(measurements=heart()), [case(19, sleeps=[night(19)])]).verdict == "fit"


def test_a_retest_cannot_drop_a_sleepless_night():
    first = case(20, "06:00", sleeps=[night(19)])
    assert result(case(20, "06:30", measurements=heart()), [first]).verdict == "unfit"


def test_a_later_report_corrects_an_earlier_one():
    mistaken = case(20, "09:00", sleeps=[night(20)])
    assert result(case(sleeps=[sleep(20, "04:00", "07:00")]), [mistaken]).verdict == "unfit"


@pytest.mark.parametrize(("date", "slept"), [("2026-03-29", "3 h 30 min"), ("2026-10-25", "5 h 30 min")])
def test_a_clock_change_counts_real_hours(date, slept):
    sleeps = [{"start": f"{date}T01:00", "end": f"{date}T05:30"}]
    check = case(at=f"{date}T08:00", time_zone="Europe/Vienna", sleeps=sleeps)
    assert texts(result(check))[0].startswith(f"{slept} of sleep in the last 24 h")


def test_the_body_clock_follows_the_named_zone():
    in_utc = case(at="2026-03-20T01:00Z", time_zone="Asia/Tokyo", sleeps=[night(20)])
    assert result(in_utc) == result(case(sleeps=[night(20)]))


def test_a_time_without_an_offset_is_on_the_clock_of_those_with_one():
    plain = result(case(sleeps=[night(20)]), [case(20, "09:00", kss=6)])
    mixed = case(at=when(20, "10:00") + "+09:00", sleeps=[night(20)])
    assert result(mixed, [case(20, "09:00", kss=6)]) == plain
    assert result(case(sleeps=[night(20)]), [case(at=when(20, "09:00") + "-08:00", kss=6)]) == plain


def test_the_forecast_names_when_risk_crosses_the_threshold():
    assessment = result(case(20, "20:00", sleeps=[night(19), night(20)], shift_end=when(21, "05:30")))
    assert [f"{point.at:%H:%M}" for point in assessment.forecast[-3:]] == ["04:00", "05:00", "05:30"]
    assert assessment.forecast[0].kss == assessment.kss_estimate
    assert datetime(2026, 3, 20, 23) <= assessment.risk_from <= datetime(2026, 3, 21, 2)
    assert all((point.p_sleepy >= 0.4) == (point.at >= assessment.risk_from) for point in assessment.forecast)
    assert f"risk of sleepiness is high from {assessment.risk_from:%H:%M}" in texts(assessment)
    assert texts(assessment)[0].startswith("too little sleep for this shift, which ends 22 h 30 min after")


def test_a_day_shift_has_no_risky_hour():
    assessment = result(case(20, "08:00", sleeps=[night(20)], shift_end=when(20, "17:00")))
    assert (assessment.verdict, assessment.risk_from, len(assessment.forecast)) == ("fit", None, 10)


def test_the_forecast_follows_a_clock_change():
    check = case(29, "01:00", time_zone="Europe/Vienna", kss=3, shift_end=when(29, "04:00"))
    assert [point.at.hour for point in result(check).forecast] == [1, 3, 4]


def test_sleep_that_is_partly_assumed_is_not_given_to_the_minute():
    assessment = result(case(sleeps=[sleep(20, "03:59", "07:00")]))
    assert "3 h 1 min of sleep in the last 24 h (unfit below 4 h)" in texts(assessment)
    assert "about 11 h of sleep in the last 48 h (caution below 12 h)" in texts(assessment)


def test_the_hour_alone_never_names_a_risky_time():
    assert result(case(20, "22:00", kss=3, shift_end=when(21, "08:00"))).risk_from is None


def test_an_afternoon_nap_is_not_inherited_as_the_next_night():
    sleeps = [sleep(19, "20:30", "03:30"), sleep(19, "13:00", "13:30")]
    yesterday = case(19, "15:00", kind="post_shift", sleeps=sleeps)
    assert result(case(20, "04:30", kss=3), [yesterday]).verdict == "fit"
