"""Duty logs and trackers against the driver's word."""

import csv
import json
from datetime import datetime, timedelta
from random import Random

import pytest

from fitcheck.sleepiness import Case, CaseError
from fitcheck.sleepiness.finding import VERDICTS
from tests.sleepiness.builders import case, codes, heart, night, result, sleep, texts, when

span = sleep


def worn(first_day=18, until="08:00"):
    return [{"start": when(first_day, "09:00"), "end": when(20, until)}]


def morning(history=(), **fields):
    return result(case(20, "08:00", **fields), history)


@pytest.mark.parametrize(
    ("duty", "verdict", "code"),
    [
        (span(19, "14:00", "23:10"), "fit", None),
        (span(19, "14:00", "23:40"), "fit", "duty_overlap"),
        (span(20, "17:00", "01:00"), "caution", "duty_conflict"),
        (span(20, "20:00", "04:00"), "unfit", "duty_conflict"),
        (span(20, "22:00", "07:30"), "unfit", "duty_conflict"),
    ],
)
def test_sleep_during_a_duty_is_not_counted(duty, verdict, code):
    assessment = morning(sleeps=[night(20)], duties=[duty])
    assert assessment.verdict == verdict
    assert [each for each in codes(assessment) if each.startswith("duty")] == [code] * bool(code)


def test_a_sleep_between_two_duties_stands():
    duties = [span(19, "09:00", "22:30"), span(20, "07:15", "08:00")]
    assert morning(sleeps=[night(20)], duties=duties) == morning(sleeps=[night(20)])


@pytest.mark.parametrize(
    ("clock", "kind", "duties", "flagged"),
    [
        ("05:00", "pre_shift", [span(20, "14:00", "00:00")], True),
        ("05:00", "pre_shift", [span(20, "18:00", "00:00")], True),
        ("11:00", "pre_shift", [span(20, "22:00", "06:00")], True),
        ("14:00", "pre_shift", [span(20, "02:00", "09:00")], True),
        ("09:00", "pre_shift", [span(20, "22:00", "06:00")], True),
        ("05:00", "pre_shift", [span(20, "18:00", "04:00")], True),
        ("12:00", "pre_shift", [span(20, "02:30", "07:00")], False),  # an early split shift
        ("08:00", "pre_shift", [span(19, "09:00", "20:00"), span(20, "23:00", "05:00")], True),
        ("05:00", "pre_shift", [span(19, "08:00", "18:00")], False),
        ("05:00", "pre_shift", [span(17, "14:00", "23:00")], False),
        (
            "15:00",
            "pre_shift",
            [span(19, "06:00", "19:00"), span(20, "06:00", "10:00")],
            False,
        ),  # split shift
        ("06:10", "pre_shift", [span(19, "06:00", "16:00"), span(20, "06:00", "06:10")], False),  # clocked on
        ("20:00", "post_shift", [span(20, "06:00", "20:00")], False),
    ],
)
def test_without_sleep_times_a_short_rest_is_a_flag(clock, kind, duties, flagged):
    assessment = result(case(20, clock, kind=kind, duties=duties, measurements=heart()))
    assert (assessment.verdict, "short_rest" in codes(assessment)) == (
        "caution" if flagged else "fit",
        flagged,
    )


def test_rest_proves_no_sleep():
    assert morning(duties=[span(19, "08:00", "16:00")]).verdict == "inconclusive"


def test_a_log_disproves_an_earlier_report_too():
    earlier = [case(20, "07:30", sleeps=[night(20)])]
    assert morning(earlier, kss=2, duties=[span(20, "22:00", "07:10")]).verdict == "unfit"


