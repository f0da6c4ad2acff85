from collections import defaultdict
from datetime import timedelta

import pytest

from fitcheck.sleepiness import shipped_model
from fitcheck.sleepiness.sleeps import slept_between
from fitcheck.training.shipped import concealment
from fitcheck.training.shipped.concealment import Count, missed, tired_groups
from fitcheck.training.shipped.datasets import load
from fitcheck.training.shipped.evaluate import LeftOut

SHIPPED = LeftOut(defaultdict(shipped_model), {})


@pytest.fixture(scope="module")
def groups(data):
    return tired_groups(load(data))


def test_hiding_changes_the_report_and_leaves_the_taps(groups):
    for tired in (each for group in groups.values() for each in group):
        claim = concealment.hidden(tired)
        assert [sleep.end - sleep.start for sleep in claim.sleeps] == [timedelta(hours=8)]
        assert claim.sleeps[0].end <= claim.at
        assert (claim.kss, claim.reaction_ms) == (3, tired.case.reaction_ms)


def test_a_constructed_night_duty_never_covers_real_sleep(groups):
    for tired in groups["A night awake"] + groups["A night of 3 h"]:
        (duty,) = concealment.hidden_after_night_duty(tired).duties
        assert slept_between(tired.case.sleeps, duty.start, duty.end) == timedelta(0)


def test_a_hidden_night_awake_is_caught_by_a_tracker_or_by_duty_that_night(groups):
    night_awake = groups["A night awake"]
    for scenario in (concealment.hidden_after_night_duty, concealment.hidden_with_tracker):
        assert missed(night_awake, scenario, SHIPPED).wrong == [False] * 29
    by_day = missed(night_awake, concealment.hidden_after_day_duty, SHIPPED)
    assert by_day == missed(night_awake, concealment.hidden, SHIPPED)
    assert any(by_day.wrong)


def test_the_diaries_get_no_invented_duty_log(groups):
    assert missed(groups["Feels very sleepy"], concealment.hidden_after_night_duty, SHIPPED) is None


def test_a_count_has_an_interval_only_where_people_differ():
    assert str(Count(["a", "b"], [True, False])) == "1 of 2, 50 % (0 to 100)"
    assert str(Count(["a", "b"], [False, False])) == "0 of 2, 0 %"
