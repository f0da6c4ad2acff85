"""A check that the driver left unfinished."""

import pytest
from django.utils import timezone

from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.readiness.store import readiness_for
from fitcheck.server.apps.errors import RefusedError
from tests.fleet_fixtures import work


@pytest.fixture(autouse=True)
def mid_morning(wait):
    wait(hours=(9 - timezone.now().hour) % 24)


def leave(world, device, visit=None, **answers):
    reply = device.hand_in(visit or device.visit(), recording=None, abandoned="true", **answers)
    assert reply.status_code == 202, reply.text
    work()
    return world.driver.checks.get(pk=reply.json()["id"])


@pytest.mark.parametrize(
    ("answers", "outcome"),
    [({"kss": 7}, "caution"), ({"kss": 9}, "unfit"), ({"reaction_ms": [300, 310, 5000]}, "caution")],
)
def test_answers_that_are_a_flag_count_as_one(world, device, answers, outcome):
    assert leave(world, device, **answers).verdict.outcome == outcome
    assert readiness_for(world.driver).state == "needs_decision"
    assert device.hand_in(device.visit()).json()["code"] == "resting"


def test_other_answers_make_nobody_ready_and_undo_nothing(world, device, wait):
    first = leave(world, device)
    assert readiness_for(world.driver).state == "no_check"
    assert "Unfinished" in world.browser("manager").get("/", follow=True).text
    with pytest.raises(RefusedError, match="unfinished"):
        decide(first, "cleared", "Seems fine.", "The manager")
    wait(minutes=1)
    assert "You can go" in device.check()["html"]
    wait(minutes=1)
    last = leave(world, device)
    readiness = readiness_for(world.driver)
    assert (readiness.state, readiness.earlier) == ("ready", [str(first.pk), str(last.pk)])


def test_it_clears_no_flag(world, device, wait):
    device.check(kss=7)
    wait(minutes=30)
    leave(world, device)
    assert readiness_for(world.driver).state == "needs_decision"


def test_it_never_takes_the_place_of_the_finished_check(world, device):
    visit = device.visit()
    left = leave(world, device, visit)
    assert leave(world, device, visit) == left
    assert device.hand_in(visit).json()["id"] != str(left.pk)
    assert world.driver.checks.count() == 2


@pytest.mark.parametrize("checked_before", [False, True])
def test_its_page_opens_and_says_that_it_changes_nothing(world, device, wait, checked_before):
    if checked_before:
        device.check()
        wait(minutes=1)
    left = leave(world, device)
    page = world.browser(world.users["manager"]).get(f"/checks/{left.pk}/").text
    assert "changes nothing" in page
    assert "A later check" not in page
    assert "Holds until" not in page
    assert ("Open the check that counts" in page) == checked_before
