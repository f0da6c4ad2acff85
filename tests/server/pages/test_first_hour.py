"""What a new admin and a manager of several depots meet first."""

import html
import re

import pytest
from django.test import Client
from django.urls import reverse

from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.fleets.pins import pin_matches
from tests.server.pages.tablet.conftest import PIN, Device, give_badge


@pytest.fixture
def far(world):
    """A flagged driver at a second depot of the manager's."""
    depot = world.fleet.depots.create(name="Far yard", time_zone="Asia/Tokyo")
    world.users["manager"].depots.add(depot)
    driver = world.fleet.drivers.create(depot=depot, external_id="9", name="Far Driver", badge="ZQ-41")
    world.assessed(driver, kss=9)
    return driver


def test_an_admin_lands_on_the_checklist_until_it_is_done(world):
    admin = world.browser("admin")
    assert admin.get("/").url == reverse("fleet")
    assert "then does not pass" in admin.get("/", follow=True).text
    admin.post(reverse("policy-recommended"))
    world.fleet.refresh_from_db()
    assert world.fleet.policy == world.fleet.policy.recommended()
    assert admin.get("/").url == reverse("fleet")
    give_badge(world.driver)
    Device(world.depot.tablets.create(name="Gate"))
    assert admin.get("/").url == reverse("board", args=[world.depot.pk])


def test_the_board_opens_on_all_depots_and_every_tab_counts_its_flags(world, far):
    manager = world.browser("manager")
    assert "Far Driver" in manager.get("/", follow=True).text
    here = manager.get(reverse("board", args=[world.depot.pk]))
    assert "Far Driver" not in here.text
    assert "a driver at another depot needs a decision" in here.text
    assert {depot.name: count for depot, count in here.context["tabs"]} == {
        world.depot.name: 0,
        "Far yard": 1,
    }


def test_a_flag_elsewhere_changes_the_page_that_is_open(world, far):
    manager, address = world.browser("manager"), reverse("board", args=[far.depot_id])
    version = manager.get(address)["ETag"]
    flag = world.assessed(kss=9)
    assert str(flag.pk) in manager.get(address, headers={"If-None-Match": version}).context["flag_ids"]


def test_search_finds_a_badge_at_any_of_ones_own_depots_and_no_other(world, far):
    address = reverse("board", args=[world.depot.pk])
    assert "Far Driver" in world.browser("manager").get(address, {"q": "zq-41"}).text
    world.users["manager"].depots.remove(far.depot)
    page = world.browser("manager").get(address, {"q": "zq-41"}).text
    assert "Far Driver" not in page
    assert "Far yard" not in page


def test_a_manager_resets_a_pin_once_and_it_is_logged(world):
    give_badge(world.driver)
    manager = world.browser("manager")
    form = {"version": manager.get(reverse("driver", args=[world.driver.pk])).context["pin_version"]}
    pin = manager.post(reverse("reset-pin", args=[world.driver.pk]), form).context["pin"]
    assert manager.post(reverse("reset-pin", args=[world.driver.pk]), form).status_code == 302
    world.driver.refresh_from_db()
    assert (pin_matches(world.driver, pin), pin_matches(world.driver, PIN)) == (True, pin == PIN)
    assert Entry.objects.get(actor_role="manager").details == {"new": ["pin"]}


def test_drivers_are_invited_in_bulk(world):
    for number in ("2024/17", "202417"):
        world.add_driver(number)
    admin = world.browser("admin")
    invited = admin.post(reverse("driver-invite"), {"who": "new"}).context["invited"]
    assert sorted(each.driver.user.username for each in invited) == ["ours-202417", "ours-202417-2"]
    assert "no such driver" in admin.post(reverse("driver-invite"), {"who": "new"}).text

    phone, password = Client(), "a long enough password"
    form = phone.get(invited[0].link, follow=True).request["PATH_INFO"]
    phone.post(form, {"new_password1": password, "new_password2": password})
    again = admin.post(reverse("driver-invite"), {"who": "waiting"}).context["invited"]
    assert {each.driver for each in invited} & {each.driver for each in again} == {invited[1].driver}


def test_pages_show_no_ids_or_codes(world):
    give_badge(world.driver)
    Device(world.depot.tablets.create(name="Gate")).check(reaction_ms=[300] * 20)
    admin = world.browser("admin")
    admin.post(reverse("policy-recommended"))
    version = admin.get(reverse("pin-slips")).context["version"]
    admin.post(reverse("pin-slips"), {"who": "all", "version": version})
    pages = admin.get(reverse("driver", args=[world.driver.pk])).text + admin.get(reverse("audit")).text
    words = html.unescape(re.sub(r"<[^>]+>", " ", pages))
    assert "Reactions on Gate" in words
    assert "new PINs: 1" in words
    assert re.findall(r"\w+_\w+|[0-9a-f]{8}-[0-9a-f]{4}", words) == []
