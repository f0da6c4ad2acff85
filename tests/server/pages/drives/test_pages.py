"""The switch, a drive's page and the board."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.audit.models import Act, Entry
from fitcheck.server.apps.drives import switch
from tests.server.pages.checks.test_board import queries_of_board
from tests.server.pages.drives.conftest import drive_of, turn_on


def test_it_is_off_until_an_admin_accepts_its_limits(world):
    admin, driver = world.browser("admin"), world.browser("driver")
    assert "Tick the box" in admin.post(reverse("monitoring"), {"turn": "on"}).text
    assert "Watch my drive" not in driver.get(reverse("new-check")).text
    assert "has it off" in driver.post(reverse("driving-start")).json()["refusal"]

    admin.post(reverse("monitoring"), {"turn": "on", "understood": "on"})
    assert "Watch my drive" in driver.get(reverse("new-check")).text
    admin.post(reverse("monitoring"), {"turn": "off"})
    assert not switch.is_on(world.fleet)


@pytest.fixture
def drive(world):
    """An hour: ten minutes to learn, of which two are lost, and five lost later."""
    turn_on(world)
    now = timezone.now()
    world.assessed(
        at=(now - timedelta(hours=2)).isoformat(), shift_end=(now + timedelta(hours=6)).isoformat()
    )
    trace = [[at_s, 0.25] for at_s in range(600, 3600, 60)]
    drive = drive_of(world.driver, duration_s=3600, trace=trace, no_signal=[[0, 120], [1200, 1500]])
    drive.episodes.create(start_s=2400, end_s=2700)
    return drive


def test_a_drive_shows_what_was_watched_its_episodes_and_the_forecast(world, drive):
    text = world.browser("manager").get(reverse("drive", args=[drive.pk])).text
    start, end = (drive.time_at(at_s).astimezone(world.depot.zone) for at_s in (2400, 2700))
    for words in (
        f"{start:%H:%M} to {end:%H:%M}",
        "Analysed, 45 min",
        "Learning, 8 min",
        "No signal, 7 min",
        "Forecast, highest at",
        "Experimental",
        "No alert does not mean awake",
    ):
        assert words in text


@pytest.mark.parametrize(
    ("role", "shown"), [("driver", True), ("reviewer", True), ("manager", False), ("admin", False)]
)
def test_the_levels_are_physiology(world, drive, role, shown):
    text = world.browser(role).get(reverse("drive", args=[drive.pk])).text
    assert ("plot-line thin" in text) is shown
    assert Entry.objects.filter(act=Act.VIEWED_PHYSIOLOGY).exists() is shown


def test_a_drive_is_reached_from_the_drivers_page_and_home(world, drive):
    client, address = world.browser("driver"), reverse("drive", args=[drive.pk])
    listed = reverse("driver-drives", args=[world.driver.pk])
    assert address in client.get(reverse("driver", args=[world.driver.pk])).text
    assert listed in client.get(reverse("home"), follow=True).text
    assert address in client.get(listed).text


def test_a_silent_drive_does_not_pass_for_a_quiet_one(world):
    turn_on(world)
    drive = drive_of(world.driver, heard_at=timezone.now() - timedelta(minutes=5))
    text = world.browser("manager").get(reverse("drive", args=[drive.pk])).text
    assert "Not being watched" in text
    assert "None was found" not in text


def test_an_episode_redraws_the_board_and_later_leaves_it(world):
    turn_on(world)
    manager, board = world.browser("manager"), reverse("board", args=[world.depot.pk])
    drive = drive_of(world.driver)
    before = manager.get(board)
    assert "Drowsiness on the road" not in before.text

    drive.episodes.create(start_s=3590)
    page = manager.get(board, headers={"If-None-Match": before["ETag"]})
    assert "May be drowsy now" in page.text
    assert "<title>(1) " in page.text
    assert "Drowsiness on the road" in manager.get(board, {"q": "somebody else"}).text

    drive.heard_at -= timedelta(minutes=5)
    drive.save()
    assert "The signal stopped during it" in manager.get(board).text

    drive.episodes.update(end_s=3600, found_at=timezone.now() - timedelta(hours=3))
    assert "Drowsiness on the road" not in manager.get(board).text


def test_many_episodes_cost_the_board_no_more_queries_and_little_room(world):
    turn_on(world)
    _, none = queries_of_board(world)
    for number in range(8):
        drive_of(world.add_driver(f"d{number}")).episodes.create(start_s=600, end_s=700)
    page, many = queries_of_board(world)
    assert len(many) == len(none)
    assert page.text.count('href="/drives/') == 3
    everything = world.browser("manager").get(reverse("depot-episodes", args=[world.depot.pk]))
    assert everything.text.count('href="/drives/') == 8


def test_a_driver_who_has_moved_leaves_the_old_board(world):
    turn_on(world)
    drive_of(world.driver).episodes.create(start_s=3590)
    world.driver.depot = world.fleet.depots.create(name="Elsewhere", time_zone="UTC")
    world.driver.save()
    assert world.driver.name not in queries_of_board(world)[0].text
