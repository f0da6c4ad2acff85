import uuid
from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.pages.tablet import reaction_need
from fitcheck.server.pages.tablet.reaction_need import is_drawn
from tests.server.pages.tablet.conftest import Device

WHEN_NEEDED = {"reaction_test": "when_needed"}
TAPS_MS = [270, 290, 280, 300, 260] * 4


def night_before(at, hours):
    woke = at - timedelta(hours=2)
    return [{"start": (woke - timedelta(hours=hours)).isoformat(), "end": woke.isoformat()}]


def take_tests(world, count, slept_h=8):
    for days_ago in range(count, 0, -1):
        at = timezone.now() - timedelta(days=days_ago)
        fields = {"sleeps": night_before(at, slept_h), "reaction_ms": TAPS_MS, "device": "Slate 10"}
        world.assessed(recording=None, at=at.isoformat(), kss=2, **fields)


@pytest.fixture(autouse=True)
def when_needed(world, monkeypatch):
    set_policy(world, **WHEN_NEEDED)
    monkeypatch.setattr(reaction_need, "is_drawn", lambda driver: False)


def set_policy(world, **settings):
    world.fleet.policy_settings = settings
    world.fleet.save()


@pytest.mark.parametrize(
    ("policy", "tests", "asked"),
    [
        (WHEN_NEEDED, 2, "yes"),
        (WHEN_NEEDED, 3, "if_borderline"),
        ({}, 3, "yes"),
        ({**WHEN_NEEDED, "required": ["reaction"]}, 3, "yes"),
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
    assert reply.json()["take_test"] is needed
    assert not world.driver.checks.exists()


def test_one_check_in_four_is_drawn_and_cancelling_does_not_draw_again(world, device, monkeypatch):
    drawn = [is_drawn(Driver(pk=uuid.UUID(int=number))) for number in range(1, 601)]
    assert 0.17 < sum(drawn) / len(drawn) < 0.33
    take_tests(world, 3)
    monkeypatch.setattr(reaction_need, "is_drawn", is_drawn)
    asked = "yes" if is_drawn(world.driver) else "if_borderline"
    for _ in range(8):
        visit = device.visit()
        assert visit["reaction"] == asked
        assert device.hand_in(visit, recording=None, abandoned="true").status_code == 202
    monkeypatch.setattr(reaction_need, "is_drawn", lambda driver: True)
    assert device.visit()["reaction"] == "yes"


def test_a_test_goes_on_from_just_before_it_would_flag(world, device, wait):
    wait(hours=(9 - timezone.now().hour) % 24)
    take_tests(world, 3)
    answers = {"recording": None, "sleeps": night_before(timezone.now(), 8)}
    limit_ms = 1000 / device.provisional(device.visit(), **answers).json()["go_on_below_per_s"]
    assert 290 < limit_ms < 330
    assert "You can go" in device.check(**answers, reaction_ms=[round(limit_ms)] * 44)["html"]
    assert (
        "talk to your manager" in device.check(**answers, reaction_ms=[round(1.05 * limit_ms)] * 62)["html"]
    )
