"""The event, the stored row, doubts about the evidence, and ids and names."""

from datetime import datetime, timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check, Readiness
from fitcheck.server.apps.checks.receivers import fill_after_migrating
from fitcheck.server.apps.events.models import Event
from fitcheck.server.apps.privacy import retention
from fitcheck.sleepiness import Case
from fitcheck.sleepiness.doubts import doubts
from tests.fleet_fixtures import good_recording
from tests.server.apps.events.conftest import deliver, network, receiver  # noqa: F401
from tests.server.apps.readiness.dispatch import QUICK, Dispatch, in_hours
from tests.server.pages.checks.test_board import board
from workers import tasks

INVISIBLE = "\u200b\u3164\u2060"


def dated(day):
    """A good recording with a date and a time on every beat."""
    start, rows = datetime.fromisoformat(f"{day}T05:00"), ["time,rr_ms"]
    for line in good_recording().decode().splitlines():
        if line[:1].isdigit():
            start += timedelta(milliseconds=float(line))
            rows.append(f"{start.isoformat(timespec='milliseconds')},{line}")
    return "\n".join(rows).encode()


def test_a_copy_from_the_feed_follows_expiry_a_move_a_new_id_and_deactivation(world, rest, wait):
    other = world.fleet.depots.create(name="Other", time_zone="UTC")
    rest.check(kss=2)
    assert rest.from_the_feed()["ready"]
    wait(hours=15)
    assert rest.from_the_feed() == rest.readiness | {"state": "expired"}
    for change in ({"depot": str(other.pk)}, {"active": False}, {"external_id": "008"}):
        before = rest.readiness
        rest.call("patch", f"drivers/{world.driver.pk}/", change)
        rest.driver = change.get("external_id", rest.driver)
        assert before != rest.from_the_feed() == rest.readiness


def test_the_timer_announces_an_expiry_once(rest, wait):
    rest.check(kss=2)
    wait(hours=15)
    for _ in range(2):
        tasks.refresh_readiness.run()
    told = Event.objects.filter(type="readiness.changed").order_by("created_at")
    assert [event.data["state"] for event in told] == ["no_check", "pending", "ready", "expired"]


def test_a_lapsed_row_is_never_served_as_ready(rest, wait):
    rest.check(kss=2)
    wait(hours=15)
    assert (rest.state, Readiness.objects.get().state) == ("expired", "ready")


def test_retention_takes_the_last_check_out_of_readiness(rest):
    rest.check(kss=2)
    Check.objects.update(received_at=timezone.now() - timedelta(days=4000))
    retention.apply_some()
    assert rest.from_the_feed() == rest.readiness | {"state": "no_check", "check": None}


def test_a_webhook_gets_the_event_only_if_its_types_name_it(rest, receiver):  # noqa: F811
    hook = rest.call("post", "webhooks/", {"url": receiver.url, "types": ["check.completed"]}).json()
    rest.check(kss=2)
    deliver()
    assert len(receiver.calls) == 1
    rest.call("patch", f"webhooks/{hook['id']}/", {"types": ["readiness.changed"]})
    rest.check(kss=3)
    deliver()
    assert [b"readiness.changed" in call.body for call in receiver.calls] == [False, True, True]


def test_an_upgrade_fills_the_rows_and_announces_nothing(rest):
    rest.check(kss=9)
    before, events = Readiness.objects.values().get(), Event.objects.count()
    Readiness.objects.all().delete()
    fill_after_migrating()
    assert (Readiness.objects.values().get(), Event.objects.count()) == (before, events)


@pytest.mark.parametrize("recommended", [False, True])
def test_no_measurement_an_old_file_and_a_reused_one_are_shown_or_inconclusive(world, rest, recommended):
    if recommended:
        admin = world.browser("admin")
        form = {name: value for name, value in world.fleet.policy.to_json().items() if value}
        assert admin.post(reverse("policy"), {**form, "recommended": ""}).status_code == 302
    verdict = "inconclusive" if recommended else "fit"
    others = [Dispatch(world, world.add_driver(name).external_id) for name in "abcd"]
    assert (rest.upload(good_recording(1))["verdict"], rest.readiness["warnings"]) == ("fit", [])
    checks = [
        others[0].check(kss=2),
        others[1].upload(dated("2020-03-20")),
        others[2].upload(good_recording(1) + b"\n\n"),
    ]
    assert [check["verdict"] for check in checks] == [verdict] * 3
    warnings = [each.readiness["warnings"] for each in others[:3]]
    assert warnings == [["nothing_measured"], ["recording_old"], ["recording_reused"]]
    assert all(text in board(world).text for text in ("Nothing was measured", "long before", "already used"))
    assert others[3].check(reaction_ms=QUICK)["verdict"] == "fit"


