from dataclasses import replace
from datetime import datetime, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from fitcheck.sleepiness import VERDICTS
from tests.sleepiness.builders import case, heart, night, result

HISTORY = [
    case(day, kss=kss, reaction_ms=[time] * 30, measurements=heart(mean_nn_ms=3 * time))
    for day, kss, time in [(1, 3, 300), (2, 6, 320), (3, 8, 380), (4, 4, 290), (4, 5, 310), (5, 2, 305)]
]
histories = st.lists(st.sampled_from(HISTORY), unique_by=id)
clocks = st.integers(0, 47).map(lambda half_hours: f"{half_hours // 2:02}:{half_hours % 2 * 30:02}")
# Minutes awake and asleep, going back from the check.
diaries = st.lists(st.tuples(st.integers(1, 1100), st.integers(20, 600)), min_size=1, max_size=4)
reactions = st.lists(st.integers(100, 700), min_size=1, max_size=50)
kinds = st.sampled_from(["pre_shift", "post_shift"])
shares = st.floats(0, 0.45)


def rank(assessment):
    return VERDICTS.index(assessment.verdict)


def sleeps_of(diary, at, cut=None, later=0.0, earlier=0.0):
    sleeps = []
    for index, (awake, asleep) in enumerate(diary):
        end = at - timedelta(minutes=awake)
        at = end - timedelta(minutes=asleep)
        length = (end - at) * (index == cut)
        sleeps.append({"start": at + later * length, "end": end - earlier * length})
    return sleeps


@settings(max_examples=400)
@given(
    clocks, diaries, st.integers(0, 3), shares, shares, histories, st.integers(250, 400), st.integers(0, 12)
)
def test_less_sleep_never_gives_a_better_verdict(clock, diary, cut, later, earlier, history, time, shift_h):
    at = datetime.fromisoformat(f"2026-03-20T{clock}")
    others = {"reaction_ms": [time] * 30, "shift_end": at + timedelta(hours=shift_h)}
    more, less, later_to_bed = (
        result(case(20, clock, sleeps=sleeps_of(diary, at, cut % len(diary), *cuts), **others), history)
        for cuts in ((0, 0), (later, earlier), (later, 0))
    )
    assert rank(less) >= rank(more)
    assert later_to_bed.kss_estimate >= more.kss_estimate


@settings(max_examples=200)
@given(clocks, reactions, st.floats(1, 2), histories, st.booleans())
def test_slower_reactions_never_give_a_better_verdict(clock, times, factor, history, slept):
    sleeps = [night(19)] if slept else []
    quick, slow = (
        result(
            case(19 + (clock < "07:00"), clock, sleeps=sleeps, reaction_ms=[t * f for t in times]), history
        )
        for f in (1, factor)
    )
    assert rank(slow) >= rank(quick)
    assert slow.kss_estimate >= quick.kss_estimate


@settings(max_examples=200)
@given(reactions, st.integers(1, 20), histories)
def test_false_starts_never_improve_a_result(times, count, history):
    honest = result(case(reaction_ms=times), history)
    in_place_of_the_slowest = sorted(times)[:-count] + [50] * min(count, len(times))
    for fields in ({"reaction_ms": times, "false_starts": count}, {"reaction_ms": in_place_of_the_slowest}):
        cheated = result(case(**fields), history)
        assert rank(cheated) >= rank(honest)
        assert cheated.kss_estimate >= honest.kss_estimate


@given(st.permutations(HISTORY))
def test_the_order_of_uploads_and_later_checks_change_nothing(shuffled):
    check = case(reaction_ms=[330] * 30, measurements=heart(), kss=2)
    later = case(21, kss=9, reaction_ms=[200] * 30, measurements=heart(mean_nn_ms=700))
    assert result(check, [later, *shuffled, check, shuffled[0]]).context == result(check, HISTORY).context


@settings(max_examples=300)
@given(clocks, diaries, histories, st.floats(0.1, 20), st.floats(0, 8))
def test_a_longer_shift_never_gives_a_better_verdict(clock, diary, history, length_h, more_h):
    at = datetime.fromisoformat(f"2026-03-20T{clock}")
    short, long = (
        result(case(20, clock, sleeps=sleeps_of(diary, at), shift_end=at + timedelta(hours=hours)), history)
        for hours in (length_h, length_h + more_h)
    )
    assert rank(long) >= rank(short)


@settings(max_examples=300)
@given(
    clocks,
    st.lists(st.integers(200, 700), min_size=3, max_size=50),
    st.integers(0, 49),
    st.integers(0, 5000),
    histories,
)
def test_one_slower_tap_never_gives_a_better_verdict(clock, times, which, delay_ms, history):
    slower = [time + delay_ms * (index == which % len(times)) for index, time in enumerate(times)]
    quick, slow = (result(case(20, clock, reaction_ms=each), history) for each in (times, slower))
    assert rank(slow) >= rank(quick)


@settings(max_examples=300)
@given(clocks, diaries, st.integers(250, 450), st.lists(st.integers(1, 9), min_size=6, max_size=6), kinds)
def test_no_history_of_ratings_passes_a_driver_whom_sleep_or_reactions_flag(
    clock, diary, time, ratings, kind
):
    at = datetime.fromisoformat(f"2026-03-06T{clock}")
    check = case(6, clock, kind=kind, sleeps=sleeps_of(diary, at), reaction_ms=[time] * 30)
    unrated, rated = (
        result(check, [replace(each, kss=kss) for each, kss in zip(HISTORY, given, strict=True)])
        for given in ([None] * 6, ratings)
    )
    assert rank(rated) >= rank(unrated)


@settings(max_examples=300)
@given(clocks, diaries, st.booleans(), histories, kinds)
def test_fit_beside_a_high_chance_is_always_explained_first(clock, diary, reported, history, kind):
    sleeps = sleeps_of(diary, datetime.fromisoformat(f"2026-03-06T{clock}")) * reported
    assessment = result(case(6, clock, kind=kind, sleeps=sleeps, kss=3), history)
    needs_words = assessment.verdict == "fit" and assessment.p_sleepy >= 0.4
    assert (assessment.reasons[0].code == "high_chance_no_flag") == needs_words
