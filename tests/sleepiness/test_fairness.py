"""A flag is about the driver: the roster raises none, and no answer talks one away."""

from dataclasses import replace
from datetime import datetime

import pytest

from benchmarks.rosters import ROSTERS, flagged
from fitcheck.sleepiness import Assessment
from fitcheck.sleepiness.body_clock import delay_h
from tests.sleepiness.builders import case, codes, heart, night, result, sleep, texts, when

FIRST_NIGHT = {"day": 20, "clock": "21:45", "shift_end": when(21, "06:00")}
# The most, or for the last four the range, that may be flagged, in per cent and in the order of the rosters.
TARGETS = [3, 3, 10, 10, 10, 10, 15, 10, (95, 100), (95, 100), (0, 10), (95, 100)]


def rated(kss, clock="10:00", days=range(1, 15)):
    return [case(day, clock, sleeps=[sleep(day, "21:00", "04:00")], kss=kss) for day in days]


@pytest.mark.parametrize(
    ("roster", "target"), [*zip(ROSTERS, TARGETS, strict=True)], ids=[r.name for r in ROSTERS]
)
def test_simulated_rosters_are_flagged_within_their_targets(roster, target):
    low, high = target if isinstance(target, tuple) else (0, target)
    assert low <= flagged(roster, drivers=20)[1] <= high


@pytest.mark.parametrize(
    ("nap_until", "verdict"), [("18:01", "caution"), ("18:20", "caution"), ("19:30", "fit")]
)
def test_before_a_first_night_a_nap_counts_by_its_length(nap_until, verdict):
    assessment = result(case(**FIRST_NIGHT, sleeps=[night(20), sleep(20, "18:00", nap_until)]))
    assert (assessment.verdict, "awake_too_long" in codes(assessment)) == (verdict, verdict == "caution")


def test_a_token_nap_changes_next_to_nothing():
    plain, napped = (
        result(case(**FIRST_NIGHT, sleeps=[night(20), *nap])) for nap in ([], [sleep(20, "21:00", "21:01")])
    )
    assert texts(napped)[0] == texts(plain)[0]
    assert napped.kss_estimate == pytest.approx(plain.kss_estimate, abs=0.15)


def test_the_awake_rule_can_still_be_turned_off():
    assert result(case(**FIRST_NIGHT, sleeps=[night(20)]), awake_rule=False).verdict == "fit"


def test_a_rested_driver_is_not_flagged_at_the_end_of_a_night_but_is_told_why():
    assessment = result(case(21, "06:10", kind="post_shift", sleeps=[sleep(20, "07:30", "14:30")]))
    assert (assessment.verdict, assessment.p_sleepy >= 0.4) == ("fit", True)
    assert "a rested driver would have much the same" in texts(assessment)[0]
    assert result(case(21, "06:10", kind="post_shift", sleeps=[sleep(20, "04:00", "11:00")])).verdict != "fit"


def test_an_unreported_night_counts_for_no_more_than_the_habit():
    def monday(bedtime):
        week = [case(day, "07:45", sleeps=[sleep(day, bedtime, "06:30")]) for day in range(2, 7)]
        return result(case(9, "07:45", sleeps=[sleep(9, "01:00", "06:30")]), week)

    assert monday("23:00").verdict == "fit"
    assert texts(monday("01:00"))[0] == "about 11 h of sleep in the last 48 h (caution below 12 h)"


@pytest.mark.parametrize(("days", "hours"), [(2, 0), (3, 0.55), (5, 1.65), (12, 2)])
def test_the_body_clock_follows_days_of_daytime_sleep_slowly_and_not_far(days, hours):
    check = case(20, "21:45", sleeps=[sleep(20 - back, "08:00", "15:00") for back in range(days)])
    assert delay_h(check.sleeps, check.at) == pytest.approx(hours)


