"""Ways in which a driver could end up ready with no decision by a person, and the honest ways beside them."""

import pytest
from django.urls import reverse

from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.models import State
from fitcheck.server.pages.tablet import reaction_need
from tests.server.apps.readiness.dispatch import QUICK, SLOW, in_hours, night
from tests.server.pages.checks.test_board import board, counts


def test_an_immediate_retest_does_not_answer_an_order_to_rest(rest, wait):
    rest.decide(rest.check(kss=9), "rest_and_retest")
    rest.check(kss=1)
    assert rest.not_cleared == ["too_soon"]
    wait(minutes=21)
    rest.check(kss=3)
    assert rest.state == "ready"


def test_unfit_never_clears_by_a_retest_alone(rest, wait):
    rest.check(kss=9)
    wait(hours=2)
    retest = rest.check(kss=3)
    assert (retest["verdict"], rest.not_cleared) == ("fit", ["unfit"])
    assert rest.try_to_decide(retest, "cleared", reason="").status_code == 400
    rest.decide(retest, "cleared")
    assert rest.state == "ready"


@pytest.mark.parametrize(("hours", "why"), [(3.5, ["unfit", "longer_sleep"]), (4.5, ["longer_sleep"])])
def test_moving_bedtime_back_needs_a_person_who_sees_both_nights(world, rest, wait, hours, why):
    rest.check(sleeps=night(hours))
    longer = night(hours + 4)
    wait(minutes=21)
    retest = rest.check(sleeps=longer)
    assert (retest["verdict"], rest.not_cleared) == ("fit", why)
    page = world.browser("manager").get(reverse("check", args=[retest["id"]])).text
    assert all(text in page for text in (f"{hours // 1:.0f} h 30 min", f"{hours // 1 + 4:.0f} h 30 min"))
    assert "more or later sleep" in page


def test_a_nap_after_the_flag_is_no_rewritten_night(rest, wait):
    short = night(4.6)
    rest.check(sleeps=short, kss=7)
    wait(hours=3)
    assert rest.check(sleeps=short + night(1.5), kss=3)["verdict"] == "fit"
    assert rest.state == "ready"


def test_a_retest_must_repeat_the_reaction_test(rest, wait):
    assert rest.check(reaction_ms=SLOW)["verdict"] == "caution"
    wait(minutes=21)
    for fields in ({"kss": 2}, {"reaction_ms": QUICK[:3]}):
        rest.check(**fields)
        assert rest.not_cleared == ["left_out_reaction"]
    rest.check(reaction_ms=QUICK)
    assert rest.state == "ready"


def test_a_retest_must_keep_the_shifts_end(rest, wait):
    sleeps = night(7)
    flag = rest.check(sleeps=sleeps, shift_end=in_hours(26))
    assert "awake_too_long" in [reason["code"] for reason in flag["reasons"]]
    wait(minutes=21)
    rest.check(sleeps=sleeps)
    assert "left_out_shift_end" in rest.not_cleared


@pytest.mark.parametrize("same_time", [True, False], ids=["the same time", "four hours later"])
def test_a_retest_must_keep_the_night(rest, wait, same_time):
    flag = rest.check(sleeps=night(4.5, woke_h_ago=13), at=in_hours(0))
    assert flag["verdict"] == "caution"
    wait(hours=4, minutes=5)
    assert rest.check(kss=2, at=flag["at"] if same_time else None)["verdict"] == "fit"
    assert "left_out_sleep" in rest.not_cleared


def test_a_check_dated_ahead_counts_as_now(rest):
    ahead = rest.check(kss=2, at=in_hours(0.15))
    assert ahead["valid_until"] < in_hours(14)
    flag = rest.check(kss=9)
    assert (rest.state, rest.readiness["check"]) == ("needs_decision", flag["id"])


def test_a_retest_dated_ahead_shortens_no_rest(rest, wait):
    rest.check(kss=7)
    wait(minutes=12)
    rest.check(kss=2, at=in_hours(0.15))
    assert rest.not_cleared == ["too_soon"]


@pytest.mark.parametrize("kss", [7, 9])
@pytest.mark.parametrize("cleared", [False, True])
def test_a_late_flag_reopens_the_duty_is_mailed_and_can_be_decided(world, rest, cleared, kss):
    world.fleet.users.update(email="someone@example.org")
    latest = rest.check(kss=8 if cleared else 2)
    if cleared:
        rest.decide(latest, "cleared")
    assert rest.state == "ready"
    late = rest.check(kss=kss, at=in_hours(-1))
    assert "arrived_late" in rest.not_cleared
    assert Alert.objects.filter(duty_check=late["id"]).exists()
    assert rest.readiness["open_flags"][0]["check"] == late["id"]
    rest.decide(late, "cleared")
    assert rest.state == "ready"