def test_a_file_from_today_or_from_another_fleet_raises_no_doubt(other_world, rest):
    today = dated(in_hours(0)[:10])
    Dispatch(other_world).upload(today)
    rest.upload(today)
    assert rest.readiness["warnings"] == []


def test_a_file_that_two_checks_hold_at_once_passes_for_the_first_only(world):
    checks = [world.queued(world.add_driver(name)) for name in "ab"]
    world.assessed(recording=None, kss=2)
    assert [Readiness.objects.get(latest=check).warnings for check in checks] == [[], ["recording_reused"]]


@pytest.mark.parametrize(
    ("recorded_on", "old"),
    [("2026-12-04", False), ("2026-12-03", True), ("2026-05-12", False), ("2027-03-20", False)],
)
def test_a_recording_is_old_from_two_days_unless_its_day_and_month_may_be_swapped(recorded_on, old):
    measured = {"status": "ok", "hrv": {"mean_nn_ms": 900}, "recorded_on": recorded_on}
    case = Case.from_json({"driver": "a", "at": "2026-12-05T06:00", "measurements": measured})
    assert doubts(case) == (("recording_old",) if old else ())


@pytest.mark.parametrize("bad", ["{id}", "{hex}", ".", "..", "a/../b", "007/readiness", "a\nb", INVISIBLE])
def test_an_external_id_that_names_another_driver_or_no_address_is_refused(world, rest, bad):
    bad = bad.format(id=world.driver.pk, hex=world.driver.pk.hex.upper())
    reply = rest.call("post", "drivers/", {"external_id": bad, "name": "New"})
    assert list(reply.json()["errors"]) == ["external_id"]
    form = {"external_id": bad, "name": "New", "depot": world.depot.pk}
    assert world.browser("admin").post(reverse("driver-add"), form).status_code == 200
    assert world.fleet.drivers.count() == 1


@pytest.mark.parametrize("good", ["2024/017", "readiness", "a.b", "7c9e6679-7425-40de-944b-e07fc1f90ae7"])
def test_an_unusual_id_that_an_address_can_hold_still_works(world, rest, good):
    assert rest.call("post", "drivers/", {"external_id": good, "name": "New"}).status_code == 201
    assert Dispatch(world, good).readiness["external_id"] == good


def test_invisible_names_and_reasons_are_empty(rest):
    flag = rest.check(kss=9)
    replies = [
        rest.try_to_decide(flag, "cleared", reason=INVISIBLE),
        rest.try_to_decide(flag, "cleared", decided_by=INVISIBLE),
        rest.call("post", "drivers/", {"external_id": "8", "name": INVISIBLE}),
        rest.call("post", "depots/", {"name": INVISIBLE, "time_zone": "UTC"}),
    ]
    assert [list(reply.json()["errors"]) for reply in replies] == [
        ["reason"],
        ["decided_by"],
        ["name"],
        ["name"],
    ]


@pytest.mark.parametrize(("after_min", "warnings"), [(4, []), (60, ["recording_reused"])])
def test_the_tablets_retry_of_a_reaction_test_may_keep_its_recording(
    world, rest, device, wait, after_min, warnings
):
    world.fleet.policy_settings = {"required": ["reaction"], "require_fresh_recording": True}
    world.fleet.save()
    assert device.check()["again"] == ["reaction"]
    wait(minutes=after_min)
    device.check(reaction_ms=QUICK)
    assert (rest.readiness["warnings"], rest.readiness["ready"]) == (warnings, not warnings)


def test_sending_a_reused_recording_once_more_does_not_make_it_fresh(world, rest):
    world.fleet.policy_settings = {"require_fresh_recording": True}
    world.fleet.save()
    verdicts = [rest.upload(good_recording())["verdict"] for _ in range(3)]
    assert verdicts == ["fit", "inconclusive", "inconclusive"]