def test_the_shifted_clock_lowers_the_forecast_for_the_night_and_ends_with_a_night_in_bed():
    week = [case(day, "21:45", sleeps=[sleep(day, "08:00", "15:00")]) for day in range(15, 20)]
    tonight = case(**FIRST_NIGHT, sleeps=[sleep(20, "08:00", "15:00")])
    settled, new = result(tonight, week), result(tonight, week[-1:])
    assert settled.forecast[3].kss < new.forecast[3].kss - 0.3
    assert "body_clock_shifted" in codes(settled)
    assert "body_clock_shifted" not in codes(result(case(21, sleeps=[night(21)]), week))


@pytest.mark.parametrize("hour", range(24))
def test_a_short_last_night_is_seen_at_any_hour(hour):
    def at(hours_before):
        return datetime.fromtimestamp(datetime(2026, 3, 20, hour, 50).timestamp() - 3600 * hours_before)

    nights = [{"start": at(28.5), "end": at(20.75)}, {"start": at(3.85), "end": at(0.5)}]
    assessment = result(case(at=at(0), sleeps=nights))
    assert (assessment.verdict, texts(assessment)[0]) == (
        "unfit",
        "3 h 21 min of sleep for this day (unfit below 4 h)",
    )


def test_a_lie_in_does_not_pay_for_the_next_night():
    sleeps = [sleep(19, "01:00", "10:30"), sleep(20, "00:00", "03:21")]
    assert result(case(20, "03:50", sleeps=sleeps)).verdict == "unfit"


@pytest.mark.parametrize("kss", [1, 2, 4])
def test_no_habit_of_low_ratings_passes_a_driver_who_has_been_awake_for_18_hours(kss):
    for kind in ("pre_shift", "post_shift"):
        assert (
            result(case(20, "22:00", kind=kind, sleeps=[sleep(20, "22:30", "04:00")]), rated(kss)).verdict
            != "fit"
        )


def test_an_honest_six_costs_no_ordinary_day():
    early = case(20, "05:00", sleeps=[sleep(20, "21:30", "04:00")], kss=6, shift_end=when(20, "14:00"))
    assessment = result(early, rated(6, "05:00"), caution_p=0.25)
    assert (assessment.verdict, codes(assessment)[0]) == ("fit", "high_chance_no_flag")
    assert result(replace(early, kss=None), rated(6, "05:00"), caution_p=0.25).verdict == "fit"


@pytest.mark.parametrize("fields", [{"measurements": heart()}, {"kss": 2}])
def test_a_rating_of_nine_still_counts_forty_minutes_later(fields):
    assessment = result(case(20, "04:40", **fields), [case(20, "04:00", kss=9)])
    assert assessment.verdict == "caution"
    assert "earlier ratings of 7 or more" in texts(assessment)[0]


def test_an_honest_seven_can_be_answered_by_a_retest():
    sleeps = [sleep(20, "21:30", "04:00")]
    assert (
        result(case(20, "05:25", sleeps=sleeps, kss=4), [case(20, "05:00", sleeps=sleeps, kss=7)]).verdict
        == "fit"
    )


def test_a_flag_leads_with_its_limit_and_no_low_chance_stands_beside_it():
    assessment = result(case(sleeps=[night(20)], kss=9))
    assert texts(assessment)[0] == "own rating 9 of 9: very sleepy (unfit from 8)"
    assert [text for text in texts(assessment) if "%" in text] == []


def test_a_result_says_which_rules_made_it():
    stored = result(case(kss=3)).to_json()
    assert stored.pop("rules_version") == 2
    assert Assessment.from_json(stored).rules_version == 1


@pytest.mark.parametrize("sleeps", [[], [sleep(3, "20:00", "03:30")]])
def test_an_honest_nine_does_not_cost_the_next_day(sleeps):
    assert (
        result(case(3, "04:30", sleeps=sleeps, measurements=heart()), [case(2, "04:30", kss=9)]).verdict
        == "fit"
    )
