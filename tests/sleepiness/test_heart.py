import numpy as np
import pytest

from fitcheck.sleepiness import shipped_model
from tests.sleepiness.builders import USUAL_HRV, case, codes, heart, result, sleep, texts, when

PULSE = {"diastolic_time_rel": 0.5, "systolic_time_ms": 300, "diastolic_to_systolic": 0.6, "pat_ms": 200}
SLOW = heart(mean_nn_ms=1200, sdnn_ms=110, rmssd_ms=120)
FAST = heart(mean_nn_ms=640, sdnn_ms=22, rmssd_ms=12)


def usual_days(count=8):
    return [case(day, measurements=heart()) for day in range(1, count + 1)]


def baseline(history, policy="rolling", **fields):
    return result(case(**{"measurements": heart()} | fields), history, baseline_kind=policy).context.heart


@pytest.mark.parametrize("clock", ["04:30", "10:00"])
@pytest.mark.parametrize("recording", [heart(), SLOW, FAST, heart(sdnn_ms=None, lf_hf=None)])
def test_a_first_recording_gets_a_verdict_and_starts_the_baseline(clock, recording):
    assessment = result(case(20, clock, measurements=recording))
    assert assessment.verdict == "fit"
    assert assessment.baseline.label == "baseline: learning, 1 of 5"
    assert "baseline: learning, 1 of 5" in texts(assessment)


def test_the_baseline_is_established_after_five_checks():
    states = [result(case(measurements=heart()), usual_days(count)).baseline for count in (4, 5)]
    assert [(status.state, status.count) for status in states] == [("learning", 5), ("established", 5)]


@pytest.mark.parametrize("recording", [SLOW, FAST])
def test_a_recording_far_from_the_own_range_raises_caution(recording):
    assessment = result(case(measurements=recording), usual_days())
    assert (assessment.verdict, codes(assessment)[0]) == ("caution", "heart_outside_range")


def test_a_slower_more_variable_heart_counts_as_sleepier():
    fast, usual, slow = (result(case(measurements=m), usual_days()) for m in (FAST, heart(), SLOW))
    assert fast.heart.classifier_p < usual.heart.classifier_p < slow.heart.classifier_p
    assert fast.kss_estimate < usual.kss_estimate < slow.kss_estimate


@pytest.mark.parametrize("clock", ["04:30", "10:00"])
@pytest.mark.parametrize("correlation", [0, 0.8])
def test_ordinary_variation_seldom_raises_caution(clock, correlation):
    rng = np.random.default_rng(1)
    day_to_day = np.array([3.8 / 67, 0.25, 0.37, 0.6])  # the retest study's SDs, as logarithms
    flagged = []
    for _ in range(40):
        person = np.log(list(USUAL_HRV.values())) + rng.normal(size=4) * [0.12, 0.4, 0.5, 0.6]
        z = np.sqrt(correlation) * rng.normal(size=(15, 1)) + np.sqrt(1 - correlation) * rng.normal(
            size=(15, 4)
        )
        recordings = [
            heart(**dict(zip(USUAL_HRV, row, strict=True))) for row in np.exp(person + z * day_to_day)
        ]
        checks = [case(day, clock, measurements=recording) for day, recording in enumerate(recordings)]
        flagged += [result(check, checks).verdict != "fit" for check in checks[3:]]
    assert np.mean(flagged) <= 0.05


def test_the_regression_is_pirchers_with_the_intercept_only_after_a_shift():
    before = case(20, "06:00", measurements=heart(pulse_wave=PULSE))
    changed = {
        "diastolic_time_rel": 0.52,
        "systolic_time_ms": 310,
        "diastolic_to_systolic": 0.65,
        "pat_ms": 205,
    }
    after = case(20, "15:00", kind="post_shift", measurements=heart(lf_hf=2.5, pulse_wave=changed))
    pulse = 8.4928 * 0.02 - 0.0160 * 10 + 5.3830 * 0.05 + 0.0598 * 5
    paired = result(after, [before], baseline_kind="dynamic").heart
    assert paired.regression_kss_change == pytest.approx(0.3155 + (0.2751 + pulse) / 2, abs=1e-3)
    pre_shift = case(21, "06:00", measurements=heart(lf_hf=None, pulse_wave=changed))
    unpaired = result(pre_shift, [before], baseline_kind="dynamic").heart
    assert unpaired.regression_kss_change == pytest.approx(pulse / 2, abs=1e-3)


def test_pulse_arrival_is_compared_on_one_device_only():
    history = [case(1, device="old", measurements=heart(pulse_wave=PULSE))]
    assert baseline(history, device="old").parameters["pat_ms"].centre == 200
    assert "pat_ms" not in baseline(history, device="new").parameters


@pytest.mark.parametrize(
    "fields",
    [
        {"kss": 7},
        {"sleeps": [sleep(10, "02:00", "07:00")]},
        {"kind": "post_shift"},
        {"heart_exempt": True},
        {"measurements": heart("optical")},
        {"measurements": heart() | {"status": "unusable"}},
    ],
)
def test_only_rested_good_checks_on_the_same_sensor_kind_feed_the_baseline(fields):
    assert baseline([case(10, **{"measurements": heart()} | fields)]).count == 0


def test_a_bad_week_does_not_become_normal_even_when_unreported():
    bad_week = [case(day, measurements=SLOW) for day in range(9, 19)]
    assert baseline(usual_days() + bad_week) == baseline(usual_days())


def test_a_reset_starts_the_baseline_again():
    assert baseline(usual_days(), baseline_since=when(7, "00:00")).count == 2


def test_a_fixed_baseline_keeps_the_enrolment_and_a_rolling_one_follows():
    history = usual_days(5) + [case(day, measurements=heart(mean_nn_ms=960)) for day in range(6, 19)]
    assert baseline(history, "fixed") == baseline(usual_days(5), "fixed")
    assert baseline(history).parameters["mean_nn_ms"].centre == pytest.approx(960, rel=0.01)


def test_without_a_baseline_the_population_is_the_reference():
    centre = baseline(usual_days(), "none").parameters["mean_nn_ms"].centre
    assert np.log(centre) == pytest.approx(shipped_model().heart.priors["mean_nn_ms"].mean, abs=1e-3)


def test_a_short_recording_is_held_to_a_wider_range():
    def verdict(clean_s, **hrv):
        recording = heart(sdnn_ms=None, **hrv) | {"quality": {"clean_s": clean_s}}
        return result(case(measurements=recording), usual_days()).verdict

    assert [verdict(clean_s, rmssd_ms=15) for clean_s in (120, 25)] == ["caution", "fit"]
    assert verdict(25, mean_nn_ms=640, rmssd_ms=12) == "caution"


def test_each_sensor_and_each_state_of_mind_has_its_own_baseline():
    kinds = [{}, {"during_test": True}, {"ppg_source": "armband"}, {"ppg_source": "camera"}]
    earlier = [
        case(10 * place + day + 1, measurements=heart(), **kind)
        for place, kind in enumerate(kinds[:3])
        for day in range(place + 1)
    ]
    counts = [result(case(28, measurements=heart(), **kind), earlier).context.heart.count for kind in kinds]
    assert counts == [1, 2, 3, 0]
