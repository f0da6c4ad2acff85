from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.decisions import at_stake, decide
from fitcheck.server.apps.checks.readiness.store import readiness_of
from fitcheck.server.apps.errors import RefusedError


def ago(**time):
    return (timezone.now() - timedelta(**time)).isoformat()


def state(world):
    [readiness] = readiness_of(world.fleet.drivers.all())
    assert readiness.ready is (readiness.state == "ready")
    return readiness.state, readiness.outcome or None


def test_no_check_is_not_ready(world):
    assert state(world) == ("no_check", None)


def test_a_fit_driver_is_ready_until_a_newer_check_is_waiting(world):
    world.assessed(at=ago(minutes=5))
    assert state(world) == ("ready", "fit")
    world.queued()
    assert state(world) == ("pending", None)


def test_yesterdays_verdict_has_expired(world):
    world.assessed(at=ago(hours=24))
    assert state(world) == ("expired", None)


def test_a_post_shift_check_ends_readiness(world):
    world.assessed(at=ago(hours=1))
    world.assessed(kind="post_shift")
    assert state(world) == ("expired", None)


def test_a_late_upload_of_an_older_check_does_not_replace_the_latest(world):
    world.assessed(kss=9)
    world.assessed(at=ago(hours=1))
    assert state(world) == ("needs_decision", "unfit")


def test_the_latest_decision_counts_and_the_verdict_stays(world):
    check = world.assessed(kss=8)
    decide(check, "cleared", "Yard duties only.", "The manager")
    assert state(world) == ("ready", "unfit")
    decide(check, "stood_down", "", "The manager")
    assert state(world) == ("held", "unfit")


def test_clearing_a_flag_needs_a_reason(world):
    with pytest.raises(RefusedError, match="reason"):
        decide(world.assessed(kss=8), "cleared", "  ", "The manager")


def test_a_deactivated_driver_is_never_ready(world):
    world.assessed()
    world.fleet.drivers.update(active=False)
    assert state(world) == ("inactive", None)


def now_of(world):
    return readiness_of(world.fleet.drivers.all())[0]


def test_a_fit_retest_is_ready_and_keeps_the_flag_in_view(world):
    world.assessed(at=ago(hours=20), kss=9)
    flag = world.assessed(at=ago(minutes=50), kss=7)
    second = world.assessed(at=ago(minutes=25), kss=3)
    world.assessed()
    assert state(world) == ("ready", "fit")
    assert now_of(world).earlier == [str(flag.pk), str(second.pk)]
    assert now_of(world).group == "retested"


@pytest.mark.parametrize("between", [None, "pre_shift", "post_shift"])
def test_no_run_of_later_checks_undoes_a_stand_down(world, between):
    decide(world.assessed(at=ago(hours=5), kss=9), "stood_down", "", "The manager")
    if between:
        world.assessed(at=ago(hours=1), kind=between)
    retest = world.assessed()
    assert state(world) == ("needs_decision", "fit")
    with pytest.raises(RefusedError, match="stood down"):
        decide(retest, "cleared", "", "The manager")
    decide(retest, "cleared", "Slept for two hours.", "The manager")
    assert state(world) == ("ready", "fit")
    world.assessed()
    assert state(world) == ("ready", "fit")


def test_a_stand_down_ends_as_long_after_the_decision_as_a_verdict_holds(world, wait):
    decide(world.assessed(at=ago(hours=5), kss=9), "stood_down", "", "The manager")
    wait(hours=13, minutes=59)
    assert state(world) == ("held", None)
    wait(minutes=2)
    world.assessed()
    assert state(world) == ("ready", "fit")


def test_a_stand_down_outlasts_a_shortened_policy(world):
    decide(world.assessed(at=ago(hours=5), kss=9), "stood_down", "", "The manager")
    world.fleet.policy_settings = {"valid_hours": 1}
    world.fleet.save()
    world.assessed()
    assert state(world) == ("needs_decision", "fit")


def test_rest_and_retest_is_answered_by_a_fit_retest(world, wait):
    decide(world.assessed(at=ago(minutes=30), kss=7), "rest_and_retest", "", "The manager")
    assert state(world) == ("held", "caution")
    wait(minutes=21)
    world.assessed(kss=3)
    assert state(world) == ("ready", "fit")


def test_a_flag_after_a_shift_needs_a_decision_and_clearing_it_starts_no_shift(world):
    check = world.assessed(kind="post_shift", kss=9)
    assert state(world) == ("needs_decision", "unfit")
    decide(check, "cleared", "Gets a lift home.", "The manager")
    assert state(world) == ("expired", None)


@pytest.mark.parametrize(("hours", "expected"), [(3, "needs_decision"), (5, "expired")])
def test_a_failed_check_needs_a_decision_for_as_long_as_a_verdict_would_hold(world, hours, expected):
    world.fleet.policy_settings = {"valid_hours": 4}
    world.fleet.save()
    queue.small.give_up(world.queued(at=ago(hours=hours)))
    assert state(world) == (expected, None)


def test_a_decision_that_would_not_count_is_refused(world):
    old = world.assessed(at=ago(hours=15), kss=9)
    with pytest.raises(RefusedError, match="expired"):
        decide(old, "cleared", "Fine.", "The manager")
    world.assessed()
    with pytest.raises(RefusedError, match="later check"):
        decide(old, "stood_down", "", "The manager")
    assert not old.decisions.exists()


@pytest.mark.parametrize("action", ["cleared", "rest_and_retest"])
def test_a_manager_who_drives_can_only_stand_themselves_down(world, action):
    manager = world.users["manager"]
    check = world.assessed(world.add_driver("M", user=manager), kss=9)
    decide(check, "stood_down", "", manager.name, manager)
    with pytest.raises(RefusedError, match="yourself"):
        decide(check, action, "I feel fine.", manager.name, manager)


def test_a_page_from_before_a_stand_down_cannot_lift_it(world):
    check = world.assessed(kss=9)
    seen = at_stake(now_of(world))
    decide(check, "stood_down", "", "A colleague")
    with pytest.raises(RefusedError, match="a colleague has decided"):
        decide(check, "cleared", "We talked.", "The manager", seen=seen)
    decide(check, "cleared", "We talked.", "The manager", seen=at_stake(now_of(world)))
    assert state(world) == ("ready", "unfit")