def test_a_decision_on_an_earlier_flag_leaves_a_later_one_open(rest):
    first, second = rest.check(kss=9), rest.check(kss=8)
    rest.decide(first, "cleared")
    assert [flag["check"] for flag in rest.readiness["open_flags"]] == [second["id"]]


def test_a_manager_cannot_clear_a_flag_that_arrived_after_their_page_was_drawn(world, rest):
    shown = rest.check(kss=7)
    rest.check(kss=9, at=in_hours(-1))
    form = {"action": "cleared", "reason": "We talked.", "flags": shown["id"]}
    page = world.browser("manager").post(reverse("decide", args=[shown["id"]]), form)
    assert "Another flag has just arrived" in page.text
    assert rest.state == "needs_decision"


def test_a_stand_down_is_not_lifted_through_a_post_shift_check(rest):
    rest.decide(rest.check(kss=9), "stood_down")
    rest.decide(rest.check(kss=8, kind="post_shift"), "cleared")
    assert rest.state == "held"
    retest = rest.check(kss=2)
    assert rest.state == "needs_decision"
    rest.decide(retest, "cleared")
    assert rest.state == "ready"


def test_a_post_shift_check_takes_no_flag_off_the_board(world, rest):
    flag = rest.check(kss=9)
    rest.decide(rest.check(kss=2, kind="post_shift"), "cleared")
    page = board(world)
    assert (rest.state, counts(page)["decide"]) == ("needs_decision", 1)
    assert f'primary" href="{reverse("check", args=[flag["id"]])}"' in page.text


def test_a_stand_down_outlasts_its_check(rest, wait):
    flag = rest.check(kss=9, at=in_hours(-13.99))
    rest.decide(flag, "stood_down")
    wait(minutes=2)
    assert rest.state == "held"
    rest.check(kss=2)
    assert rest.state == "needs_decision"
    assert rest.readiness["stood_down_until"] > in_hours(13.9)
    rest.decide(flag, "cleared")
    assert rest.state == "ready"


@pytest.mark.parametrize("planned", [True, False], ids=["planned", "claimed"])
def test_readiness_ends_with_the_shift(rest, wait, planned):
    if planned:
        rest.plan(in_hours(0.5), in_hours(4))
    rest.check(kss=2, shift_end=None if planned else in_hours(4))
    wait(hours=3, minutes=59)
    assert rest.state == "ready"
    wait(minutes=2)
    assert rest.state == "expired"


def test_a_shift_that_grows_by_over_an_hour_needs_a_new_check(world, rest):
    start = in_hours(0.5)
    rest.plan(start, in_hours(4))
    rest.check(kss=2)
    rest.plan(start, in_hours(4.9))
    assert rest.readiness["valid_until"] > in_hours(4.8)
    rest.plan(start, in_hours(20))
    assert (rest.state, counts(board(world))["due"]) == ("expired", 1)


def test_a_claimed_short_shift_is_assessed_as_planned(rest):
    rest.plan(in_hours(3), in_hours(26))
    assert rest.check(sleeps=night(7), shift_end=in_hours(4))["verdict"] == "caution"


def test_could_not_measure_may_be_retried_at_once(rest):
    assert rest.upload(b"not a recording")["verdict"] == "inconclusive"
    rest.check(kss=3)
    assert rest.state == "ready"


def test_a_check_that_could_not_be_assessed_does_not_lose_a_sleepy_rating(world, rest):
    queue.small.give_up(world.queued(kss=9))
    rest.check(kss=2)
    assert "unfit" in rest.not_cleared


@pytest.mark.parametrize(("hours", "state"), [(7, "ready"), (2, "needs_decision")])
def test_a_main_sleep_closes_a_flag_and_a_nap_does_not(rest, wait, hours, state):
    before = night(8, woke_h_ago=2)
    rest.check(kss=9, kind="post_shift", sleeps=before)
    wait(hours=11)
    assert rest.check(sleeps=before + night(hours, woke_h_ago=2))["verdict"] == "fit"
    assert rest.state == state


def test_a_sleep_through_which_the_driver_made_a_check_closes_nothing(rest, wait):
    rest.check(kss=9)
    wait(hours=4)
    rest.check(kss=3)
    wait(hours=4)
    rest.check(sleeps=night(7, woke_h_ago=0.5))
    assert "unfit" in rest.not_cleared


def test_the_tablet_does_not_send_off_a_driver_who_is_stood_down(rest, device, wait):
    rest.decide(rest.check(kss=9), "stood_down")
    wait(minutes=21)
    screen = device.check()["html"]
    assert "You can go" not in screen
    assert "Do not drive yet" in screen
    assert "stood down" in screen


def test_on_the_tablet_a_rewritten_night_goes_to_a_manager(rest, device, wait):
    assert "Do not drive: go" in device.check(sleeps=night(3.5))["html"]
    longer = night(7.5)
    wait(minutes=21)
    assert "An earlier check was flagged" in device.check(sleeps=longer)["html"]
    assert rest.not_cleared == ["unfit", "longer_sleep"]


