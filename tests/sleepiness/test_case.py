import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitcheck.sleepiness import Case, CaseError, Policy, PolicyError
from tests.sleepiness.builders import case, heart, night, result, sleep, when

FULL = {
    "driver": "d17",
    "at": when(20, "10:00"),
    "kind": "pre_shift",
    "time_zone": "Europe/Vienna",
    "sleeps": [night(20)],
    "kss": 6,
    "reaction_ms": [312, 298, 455],
    "false_starts": 1,
    "shift_end": when(20, "18:00"),
    "device": "tablet",
    "measurements": heart(pulse_wave={"pat_ms": 210, "systolic_time_ms": None}),
    "heart_exempt": False,
    "baseline_since": when(1, "00:00"),
    "recording": "a.csv",
    "rate_hz": 250,
    "signal": "ecg",
    "channel": "II",
}
ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text() | st.datetimes().map(str),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["start", "end", "status", "hrv", "rmssd_ms"]), inner, max_size=3)
    ),
    max_leaves=5,
)


def test_a_case_survives_json():
    original = Case.from_json(FULL)
    assert Case.from_json(json.loads(json.dumps(original.to_json()))) == original


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("driver", " "),
        ("driver", "a\0b"),
        ("at", None),
        ("at", "2026-03-20"),
        ("at", "20/03/2026 10:00"),
        ("at", "0001-01-01T00:00+14:00"),
        ("kind", "lunch"),
        ("kss", 0),
        ("kss", 10),
        ("kss", 6.5),
        ("kss", True),
        ("kss", float("nan")),
        ("time_zone", "Europe"),
        ("time_zone", "../etc"),
        ("sleeps", "all night"),
        ("sleeps", [{"start": when(20, "07:00")}]),
        ("sleeps", [{"start": when(20, "07:00"), "end": when(20, "06:00")}]),
        ("sleeps", [sleep(20, "23:00", "10:01")]),
        ("sleeps", [{"start": when(18, "23:00"), "end": when(20, "07:00")}]),
        ("sleeps", [night(-200)]),
        ("sleeps", [night(20)] * 201),
        ("reaction_ms", [300, -1]),
        ("reaction_ms", [300, float("inf")]),
        ("reaction_ms", [0.312, 0.298]),
        ("false_starts", -1),
        ("shift_end", when(20, "09:00")),
        ("shift_end", when(25, "09:00")),
        ("heart_exempt", "no"),
        ("measurements", {"status": "fine"}),
        ("measurements", heart(mean_nn_ms=0.9)),
        ("measurements", heart(rmssd_ms=float("nan"))),
        ("measurements", heart(rmssd_ms="1,405")),
    ],
)
def test_a_bad_value_is_refused_by_name(field, value):
    with pytest.raises(CaseError) as caught:
        Case.from_json(FULL | {field: value})
    assert caught.value.field == field


@pytest.mark.parametrize("field", FULL)
@given(value=ANY_JSON)
def test_any_value_gives_a_case_error_or_a_verdict_that_json_can_hold(field, value):
    try:
        check = Case.from_json(FULL | {field: value})
    except CaseError:
        return
    assert json.loads(json.dumps(result(check).to_json(), allow_nan=False))["verdict"]


def test_numbers_may_come_as_text():
    assert case(kss="6", reaction_ms=["312", "298.5"]) == case(kss=6, reaction_ms=[312, 298.5])


def test_overlapping_sleeps_count_once():
    check = case(sleeps=[sleep(20, "02:00", "07:00"), sleep(20, "23:00", "03:00")])
    assert check.sleeps == case(sleeps=[night(20)]).sleeps


def test_a_policy_survives_json_and_defaults_when_empty():
    policy = Policy.from_json({"required": ["sleep"], "awake_rule": False, "retest_minutes": 0})
    assert (policy.required, policy.awake_rule, policy.retest_minutes) == (("sleep",), False, 0)
    assert Policy.from_json(json.loads(json.dumps(policy.to_json()))) == policy
    assert Policy.from_json({}) == Policy()


@pytest.mark.parametrize(
    ("settings", "field"),
    [
        ({"caution_p": 45}, "caution_p"),
        ({"caution_p": 0.9, "unfit_p": 0.5}, "unfit_p"),
        ({"unfit_sleep_24h": 3}, "unfit_sleep_24h"),
        ({"unfit_sleep_24h": 6}, "caution_sleep_24h"),
        ({"required": ["coffee"]}, "required"),
        ({"required": ["reaction"], "reaction_test": "never"}, "reaction_test"),
        ({"cuation_p": 0.3}, "cuation_p"),
    ],
)
def test_a_bad_policy_is_refused_by_name(settings, field):
    with pytest.raises(PolicyError) as caught:
        Policy.from_json(settings)
    assert caught.value.field == field


@pytest.mark.parametrize(
    "message", ["long " * 1000, "a\0b", "half a pair \ud800"], ids=["long", "null", "half"]
)
def test_any_message_from_a_reader_gives_a_verdict_that_can_be_stored(message):
    reason = result(case(measurements={"status": "unreadable", "message": message})).reasons[0]
    assert reason.code == "recording_unreadable"
    assert reason.text[0] == message[0]
    assert len(reason.text.encode()) <= 1000
    assert "\0" not in reason.text


def test_a_ratio_over_next_to_nothing_counts_as_not_measured():
    check = case(measurements=heart(lf_hf=3e13, ar_lf_hf=3e13))
    assert (check.measurements.hrv["lf_hf"], check.measurements.hrv["ar_lf_hf"]) == (None, None)
    assert result(check).verdict == "fit"


def test_an_export_keeps_the_length_of_a_recording():
    check = case(measurements=heart() | {"quality": {"clean_s": 28.5}})
    assert Case.from_json(check.to_json()).measurements.clean_s == 28.5
