import re

import pytest
from django.urls import reverse

from fitcheck.server.apps.accounts.badges import identify
from tests.server.pages.office.pages import get, post, shown_once


@pytest.fixture
def tablet(world):
    return world.depot.tablets.create(name="Gate")


def edit(world, **changes):
    fields = {"name": "Ann", "external_id": "007", "depot": world.depot.pk, "active": "on"} | changes
    return post(world, "driver-edit", world.driver.pk, **fields)


def slips(world, who, version=None, **fields):
    version = version or get(world, "pin-slips").context["version"]
    page = post(world, "pin-slips", who=who, version=version, **fields).text
    return dict(re.findall(r'<code>(\w+)</code>.*?"pin">(\d+)', page, re.DOTALL))


def test_a_new_driver_can_use_the_tablet_and_keeps_leading_zeros(world, tablet):
    post(world, "driver-add", name="Bo", external_id="0012", badge="0099", depot=world.depot.pk, pin="0042")
    assert identify(tablet, "0099", "0042").external_id == "0012"


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"external_id": "008"}, "has this staff number"),
        ({"badge": "b8"}, "also gives the number b8"),
        ({"badge": "009"}, "also gives the number 009"),
        ({"external_id": "B8"}, "also gives the number B8"),
        ({"pin": "12"}, "four to eight digits"),
    ],
)
def test_a_number_that_would_be_ambiguous_or_a_bad_pin_is_refused(world, fields, said):
    world.add_driver("008", badge="B8")
    world.add_driver("009")
    assert said in edit(world, **fields).text
    assert not world.fleet.drivers.filter(name="Ann").exists()


def test_a_driver_moves_within_the_fleet_only(world, other_world):
    north = world.fleet.depots.create(name="North", time_zone="UTC")
    edit(world, depot=north.pk)
    edit(world, depot=other_world.depot.pk)
    assert north.drivers.get() == world.driver


def test_deactivating_closes_the_tablet_and_the_login_until_it_is_undone(world, tablet):
    own = world.browser("driver")
    edit(world, pin="1234", active="")
    assert identify(tablet, "007", "1234") is None
    assert own.get(reverse("account")).status_code == 302
    edit(world)
    assert identify(tablet, "007", "1234") == world.driver
    assert world.browser("driver").get(reverse("account")).status_code == 200


def test_a_lock_out_is_shown_and_lifted(world, tablet):
    edit(world, pin="1234")
    for _ in range(5):
        identify(tablet, "007", "0000")
    assert identify(tablet, "007", "1234") is None
    assert list(get(world, "drivers", show="locked").context["page"]) == [world.driver]
    assert "Lift the lock-out" in get(world, "driver-edit", world.driver.pk).text
    post(world, "driver-unlock", world.driver.pk)
    assert identify(tablet, "007", "1234") == world.driver


def test_slips_give_working_pins_to_active_drivers_who_had_none(world, other_world, tablet):
    edit(world, pin="1234")
    bo = world.add_driver("008", badge="B8")
    world.add_driver("009", active=False)
    pins = slips(world, "missing")
    assert list(pins) == ["B8"]
    assert identify(tablet, "B8", pins["B8"]) == bo
    assert identify(tablet, "007", "1234") == world.driver
    assert other_world.fleet.drivers.get().pin_hash == ""


def test_reloading_a_depots_sheet_does_not_void_it(world, tablet):
    world.add_driver("008", depot=world.fleet.depots.create(name="North", time_zone="UTC"))
    version = get(world, "pin-slips").context["version"]
    pins = slips(world, "all", version, depot=world.depot.pk)
    assert list(pins) == ["007"]
    assert slips(world, "all", version, depot=world.depot.pk) == {}
    assert identify(tablet, "007", pins["007"]) == world.driver


def test_search_ignores_case_and_accents_and_pages(world, django_assert_max_num_queries):
    for number in range(60):
        world.add_driver(f"n{number}", name=f"Åsa Öberg {number}")
    admin = world.browser("admin")
    with django_assert_max_num_queries(10):
        page = admin.get(reverse("drivers"), {"q": "oberg åSA", "page": 2})
    assert "51 to 60 of 60" in page.text
    assert "No driver matches" in get(world, "drivers", q="\0", depot="none", page="x").text


def test_a_driver_gets_a_login_that_can_be_closed(world):
    bo = world.add_driver("008")
    assert "/password/" in shown_once(post(world, "driver-login", bo.pk, username="Bo", role="admin"))
    login = world.fleet.users.get(driver=bo)
    assert (login.username, login.role, login.has_usable_password()) == ("bo", "driver", False)
    post(world, "driver-login", bo.pk, username="bo")
    assert not world.fleet.users.get(driver=bo).is_active