def test_the_tablet_asks_again_for_the_test_that_raised_a_flag(world, rest, device, wait, monkeypatch):
    world.fleet.policy_settings = {"reaction_test": "when_needed"}
    world.fleet.save()
    monkeypatch.setattr(reaction_need, "is_drawn", lambda driver: False)
    for day in range(8, 0, -1):
        rest.check(reaction_ms=QUICK, device="Slate 10", at=in_hours(-24 * day))
    assert device.visit()["reaction"] != "yes"
    assert "talk to your manager" in device.check(reaction_ms=[380] * 30, recording=None)["html"]
    wait(minutes=21)
    assert device.visit()["reaction"] == "yes"
    screen = device.check(reaction_ms=QUICK, recording=None)["html"]
    assert rest.readiness["open_flags"] == []
    assert "You can go" in screen


def test_a_flag_from_an_offline_tablet_arrives_behind_a_fit_check(rest, device, wait):
    visit = device.visit()
    wait(minutes=30)
    rest.check(kss=2)
    late = device.hand_in(visit, kss=9).json()
    assert rest.state == "pending"
    rest.check(kss=2)
    rest.decide(late, "stood_down")
    assert rest.state == "held"


def test_on_the_tablet_a_post_shift_check_and_a_retest_lift_no_stand_down(rest, device, wait):
    rest.decide(rest.check(kss=9), "stood_down")
    assert "stood down" in device.check(kind="post_shift")["html"]
    wait(minutes=21)
    assert "Do not drive yet" in device.check()["html"]


def test_an_order_to_rest_revives_no_flag_from_an_earlier_duty(rest):
    rest.check(kss=9, at=in_hours(-48))
    today = rest.check(kss=7)
    rest.decide(today, "rest_and_retest")
    rest.check(kss=2)
    assert [flag["check"] for flag in rest.readiness["open_flags"]] == [today["id"]]


@pytest.mark.parametrize("action", [None, "rest_and_retest", "stood_down"])
def test_a_retest_that_cleared_nothing_does_not_count_once_the_flag_runs_out(rest, wait, action):
    flag = rest.check(sleeps=night(3.5))
    if action:
        rest.decide(flag, action)
    longer = night(7.5)
    wait(hours=3)
    assert rest.check(sleeps=longer)["verdict"] == "fit"
    wait(hours=11, minutes=1)
    assert rest.state == "expired"
    rest.check(kss=3)
    assert rest.state == "ready"


def test_a_check_after_a_nights_sleep_counts_once_the_stand_down_ends(rest, wait):
    rest.decide(rest.check(kss=9), "stood_down")
    wait(hours=13, minutes=45)
    rest.check(sleeps=night(8), kss=2)
    assert rest.state == "needs_decision"
    wait(minutes=16)
    assert rest.state == "ready"


def test_a_clearance_does_not_cover_a_late_check_that_fails_afterwards(world, rest):
    shown = rest.check(kss=7)
    late = world.queued(kss=9, at=in_hours(-1))
    rest.decide(shown, "cleared")
    queue.small.give_up(late)
    assert "unfit" in rest.not_cleared
    rest.decide({"id": late.pk}, "cleared")
    assert rest.state == "ready"


def test_a_clearance_covers_an_earlier_check_that_had_failed(world, rest):
    queue.small.give_up(world.queued(kss=9))
    rest.decide(rest.check(kss=2), "cleared")
    assert rest.state == "ready"


def test_the_board_shows_no_green_badge_for_a_retest_that_cleared_nothing(world, rest):
    rest.check(kss=9)
    rest.check(kss=2)
    page = board(world).text
    assert "Fit, not cleared" in page
    assert "badge tone-fit" not in page


def test_a_post_shift_checks_page_says_that_it_lifts_no_stand_down(world, rest):
    check = rest.check(kss=8, kind="post_shift")
    rest.decide(check, "stood_down")
    assert (
        "no decision here lifts that"
        in world.browser("manager").get(reverse("check", args=[check["id"]])).text
    )


def test_the_board_says_why_a_driver_has_no_valid_check(world, rest, wait):
    assert f"{State.NO_CHECK.label}</span>" in board(world).text
    rest.check(kss=2)
    wait(hours=15)
    assert f"{State.EXPIRED.label}</span>" in board(world).text


def test_a_post_shift_check_still_closes_its_shift_when_a_flag_runs_out(world, rest, wait):
    rest.plan(in_hours(0.5), in_hours(16))
    rest.check(kss=9)
    wait(hours=8)
    rest.check(kss=2, kind="post_shift")
    wait(hours=7)
    assert counts(board(world))["due"] == 0


def test_a_drivers_page_names_their_state(world, rest):
    rest.check(kss=9)
    assert (
        "Now: Needs a decision"
        in world.browser("manager").get(reverse("driver", args=[world.driver.pk])).text
    )
