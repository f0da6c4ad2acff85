from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.accounts.create_fleet import create_fleet
from fitcheck.server.apps.accounts.pairing import start_pairing
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.checks.decisions import decide
from tests.server.pages.office.pages import post


def logged(*columns):
    return list(Entry.objects.reverse().values_list(*columns))


@pytest.mark.parametrize("route", ["check", "physiology"])
@pytest.mark.parametrize("role", ["reviewer", "driver"])
def test_a_page_with_physiology_counts_once_a_sitting(world, monkeypatch, route, role):
    check = world.assessed()
    browser, address = world.browser(role), reverse(route, args=[check.pk])
    browser.get(address)
    browser.get(address)
    view = ("viewed_physiology", world.users[role].pk, world.driver.pk, str(check.pk))
    assert logged("act", "actor_id", "driver_id", "subject_id") == [view]
    later = timezone.now() + timedelta(minutes=16)
    monkeypatch.setattr(timezone, "now", lambda: later)
    browser.get(address)
    assert Entry.objects.count() == 2


def test_a_page_without_physiology_is_no_view(world):
    done, waiting = world.assessed(), world.queued()
    for role, check in (("manager", done), ("admin", done), ("reviewer", waiting)):
        for route in ("check", "physiology"):
            world.browser(role).get(reverse(route, args=[check.pk]))
    assert not Entry.objects.exists()


def test_a_decision_names_its_log_in_or_key_and_a_refused_one_is_not_logged(world):
    check = world.assessed(kss=9)
    post(world, "decide", check.pk, by="manager", action="cleared")
    post(world, "decide", check.pk, by="manager", action="stood_down", reason="Looks ill.")
    key = world.fleet.keys.create(name="Dispatch")
    decide(check, "rest_and_retest", "", "Someone", key=key)
    assert logged("act", "actor_kind", "actor_id", "driver_id", "details") == [
        ("decided", "user", world.users["manager"].pk, world.driver.pk, {}),
        ("decided", "key", key.pk, world.driver.pk, {}),
    ]


def test_a_baseline_change_is_logged_and_so_is_reading_its_reason(world):
    post(world, "change-baseline", world.driver.pk, action="exempt", reason="Pacemaker.")
    for role in ("manager", "reviewer"):
        world.browser(role).get(reverse("driver", args=[world.driver.pk]))
    assert logged("act", "actor_role", "details") == [
        ("changed_baseline", "admin", {}),
        ("viewed_physiology", "reviewer", {}),
    ]


def test_a_policy_change_holds_before_and_after_and_saving_the_same_is_none(world):
    for _ in range(2):
        post(world, "policy", **world.fleet.policy.to_json() | {"valid_hours": 10})
    change = {"before": {"valid_hours": 14}, "after": {"valid_hours": 10}}
    assert logged("act", "details") == [("changed_policy", change)]


def test_a_change_of_role_holds_before_and_after_but_no_address(world):
    person = world.users["manager"]
    fields = {"name": "Kim", "username": person.username, "email": "kim@example.com", "active": "on"}
    for _ in range(2):
        post(world, "staff-edit", person.pk, role="reviewer", **fields)
    change = {
        "before": {"role": "manager", "depots": [str(world.depot.pk)]},
        "after": {"role": "reviewer", "depots": None},
        "new": ["email"],
    }
    assert logged("act", "subject_id", "details") == [("changed_login", str(person.pk), change)]


def test_each_way_into_a_drivers_account_is_logged_against_the_driver(world):
    driver = world.add_driver("008")
    post(world, "driver-login", driver.pk, username="kim")
    fields = {"name": driver.name, "external_id": "008", "depot": world.depot.pk, "active": "on"}
    post(world, "driver-edit", driver.pk, pin="482913", **fields)
    details = [entry.details for entry in Entry.objects.filter(driver_id=driver.pk).reverse()]
    assert details[0]["after"] == {"role": "driver", "active": True}
    assert details[1:] == [{"new": ["password_link"]}, {"new": ["pin"]}]


def test_a_fleets_first_admin_is_the_systems_act(db):
    create_fleet({"fleet": "n", "name": "N", "depot": "D", "time_zone": "UTC", "admin": "kim", "email": ""})
    assert logged("act", "actor_kind", "details__after__role") == [("changed_login", "system", "admin")]


def test_a_key_is_logged_from_issue_to_revocation(world):
    post(world, "keys", name="Clinic", scopes=["read", "health"])
    key = world.fleet.keys.get()
    for _ in range(2):
        post(world, "key-revoke", key.pk)
    assert logged("act", "subject_id", "details") == [
        ("issued_key", str(key.pk), {"scopes": ["read", "health"]}),
        ("revoked_key", str(key.pk), {}),
    ]


def test_a_tablet_is_logged_from_its_code_to_revocation(world):
    post(world, "tablet-add", name="Gate", depot=world.depot.pk)
    tablet = world.depot.tablets.get()
    code = start_pairing(tablet)
    for _ in range(2):
        Client().post(reverse("tablet-pair"), {"code": code})
    post(world, "tablet-revoke", tablet.pk)
    assert logged("act", "actor_kind") == [
        ("paired_tablet", "user"),
        ("paired_tablet", "system"),
        ("revoked_tablet", "user"),
    ]


def test_an_export_is_logged_with_its_days_and_depots(world):
    world.browser("manager").get(reverse("export-checks"), {"start": "2026-03-01", "end": "2026-03-07"})
    details = {"what": "checks", "days": ["2026-03-01", "2026-03-07"], "depots": [str(world.depot.pk)]}
    assert logged("act", "actor_role", "details") == [("exported", "manager", details)]