@pytest.mark.parametrize(
    ("tracker", "verdict"),
    [
        ({"worn": worn(), "sleeps": [night(19)]}, "unfit"),
        ({"worn": worn(19), "sleeps": []}, "unfit"),
        ({"worn": worn(), "sleeps": [night(19), span(20, "02:30", "07:00")]}, "caution"),
        ({"worn": worn(), "sleeps": [night(19), span(20, "23:30", "06:30")]}, "fit"),
        (
            {"worn": worn(until="01:00"), "sleeps": [night(19), span(20, "23:00", "01:00")]},
            "fit",
        ),  # flat battery
        ({"worn": [span(19, "07:00", "22:00")], "sleeps": []}, "fit"),  # off for the night
        ({"worn": [night(17), night(20)], "sleeps": [night(17), night(20)]}, "fit"),  # off for two nights
        ({"worn": [night(17)], "sleeps": [night(17)]}, "fit"),  # not synced
        ({}, "fit"),
    ],
)
def test_a_worn_tracker_stands_in_for_a_claimed_good_night(tracker, verdict):
    assert morning(sleeps=[night(20)], tracker=tracker).verdict == verdict


@pytest.mark.parametrize(
    ("tracker", "verdict"),
    [
        ({"worn": [night(20)], "sleeps": [night(20)]}, "fit"),
        ({"worn": worn(), "sleeps": [night(19)]}, "unfit"),
        ({"worn": worn(), "sleeps": [night(19), span(20, "03:30", "07:00")]}, "unfit"),
        ({"worn": worn(until="02:30"), "sleeps": [night(19), span(20, "23:00", "02:30")]}, "inconclusive"),
        ({"worn": [night(19)], "sleeps": [night(19)]}, "inconclusive"),
    ],
)
def test_a_tracker_alone_speaks_only_of_the_time_that_it_was_worn(tracker, verdict):
    assert morning(tracker=tracker).verdict == verdict


def test_short_wakings_count_as_sleep_but_still_minutes_make_no_night():
    broken = [span(20, f"{hour:02}:00", f"{hour:02}:40") for hour in range(7)]
    still = [span(20, f"{hour:02}:{m}0", f"{hour:02}:{m}5") for hour in range(7) for m in (0, 2, 4)]
    verdicts = [
        morning(sleeps=[night(20)], tracker={"worn": worn(19), "sleeps": s}).verdict for s in (broken, still)
    ]
    assert verdicts == ["fit", "unfit"]


def test_a_nap_that_the_tracker_missed_is_allowed_for():
    tracker = {"worn": worn(until="21:45"), "sleeps": [night(19), night(20)]}
    first_night = {"day": 20, "clock": "21:45", "shift_end": when(21, "06:00"), "tracker": tracker}
    assert result(case(**first_night, sleeps=[night(20)])).verdict == "caution"
    assert result(case(**first_night, sleeps=[night(20), span(20, "17:30", "19:30")])).verdict == "fit"


def test_a_tracker_does_not_overrule_a_driver_who_slept_badly():
    assessment = morning(sleeps=[span(20, "04:00", "07:00")], tracker={"worn": worn(), "sleeps": [night(20)]})
    assert texts(assessment)[0].startswith("3 h of sleep")


