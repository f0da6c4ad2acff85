from datetime import datetime
from random import Random

import pytest

from fitcheck.sleepiness import Case, shipped_model
from fitcheck.sleepiness.reaction import reaction_baseline, read_reactions
from tests.sleepiness.builders import case, codes, night, result, texts

EARLIER = [case(19, reaction_ms=[300] * 45)]


def today(time_ms, history=EARLIER, **fields):
    return result(case(**{"sleeps": [night(20)], "reaction_ms": [time_ms] * 45} | fields), history)


def added(assessment):
    return sum(part.kss for part in assessment.contributions if part.source == "reaction")


def test_one_earlier_test_catches_a_driver_who_claims_a_good_night():
    usual, slow = today(300), today(390)
    assert (usual.verdict, slow.verdict) == ("fit", "caution")
    assert slow.kss_estimate >= usual.kss_estimate + 1.5
    assert texts(slow)[0] == "reactions 30 % slower than usual (the limit for this driver is 20 %)"


def test_a_test_sent_again_with_a_retry_is_not_its_own_baseline():
    first_try = case(20, "09:55", sleeps=[night(20)], reaction_ms=[390] * 45)
    assert today(390, [*EARLIER, first_try]).reaction == today(390).reaction


def test_mild_slowing_is_named_without_a_flag():
    assert today(345).verdict == "fit"
    assert any(text.startswith("reactions 15 % slower than usual") for text in texts(today(345)))


def test_a_reported_night_awake_is_not_counted_twice():
    assert 0 < added(today(360, sleeps=[night(19)])) < added(today(360)) / 2


def test_a_short_test_counts_for_less():
    assert 0 < added(today(0, reaction_ms=[360] * 3)) < added(today(360))


def test_another_tablet_model_has_its_own_baseline():
    assessment = today(390, device="slow screen")
    assert (assessment.verdict, added(assessment)) == ("fit", 0)
    assert "reaction_first_test" in codes(assessment)


def test_very_slow_reactions_need_no_baseline():
    assert today(900, []).verdict == "caution"


def test_a_tired_test_serves_only_until_there_is_a_rested_one_and_gives_no_credit():
    tired = case(18, kss=8, reaction_ms=[400] * 45)
    assert added(today(300, [tired])) == 0
    assert added(today(500, [tired])) > 1
    assert added(today(390, [tired, *EARLIER])) == added(today(390))


@pytest.mark.parametrize("fields", [{"reaction_ms": [40] * 30}, {"false_starts": 30}, {"reaction_ms": [280]}])
@pytest.mark.parametrize("history", [[], EARLIER])
def test_a_spoilt_test_is_never_fit(fields, history):
    assessment = today(300, history, **fields)
    assert assessment.verdict != "fit"
    assert "reaction_invalid" in codes(assessment)


@pytest.mark.parametrize("history", [[], EARLIER])
def test_one_long_lapse_is_a_flag_by_itself(history):
    assert today(0, history, reaction_ms=[280] * 44 + [2900]).verdict == "fit"
    assessment = today(0, history, reaction_ms=[280] * 43 + [5000] * 2)
    assert (assessment.verdict, codes(assessment)[0]) == ("caution", "long_lapse")


def test_tapping_slowly_on_purpose_buys_no_slow_baseline():
    assessment = today(650, [case(day, reaction_ms=[640 + day] * 45) for day in range(10, 20)])
    assert assessment.verdict == "caution"
    assert {"slow_baseline", "slow_reactions"} <= set(codes(assessment))


@pytest.mark.parametrize("sleeps", [[night(20)], [], [night(19)]], ids=["claimed", "unknown", "none"])
def test_this_mornings_test_is_not_the_usual_by_noon(sleeps):
    evening = case(19, "22:30", sleeps=[night(19)], reaction_ms=[300] * 45)
    morning = case(20, "08:00", sleeps=sleeps, reaction_ms=[350] * 45)
    noon = case(20, "12:30", sleeps=sleeps, reaction_ms=[375] * 45)
    assert result(noon, [evening, morning]).reaction == result(noon, [evening]).reaction
    assert result(noon, [evening, morning]).reaction.slower_than_usual
    assert result(noon, [morning]).reaction.slowing is None


def test_the_limit_follows_the_drivers_spread_the_baselines_size_and_the_tests_length():
    def limit(times_ms, taps=45):
        history = [case(day, reaction_ms=[time] * 45) for day, time in enumerate(times_ms, 1)]
        return today(0, history, reaction_ms=[300] * taps).reaction.limit

    assert limit([295, 305] * 8) < limit([275, 325] * 8)
    assert limit([295, 305] * 8) < limit([295, 305] * 2) < limit([300])
    assert limit([300], taps=90) < limit([300]) < limit([300], taps=12)


def test_simulated_rested_drivers_raise_fewer_false_alarms_as_the_baseline_grows():
    chance, model = Random(1), shipped_model().reaction

    def test(day):  # two tests differ by 11 %, as on phones
        return Case(
            "a", datetime(2026, 3, day, 10), reaction_ms=(300 * chance.lognormvariate(0, 0.078),) * 28
        )

    def alarm(size):
        baseline = reaction_baseline(now := test(20), [test(day) for day in range(1, size + 1)])
        return read_reactions(now.reaction_test, baseline, model).slower_than_usual

    first, few, many = (sum(alarm(size) for _ in range(3000)) / 30 for size in (1, 3, 12))
    assert many < few < first
    assert 3 <= first <= 5


@pytest.mark.parametrize(
    ("taps", "verdict"),
    [
        ({"false_starts": 1}, "inconclusive"),
        ({"reaction_ms": [900, 600]}, "inconclusive"),
        ({"reaction_ms": [300, 5000]}, "caution"),
        ({"reaction_ms": [900] * 10}, "caution"),
    ],
)
def test_a_fumbled_start_is_no_flag_in_a_check_that_was_left(taps, verdict):
    assert result(case(kss=3, abandoned=True, **taps)).verdict == verdict
