"""Duty logs and trackers over REST, and logs that arrive after the verdict."""

from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.duties import replace_duties
from fitcheck.server.apps.checks.trackers import set_tracker_declined
from fitcheck.server.apps.privacy.retention import apply_some
from fitcheck.sleepiness.sleeps import Span
from tests.fleet_fixtures import work
from tests.server.api.calls import call, refusal, rows
from tests.server.pages.tablet.conftest import Device, give_badge


@pytest.fixture(autouse=True)
def mid_morning(wait):
    wait(hours=(9 - timezone.now().hour) % 24)


def ago(hours):
    return timezone.now() - timedelta(hours=hours)


def span(start_h, end_h):
    return {"start": ago(start_h).isoformat(), "end": ago(end_h).isoformat()}


def claim(world, **fields):
    return world.assessed(
        recording=None, sleeps=[span(10, 2)], kss=2, shift_end=ago(-8).isoformat(), **fields
    )


def log(world, start_h, end_h):
    reply = call(world.api(), "PUT", "duties/run-1/", {"driver": "007", **span(start_h, end_h)})
    assert reply.status_code in (200, 201), reply.text


def readiness(world):
    return call(world.api(), "GET", "drivers/007/readiness/").json()


def test_a_duty_that_is_known_counts_at_once(world):
    log(world, 13, 5)
    assert claim(world).verdict.outcome == "unfit"
    assert [(row["external_id"], row["source"]) for row in rows(world.api(), "duties/")] == [("run-1", "api")]


def test_a_late_log_reopens_the_duty_and_leaves_the_verdict(world, wait):
    check = claim(world)
    decide(check, "cleared", "", "The manager")
    wait(hours=1)
    log(world, 14, 6)
    now = readiness(world)
    assert (now["ready"], now["state"], now["verdict"]) == (False, "needs_decision", "fit")
    shown = call(world.api(), "GET", f"checks/{check.pk}/").json()
    assert (shown["verdict"], shown["late_reasons"][-1]["code"]) == ("fit", "duty_conflict")
    manager = world.browser(world.users["manager"])
    page = manager.get(f"/checks/{check.pk}/").text
    assert "A duty log arrived after this verdict" in page
    assert "Show the overridden estimate" in page
    assert "Forecast for the shift" not in page
    assert "From a duty log that arrived later" in manager.get("/", follow=True).text

    wait(minutes=1)
    decide(check, "cleared", "The log was another driver's.", "The manager")
    wait(minutes=1)
    log(world, 14.5, 6)
    assert readiness(world)["ready"]


def test_a_corrected_log_takes_its_conflict_back(world):
    check = claim(world)
    log(world, 13, 5)
    assert not readiness(world)["ready"]
    assert call(world.api(), "DELETE", "duties/run-1/").status_code == 204
    assert readiness(world)["ready"]
    assert call(world.api(), "GET", f"checks/{check.pk}/").json()["late_reasons"] is None


def test_a_log_after_the_shift_is_shown_and_reopens_nothing(world, wait):
    check = claim(world)
    wait(hours=9)
    log(world, 22, 14)
    assert readiness(world)["state"] == "expired"
    assert call(world.api(), "GET", f"checks/{check.pk}/").json()["late_reasons"]


def test_a_log_that_arrives_while_the_check_waits_is_not_missed(world):
    world.queued(recording=None, sleeps=[span(10, 2)])
    log(world, 13, 5)
    work()
    assert readiness(world)["state"] == "needs_decision"


def test_the_shift_itself_and_an_ordinary_day_before_change_nothing(world, wait):
    check = claim(world)
    wait(hours=4)
    replace_duties(
        world.driver, "test", Span(ago(48), ago(0)), [Span(ago(29), ago(20)), Span(ago(4.1), ago(0))]
    )
    assert readiness(world)["ready"]
    assert call(world.api(), "GET", f"checks/{check.pk}/").json()["late_reasons"] is None


def test_a_source_replaces_only_its_window(world):
    now = timezone.now()

    def hours(start, end):
        return Span(now - timedelta(hours=start), now - timedelta(hours=end))

    replace_duties(world.driver, "test", hours(50, 0), [hours(40, 30), hours(12, 4)])
    replace_duties(world.driver, "test", hours(35, 0), [hours(36, 33)])
    assert [Span(duty.start, duty.end) for duty in world.driver.duties.all()] == [hours(40, 33)]


@pytest.mark.parametrize("times", [(2, 3), (60, 1), (1, -2)])
def test_an_impossible_duty_is_refused(world, times):
    assert refusal(call(world.api(), "POST", "duties/", {"driver": "007", **span(*times)})) == (
        400,
        "invalid",
    )


@pytest.mark.parametrize("key", ["duties", "tracker"])
def test_logs_can_come_with_the_check(world, key):
    given = {"duties": [span(13, 3)], "tracker": {"worn": [span(20, 0)]}}[key]
    call(world.api(), "POST", "checks/", {"driver": "007", "sleeps": [span(10, 2)], key: given})
    work()
    assert readiness(world)["verdict"] == "unfit"


def test_a_tracker_prefills_the_form_until_it_is_declined(world):
    night = span(9.5, 2.5)
    periods = {"driver": "007", "worn": [span(20, 0)], "sleeps": [night]}
    assert call(world.api(), "POST", "tracker/", periods).status_code == 204
    give_badge(world.driver)
    device = Device(world.depot.tablets.create(name="Gate"))
    assert device.visit()["sleeps_from"]["pre_shift"] == "tracker"

    set_tracker_declined(world.driver, True)
    assert not world.driver.tracker_periods.exists()
    assert refusal(call(world.api(), "POST", "tracker/", periods)) == (409, "tracker_declined")
    assert device.visit()["sleeps_from"]["pre_shift"] == "nothing"
    awake = {"worn": [span(20, 0)]}
    call(world.api(), "POST", "checks/", {"driver": "007", "sleeps": [span(10, 2)], "tracker": awake})
    work()
    assert readiness(world)["verdict"] == "fit"


def test_logs_expire(world, wait):
    log(world, 13, 5)
    call(world.api(), "POST", "tracker/", {"driver": "007", "worn": [span(20, 0)], "sleeps": []})
    for days, left in ((29, (1, 1)), (2, (1, 0)), (60, (0, 0))):
        wait(days=days)
        apply_some()
        assert (world.driver.duties.count(), world.driver.tracker_periods.count()) == left


def test_what_a_tracker_took_for_sleep_during_a_duty_is_not_offered(world):
    log(world, 20, 12)
    periods = {"driver": "007", "worn": [span(20, 0)], "sleeps": [span(15, 13.5), span(9.5, 2.5)]}
    call(world.api(), "POST", "tracker/", periods)
    give_badge(world.driver)
    opening = Device(world.depot.tablets.create(name="Gate")).visit()
    assert (opening["sleeps_from"]["pre_shift"], len(opening["sleeps"]["pre_shift"])) == ("tracker", 1)


def test_a_duty_without_a_log_off_is_refused_with_a_check_too(world):
    reply = call(world.api(), "POST", "checks/", {"driver": "007", "kss": 3, "duties": [span(300, 1)]})
    assert refusal(reply) == (400, "invalid")
    assert not world.driver.duties.exists()


def test_a_refused_check_leaves_its_duties_out(world):
    body = {"driver": "007", "duties": [span(13, 3)], "sleeps": [span(1, 9)]}
    assert call(world.api(), "POST", "checks/", body).status_code == 400
    assert not world.driver.duties.exists()