def test_more_duty_never_gives_a_better_verdict():
    chance = Random(16)
    for _ in range(300):
        hours = sorted(chance.sample(range(40), 4))
        times = [when(19 + (hour - 8) // 24, f"{(hour - 8) % 24:02}:00") for hour in hours]
        duties = [{"start": times[0], "end": times[1]}, {"start": times[2], "end": times[3]}]
        sleeps = chance.choice([[night(20)], [night(19), night(20)], [span(20, "01:00", "06:30")]])
        gravity = [VERDICTS.index(morning(sleeps=sleeps, duties=duties[:n]).verdict) for n in range(3)]
        assert gravity == sorted(gravity), (sleeps, duties)


def test_logs_survive_storage_and_mixed_offsets():
    duty = {"start": "2026-03-19T21:00Z", "end": "2026-03-20T03:00Z"}
    given = case(
        20, "08:00", sleeps=[night(20)], duties=[duty], tracker={"worn": worn(), "sleeps": [night(20)]}
    )
    written = json.loads(json.dumps(given.to_json()))
    assert Case.from_json(written) == given == Case.restore(written, None)
    assert result(given).verdict == "caution"


@pytest.mark.parametrize(
    "fields",
    [
        {"duties": [{"start": when(20, "05:00"), "end": when(20, "04:00")}]},
        {"duties": [{"start": when(20, "05:00")}]},
        {"duties": "none"},
        {"tracker": []},
        {"tracker": {"worn": [5]}},
        {"tracker": {"sleeps": worn(17)}},
    ],
)
def test_a_bad_log_is_refused_by_name(fields):
    with pytest.raises(CaseError) as refusal:
        case(**fields)
    assert [refusal.value.field] == list(fields)


def test_real_actigraphy_flags_only_the_nights_that_were_short(data):
    """MMASH: 21 ordinary nights. Everyone claims eight hours, and checks an hour after getting up."""
    flagged_h, nights = [], 0
    for path in sorted((data / "long_rr" / "daily_life").glob("*/sleep.csv")):
        with path.open() as file:
            sleeps = [span(20, row["Onset Time"], row["Out Bed Time"]) for row in csv.DictReader(file)]
        if sleeps:
            nights += 1
            woke = datetime.fromisoformat(sleeps[-1]["end"])
            clock = f"{woke + timedelta(hours=1):%H:%M}"
            claim = {"start": (woke - timedelta(hours=8)).isoformat(), "end": woke.isoformat()}
            tracker = {"worn": worn(19, clock), "sleeps": sleeps}
            if result(case(20, clock, sleeps=[claim], tracker=tracker)).verdict != "fit":
                flagged_h.append((woke - datetime.fromisoformat(sleeps[0]["start"])) / timedelta(hours=1))
    assert (nights, len(flagged_h)) == (21, 2)
    assert max(flagged_h) < 5


@pytest.mark.parametrize(
    ("wear", "seen", "verdict"),
    [
        ([span(19, "03:30", "23:00")], span(19, "03:30", "07:00"), "fit"),
        ([span(19, "21:00", "02:30"), span(19, "07:00", "23:00")], span(19, "23:00", "02:30"), "fit"),
        ([*worn()], span(19, "03:30", "07:00"), "caution"),
    ],
)
def test_an_earlier_night_is_short_only_if_the_tracker_saw_all_of_it(wear, seen, verdict):
    tracker = {"worn": [*wear, night(20)], "sleeps": [seen, night(20)]}
    assert morning(sleeps=[night(20)], tracker=tracker).verdict == verdict


@pytest.mark.parametrize(("synced", "verdict"), [("03:15", "fit"), ("05:00", "caution")])
def test_a_tracker_that_last_synced_during_sleep_shows_no_short_night(synced, verdict):
    tracker = {"worn": worn(until=synced), "sleeps": [night(19), span(20, "23:00", "03:15")]}
    assert result(case(20, "05:00", kss=3, tracker=tracker)).verdict == verdict


def test_a_night_that_is_half_waking_does_not_count_in_full():
    halves = [span(20, f"{hour:02}:{m}0", f"{hour:02}:{m + 1}0") for hour in range(7) for m in (0, 2, 4)]
    assessment = morning(sleeps=[night(20)], tracker={"worn": worn(19), "sleeps": halves})
    assert texts(assessment)[0].startswith("3 h 30 min of sleep")


def test_a_night_in_short_pieces_ends_the_waking_day():
    pieces = [span(20, "23:00", "01:30"), span(20, "02:10", "04:30"), span(20, "05:10", "07:00")]
    assessment = morning(sleeps=[night(20)], tracker={"worn": worn(), "sleeps": [night(19), *pieces]})
    assert "long_awake" not in codes(assessment)


def test_a_nap_alone_adds_to_the_night_that_the_tracker_saw():
    tracker = {"worn": worn(until="17:00"), "sleeps": [night(20)]}
    assert result(case(20, "17:00", sleeps=[span(20, "14:00", "15:00")], tracker=tracker)).verdict == "fit"
