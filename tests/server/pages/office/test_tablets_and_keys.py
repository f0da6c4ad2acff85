from urllib.parse import parse_qs, urlsplit

import pytest
from django.test import Client
from django.urls import reverse

from tests.server.pages.office.pages import get, post, shown_once


def paired_by(page):
    device = Client()
    device.post(reverse("tablet-pair"), parse_qs(urlsplit(shown_once(page)).query))
    return device


def status(device):
    return device.get(reverse("tablet")).status_code


def test_a_tablet_is_paired_once_revoked_and_replaced(world):
    page = post(world, "tablet-add", name="Gate", depot=world.depot.pk)
    device, tablet = paired_by(page), world.depot.tablets.get()
    assert (status(device), status(paired_by(page))) == (200, 302)
    post(world, "tablet-revoke", tablet.pk)
    assert status(device) == 403
    assert status(paired_by(post(world, "tablet-code", tablet.pk))) == 200
    assert status(device) == 302


def test_a_reload_adds_no_second_tablet_or_key(world):
    for _ in range(2):
        post(world, "tablet-add", name="Gate", depot=world.depot.pk)
        post(world, "keys", name="Dispatch", scopes=["read"])
    assert (world.depot.tablets.count(), world.fleet.keys.count()) == (1, 1)


def test_last_seen_is_in_the_depots_zone(world):
    world.depot.tablets.create(name="Gate", last_seen_at="2026-07-01T03:30Z")
    assert "05:30" in get(world, "tablets").text


def test_a_key_is_shown_once_and_works_within_its_scopes_until_revoked(world):
    secret = shown_once(post(world, "keys", name="Dispatch", scopes=["read"]))
    dispatch = Client(headers={"Authorization": f"Bearer {secret}"})
    assert "Never" in get(world, "keys").text
    assert dispatch.get("/api/v1/drivers/007/readiness/").status_code == 200
    assert dispatch.post("/api/v1/drivers/", {"external_id": "1", "name": "A"}).status_code == 403
    listed = get(world, "keys").text
    assert (secret[:15] in listed, secret in listed, "Never" in listed) == (True, False, False)
    post(world, "key-revoke", world.fleet.keys.get().pk)
    assert dispatch.get("/api/v1/drivers/007/readiness/").status_code == 401


@pytest.mark.parametrize("scopes", [[], ["root"], ["health"]])
def test_a_key_that_could_do_nothing_is_refused(world, scopes):
    assert post(world, "keys", name="Dispatch", scopes=scopes).context["form"].errors.keys() == {"scopes"}
    assert not world.fleet.keys.exists()
