from datetime import timedelta

import pytest
from django.utils import timezone

from tests.server.pages.tablet.conftest import Device

TAPS_MS = [270, 290, 280, 300, 260] * 4


def night_before(at, hours):
    woke = at - timedelta(hours=2)
    return [{"start": (woke - timedelta(hours=hours)).isoformat(), "end": woke.isoformat()}]


def take_tests(world, count, slept_h=8):
    for days_ago in range(count, 0, -1):
        at = timezone.now() - timedelta(days=days_ago)
        fields = {"sleeps": night_before(at, slept_h), "reaction_ms": TAPS_MS, "device": "Slate 10"}
        world.assessed(recording=None, at=at.isoformat(), kss=2, **fields)


def set_policy(world, **settings):
    world.fleet.policy_settings = settings
    world.fleet.save()


@pytest.mark.parametrize(
    ("policy", "tests", "asked"),
    [
        ({}, 2, "yes"),
        ({}, 3, "if_borderline"),
        ({"reaction_test": "always"}, 3, "yes"),
        ({"required": ["reaction"]}, 3, "yes"),
        ({"reaction_test": "never"}, 0, "no"),
    ],
)
def test_the_policy_and_the_baseline_decide_whether_it_is_asked_for(world, device, policy, tests, asked):
    take_tests(world, tests)
    set_policy(world, **policy)
    assert device.visit()["reaction"] == asked


def test_tests_after_short_nights_teach_no_baseline(world, device):
    take_tests(world, 3, slept_h=3)
    assert device.visit()["reaction"] == "yes"


def test_another_model_of_tablet_learns_its_own_baseline(world, device):
    take_tests(world, 3)
    assert Device(world.depot.tablets.create(name="Yard", model="Slab 8")).visit()["reaction"] == "yes"


@pytest.mark.parametrize(("slept_h", "needed"), [(8, False), (4.5, True), (2, False)])
def test_it_is_needed_at_caution_but_not_when_the_result_is_clear(world, device, wait, slept_h, needed):
    wait(hours=(9 - timezone.now().hour) % 24)  # mid-morning at the depot
    reply = device.provisional(device.visit(), sleeps=night_before(timezone.now(), slept_h))
    assert reply.json() == {"take_test": needed}
    assert not world.driver.checks.exists()
