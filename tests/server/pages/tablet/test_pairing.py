import pytest
from django.test import Client

from fitcheck.server.apps.accounts.pairing import pairing_path, revoke, start_pairing
from tests.server.pages.tablet.conftest import Device


@pytest.fixture
def tablet(world):
    return world.depot.tablets.create(name="Gate")


def pairs(code, client=None):
    client = client or Client()
    client.post("/tablet/pair/", {"code": code})
    return client.get("/tablet/").status_code == 200


def test_a_code_pairs_one_device_and_opening_its_link_does_not_spend_it(tablet):
    code, previewer = start_pairing(tablet), Client()
    assert "Depot ours" in previewer.get(pairing_path(code)).text
    assert previewer.get("/tablet/").url == "/tablet/pair/"
    assert pairs(code)
    assert not pairs(code)
    assert "wrong, used or out of date" in previewer.get(pairing_path(code)).text


@pytest.mark.parametrize(("minutes", "works"), [(59, True), (61, False)])
def test_a_code_lasts_an_hour(tablet, wait, minutes, works):
    code = start_pairing(tablet)
    wait(minutes=minutes)
    assert pairs(code) == works


def test_a_code_may_be_typed_carelessly(tablet):
    codes = iter(lambda: start_pairing(tablet), None)
    code = next(code for code in codes if {"0", "1"} <= set(code))
    assert pairs(code.lower().replace("-", " ").replace("0", "O").replace("1", "l"))


@pytest.mark.parametrize("code", ["", "-", "\0", "é" * 500])
def test_a_tablet_without_a_code_cannot_be_paired(tablet, code):
    assert not pairs(code)


def test_a_new_code_or_a_revocation_ends_an_unused_code(tablet):
    first, second = start_pairing(tablet), start_pairing(tablet)
    assert not pairs(first)
    revoke(tablet)
    assert not pairs(second)


def test_pairing_signs_the_admin_out_and_the_secret_is_not_stored(world, tablet):
    admin = world.browser("admin")
    assert pairs(start_pairing(tablet), admin)
    assert admin.get("/").url.startswith("/login/")
    cookie = admin.cookies["fitcheck_tablet"]
    assert cookie["httponly"]
    assert cookie.value not in str(world.depot.tablets.values().get())


def test_a_revoked_tablet_is_told_so_and_can_do_nothing_more(world, device):
    done, under_way = device.visit(), device.visit()
    check_id = device.hand_in(done).json()["id"]
    revoke(device.tablet)
    assert "was revoked" in device.client.get("/tablet/").text
    assert device.client.get("/tablet/status/").json()["code"] == "unpaired"
    assert device.sign_in().json()["code"] == "unpaired"
    assert device.hand_in(under_way).json()["code"] == "revoked"
    assert device.result(done, check_id).status_code == 404
    assert device.hand_in(done).json() == {"id": check_id}, "it arrived before"
    assert world.driver.checks.count() == 1


def test_pairing_another_device_shuts_the_old_one_out(device):
    visit = device.visit()
    replacement = Device(device.tablet)
    assert device.sign_in().json()["code"] == "unpaired"
    assert device.hand_in(visit).json()["code"] == "revoked"
    assert replacement.sign_in().status_code == 200
