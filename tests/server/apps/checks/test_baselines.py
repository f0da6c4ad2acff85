from datetime import datetime, timedelta

import pytest
from django.urls import reverse

from fitcheck.server.apps.checks.models import Check
from fitcheck.simulator import noise_file
from fitcheck.sleepiness import assess_all, shipped_model
from tests.fleet_fixtures import good_recording, work


def on_day(day):
    return {
        "at": (datetime(2026, 1, 1, 8) + timedelta(days=day)).isoformat(),
        "recording": good_recording(day % 9),
    }


def change(world, action, reason="New medication"):
    world.browser("reviewer").post(
        reverse("change-baseline", args=[world.driver.pk]), {"action": action, "reason": reason}
    )
    world.driver.refresh_from_db()


def test_late_and_concurrent_uploads_give_the_same_baseline_as_orderly_ones(world):
    orderly, late, together = (world.add_driver(name) for name in "abc")
    for day in range(7):
        world.assessed(orderly, **on_day(day))
    for day in (3, 0, 5, 1, 4, 2, 6):
        world.assessed(late, **on_day(day))
    for day in (6, 3, 0, 5, 1, 4, 2):
        world.queued(together, **on_day(day))
    work()
    first, *others = (driver.checks.first().verdict.context for driver in (orderly, late, together))
    assert first["heart"]["count"] == 6
    assert others == [first, first]


@pytest.mark.parametrize("kind", ["rolling", "fixed"])
def test_the_worker_agrees_with_replay_beyond_the_history_limit(world, kind):
    world.fleet.policy_settings = {"baseline_kind": kind}
    world.fleet.save()
    for day in range(68):
        world.queued(kss=2 + day % 4, **on_day(day))
    work()
    checks = list(Check.objects.all())
    replayed = assess_all([check.case for check in checks], world.fleet.policy, shipped_model())
    assert [check.verdict.result for check in checks] == [assessment.to_json() for assessment in replayed]


def test_a_reset_needs_a_reason_and_starts_the_learning_again(world):
    world.assessed(**on_day(0))
    change(world, "reset", reason="")
    assert world.assessed().verdict.result["baseline"]["count"] == 2
    change(world, "reset")
    assert world.assessed().verdict.result["baseline"]["count"] == 1


def test_the_reason_for_a_change_is_kept_from_managers(world):
    change(world, "exempt", reason="Pacemaker")
    page = reverse("driver", args=[world.driver.pk])
    assert {role for role in world.users if "Pacemaker" in world.browser(role).get(page).text} == {
        "driver",
        "reviewer",
    }


def test_an_exempt_driver_is_judged_without_the_recording(world):
    change(world, "exempt")
    assert world.assessed(recording=noise_file(), kss=3).verdict.outcome == "fit"
    change(world, "end_exemption")
    assert world.assessed(recording=noise_file(), kss=3).verdict.outcome == "inconclusive"
