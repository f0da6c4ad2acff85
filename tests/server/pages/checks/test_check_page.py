from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.checks.baselines import change_baseline
from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.models import Comment, Decision
from tests.server.apps.checks.test_readiness import ago


def page(world, role, route, thing, **query):
    return world.browser(role).get(reverse(route, args=[thing.pk]), query).text


def post(world, role, route, check, **body):
    return world.browser(role).post(reverse(route, args=[check.pk]), body, follow=True)


def test_the_page_says_what_was_reported_and_what_to_do(world):
    sleeps = [{"start": ago(hours=5, minutes=30), "end": ago(hours=2)}]
    check = world.assessed(kss=8, sleeps=sleeps, reaction_ms=[50, 300, 320, 400], false_starts=1)
    text = page(world, "manager", "check", check)
    for words in ("3 h 30 min", "8 of 9: Sleepy, some effort", "Median 320 ms over 3", "2 false starts"):
        assert words in text
    assert "The driver should not drive now" in text
    assert "Do not drive. Talk to your manager" in page(world, "driver", "check", check)


@pytest.mark.parametrize("role", ["driver", "reviewer", "manager", "admin"])
def test_the_recordings_message_and_values_are_for_the_driver_and_the_reviewer(world, role):
    check = world.assessed()
    text = page(world, role, "check", check) + page(world, role, "driver", world.driver)
    for private in (check.measurements["message"][:30], "bpm", reverse("physiology", args=[check.pk])):
        assert (private in text) is (role in ("driver", "reviewer"))


def test_a_fit_retest_does_not_tell_a_stood_down_driver_to_start(world):
    flag = world.assessed(at=ago(minutes=30), kss=9)
    decide(flag, "stood_down", "", "The manager")
    text = page(world, "driver", "check", world.assessed())
    assert "You were stood down earlier" in text
    assert "You can start" not in text
    assert reverse("check", args=[flag.pk]) in text


def test_a_decision_overtaken_by_a_retest_is_refused_in_so_many_words(world):
    flag = world.assessed(at=ago(minutes=30), kss=7)
    retest = world.assessed(kss=3)
    text = post(world, "manager", "decide", flag, action="stood_down", reason="Looks worn out.").text
    for words in ("was not recorded", "Looks worn out.", reverse("check", args=[retest.pk])):
        assert words in text
    assert "Record the decision" not in text
    assert not Decision.objects.exists()


def test_a_failed_check_can_be_read_and_cleared_with_a_reason(world):
    check = world.queued()
    world.driver.checks.update(status="failed", lease_until=None, failure="It broke.")
    assert "It broke." in page(world, "manager", "check", check)
    assert "Give a reason" in post(world, "manager", "decide", check, action="cleared").text
    board = post(world, "manager", "decide", check, action="cleared", reason="Seems alert.")
    assert "Nobody is waiting for a decision" in board.text


def test_a_drivers_comment_reaches_the_manager_as_text(world):
    check = world.assessed(kss=8)
    assert "Write your comment first" in post(world, "driver", "comment", check, text=" ").text
    post(world, "driver", "comment", check, text="<b>Wrong button</b>")
    assert "&lt;b&gt;Wrong button" in page(world, "manager", "check", check)
    assert "The driver has commented" in page(world, "manager", "board", world.depot)


def test_nobody_comments_in_the_drivers_name(world, other_world):
    check = world.assessed()
    colleague = world.add_user("colleague", "driver")
    world.add_driver("008", user=colleague)
    visitors = [(world, "manager"), (world, "reviewer"), (world, colleague), (other_world, "admin")]
    replies = [post(home, who, "comment", check, text="Hello").status_code for home, who in visitors]
    assert replies == [403, 403, 404, 404]
    assert not Comment.objects.exists()


def test_the_history_pages_checks_and_shows_baselines_since_the_last_reset(world):
    assert "No checks yet" in page(world, "driver", "driver", world.driver)
    for day in range(16, 2, -1):
        world.assessed(recording=None, kss=3, at=ago(days=day))
    for day in (2, 1):
        world.assessed(at=ago(days=day), reaction_ms=[300] * 10, device="Tab A")
    text = page(world, "driver", "driver", world.driver, page=2)
    for words in ("My history", "16 to 16 of 16", "Learning, 2 of 5", "Reactions on Tab A"):
        assert words in text
    change_baseline(world.driver, "reset", "New medication.", world.users["reviewer"])
    assert "Learning" not in page(world, "manager", "driver", world.driver)


def test_a_rating_of_nine_leads_the_page_and_the_calm_estimate_is_folded_away(world):
    at = timezone.now().replace(hour=9) - timedelta(days=1)
    night = {"start": (at - timedelta(hours=11)).isoformat(), "end": (at - timedelta(hours=3)).isoformat()}
    check = world.assessed(
        at=at.isoformat(), kss=9, sleeps=[night], shift_end=(at + timedelta(hours=4)).isoformat()
    )
    text = world.browser("manager").get(reverse("check", args=[check.pk])).text
    before, folded = text.split("Show the overridden estimate")
    assert "<strong>Own rating 9 of 9: very sleepy (unfit from 8)</strong>" in before
    assert ("80 % interval" in before, "80 % interval" in folded) == (False, True)
    assert "chance of being sleepy" not in text
    assert "Forecast for the shift" not in text
