import json
import subprocess
import sys
from dataclasses import replace

import pytest

from fitcheck.sleepiness import (
    ENROLMENT_LIMIT,
    HISTORY_LIMIT,
    Assessment,
    Case,
    Context,
    Model,
    Policy,
    assess,
    assess_all,
    context_for,
    judge,
    shipped_model,
)
from fitcheck.sleepiness.model import RatingModel
from tests.sleepiness.builders import case, codes, heart, night, result, sleep, when

IRREGULAR = {"status": "unusable", "reason": "irregular_rhythm", "message": "The rhythm is irregular."}


def full_check(day, **fields):
    wobble = day * 7 % 11
    return case(
        day,
        sleeps=[night(day)],
        kss=2 + wobble % 6,
        reaction_ms=[290 + 3 * wobble] * 10,
        measurements=heart(mean_nn_ms=860 + 9 * wobble + day),
        shift_end=when(day + 1, "02:00"),
        **fields,
    )


@pytest.mark.parametrize(("kss", "verdict"), [(6, "fit"), (7, "caution"), (8, "unfit"), (9, "unfit")])
def test_the_own_rating_wins_and_never_moves_the_estimate(kss, verdict):
    rated, unrated = (result(case(sleeps=[night(20)], kss=rating)) for rating in (kss, None))
    assert rated.verdict == verdict
    assert (rated.kss_estimate, rated.p_sleepy) == (unrated.kss_estimate, unrated.p_sleepy)


def test_with_only_a_lasting_part_the_offset_is_ingres_rule():
    model = replace(shipped_model(), ratings=RatingModel(1, 0, 0, noise=2.86, unknown_sleep=0))
    history = [case(day, sleeps=[night(day)], kss=6) for day in (2, 6, 10)]
    alone, personal = (assess(case(sleeps=[night(20)]), h, Policy(), model) for h in ([], history))
    expected = (6 - alone.kss_estimate) * 3 / (3 + 2.86)
    assert personal.kss_estimate - alone.kss_estimate == pytest.approx(expected, abs=0.02)
    assert personal.kss_high - personal.kss_low < alone.kss_high - alone.kss_low


def test_a_case_with_nothing_is_inconclusive():
    assessment = result(case(), [full_check(1)])
    assert (assessment.verdict, assessment.p_sleepy, assessment.basis) == ("inconclusive", None, ())


@pytest.mark.parametrize(
    "recording",
    [
        {"measurements": IRREGULAR},
        {"measurements": {"status": "unreadable"}},
        {"measurements": {"status": "ok", "hrv": None}},
        {"recording": "never measured.csv"},
    ],
)
@pytest.mark.parametrize(("kss", "verdict"), [(2, "inconclusive"), (7, "caution"), (8, "unfit")])
def test_a_bad_recording_is_inconclusive_unless_another_source_flags(recording, kss, verdict):
    assert result(case(sleeps=[night(20)], kss=kss, **recording)).verdict == verdict


def test_managers_are_not_told_of_a_heart_condition():
    assert "irregular" not in json.dumps(result(case(measurements=IRREGULAR)).to_json())


def test_an_exempt_driver_is_judged_on_the_rest():
    exempt = {"measurements": IRREGULAR, "heart_exempt": True}
    assert result(case(sleeps=[night(20)], **exempt), required=["recording"]).verdict == "fit"
    assert result(case(**exempt)).verdict == "inconclusive"


@pytest.mark.parametrize("part", ["recording", "sleep", "reaction", "rating"])
def test_a_missing_required_part_is_inconclusive(part):
    check = case(sleeps=[night(20)]) if part == "rating" else case(kss=3)
    assessment = result(check, required=[part])
    assert (assessment.verdict, codes(assessment)[0]) == ("inconclusive", f"{part}_missing")


def test_the_fleets_thresholds_apply():
    check = case(20, "22:00", sleeps=[night(20)])
    policies = ({}, {"caution_p": 0.1}, {"caution_p": 0.05, "unfit_p": 0.1})
    assert [result(check, **policy).verdict for policy in policies] == ["fit", "caution", "unfit"]


def test_the_gravest_reason_comes_first():
    assessment = result(case(sleeps=[sleep(20, "04:00", "07:00")], kss=7, measurements=IRREGULAR))
    assert codes(assessment)[:2] == ["short_sleep_24h", "own_rating"]


def test_the_contributions_add_up_to_the_estimate():
    assessment = result(full_check(20), [full_check(day) for day in range(1, 9)])
    assert assessment.basis == ("sleep", "earlier_ratings", "reaction", "heart", "own_rating")
    assert sum(part.kss for part in assessment.contributions) == pytest.approx(
        assessment.kss_estimate, abs=0.006
    )


def test_what_is_stored_reproduces_the_verdict():
    check, *history = (full_check(day, time_zone="Europe/Vienna") for day in range(30, 20, -1))
    policy, model = Policy(), shipped_model()
    original = assess(check, history, policy, model)

    def stored(kind, value):
        return kind.from_json(json.loads(json.dumps(value.to_json(), sort_keys=True)))

    again = judge(
        stored(Case, check), stored(Context, original.context), stored(Policy, policy), stored(Model, model)
    )
    assert again == original == stored(Assessment, original)


@pytest.mark.parametrize("kind", ["rolling", "fixed", "dynamic", "none"])
def test_the_two_limits_give_the_context_of_the_full_history(kind):
    policy, model = Policy(baseline_kind=kind), shipped_model()
    history = [full_check(day) for day in range(1, 140)]
    check = full_check(140, baseline_since=when(11, "00:00"))
    union = history[-HISTORY_LIMIT:] + history[10 : 10 + ENROLMENT_LIMIT]
    assert context_for(check, union, policy, model) == context_for(check, history, policy, model)
    assert assess_all([check, *history], policy, model)[0] == assess(check, history, policy, model)


def test_serving_loads_no_heavy_library():
    code = "import sys, fitcheck.sleepiness as s; s.shipped_model(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"django", "scipy", "sklearn"} & set(loaded.split())
