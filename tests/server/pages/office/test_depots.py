import pytest
from django.urls import reverse

from tests.server.apps.drives.streams import opened
from tests.server.pages.office.pages import get, post


def test_a_depot_with_only_a_drive_stays(world):
    opened(world)
    world.fleet.drivers.update(depot=world.fleet.depots.create(name="Other", time_zone="UTC"))
    page = world.browser("admin").post(reverse("depot-delete", args=[world.depot.pk]), follow=True)
    assert "Drives began at this depot" in page.text


def test_a_depot_is_added_edited_and_deleted(world):
    post(world, "depot-add", name="Örebro", time_zone="Europe/Stockholm")
    depot = world.fleet.depots.get(name="Örebro")
    post(world, "depot-edit", depot.pk, name="Oslo", time_zone="Europe/Oslo")
    assert world.fleet.depots.get(name="Oslo").time_zone == "Europe/Oslo"
    post(world, "depot-delete", depot.pk)
    assert list(world.fleet.depots.all()) == [world.depot]


@pytest.mark.parametrize(
    ("name", "zone", "said"),
    [
        ("DEPOT OURS", "UTC", "Another depot has this name"),
        ("New", "Mars/Olympus", "valid choice"),
        ("a\0b", "UTC", "Null characters"),
        ("x" * 201, "UTC", "at most 200"),
    ],
)
def test_a_bad_depot_is_refused(world, name, zone, said):
    assert said in post(world, "depot-add", name=name, time_zone=zone).text
    assert world.fleet.depots.count() == 1


@pytest.mark.parametrize("holds", ["driver", "check", "tablet", "the last place"])
def test_a_depot_that_is_needed_stays(world, holds):
    if holds == "check":
        world.queued()
    if holds == "tablet":
        world.depot.tablets.create(name="Gate")
    if holds == "the last place":
        world.driver.delete()
    elif holds == "driver":
        world.fleet.depots.create(name="Other", time_zone="UTC")
    else:
        world.fleet.drivers.update(depot=world.fleet.depots.create(name="Other", time_zone="UTC"))
    post(world, "depot-delete", world.depot.pk)
    assert world.fleet.depots.contains(world.depot)


def test_the_overview_names_what_is_left(world):
    page = get(world, "fleet").text
    assert "1 driver has none" in page
    assert "None yet at: Depot ours" in page
    assert "the admins decide" not in page
    post(world, "staff-edit", world.users["manager"].pk, name="M", username="m", role="manager")
    assert "the admins decide at: Depot ours" in get(world, "fleet").text


def test_the_fleet_is_renamed(world):
    post(world, "fleet", name="Nord & Syd")
    assert "<h1>Nord &amp; Syd</h1>" in get(world, "fleet").text
