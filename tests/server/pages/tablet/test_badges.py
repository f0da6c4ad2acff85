from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from unittest import mock

import pytest
from django.core.exceptions import ValidationError
from django.db import connection

from fitcheck.server.apps.accounts import badges
from fitcheck.server.apps.fleets.pins import new_pin, validate_pin
from tests.server.pages.tablet.conftest import PIN, give_badge


def guess(device, times):
    return [device.sign_in(pin="0000").json() for _ in range(times)]


def test_a_badge_is_read_in_either_case_and_a_staff_number_stands_in_for_none(world, device):
    give_badge(world.add_driver("0042"), badge="")
    assert "Driver ours 007" in device.visit("a17")["html"]
    assert "Driver ours 0042" in device.visit("0042")["html"]
    assert [device.sign_in(number).status_code for number in ("42", "007")] == [403, 403]


def test_another_fleets_badge_is_unknown_and_cannot_be_locked_from_here(device, other_world):
    give_badge(other_world.driver, badge="B9")
    assert [device.sign_in("B9").status_code for _ in range(2)] == [403, 403]
    device.sign_in("B9", "0000")
    other_world.driver.refresh_from_db()
    assert other_world.driver.pin_failures == 0


def test_a_driver_may_use_the_tablet_of_another_depot_of_their_fleet(world, device):
    north = world.fleet.depots.create(name="North", time_zone="Europe/Helsinki")
    give_badge(world.add_driver("8", depot=north), badge="N8")
    assert device.visit("N8")["time_zone"] == "Europe/Stockholm"


def test_every_failure_gets_the_same_reply(world, device):
    give_badge(world.add_driver("8", active=False), badge="LEFT")
    world.add_driver("9", badge="NO-PIN")
    replies = guess(device, 5)
    replies += [device.sign_in(number).json() for number in ("A17", "NOBODY", "LEFT", "NO-PIN", "", "A\0")]
    assert replies == [replies[0]] * 11
    assert replies[0]["code"] == "no_match"


def test_five_wrong_tries_lock_the_pin_for_a_quarter_of_an_hour(device, wait):
    guess(device, 5)
    wait(minutes=14)
    assert device.sign_in().status_code == 403
    wait(minutes=2)
    assert device.sign_in().status_code == 200


def test_the_right_pin_starts_the_count_again(device):
    for _ in range(2):
        guess(device, 4)
        assert device.sign_in().status_code == 200


def test_a_new_pin_lifts_the_lock(world, device):
    guess(device, 5)
    world.driver.refresh_from_db()
    give_badge(world.driver, pin="1357")
    assert [device.sign_in(pin=pin).status_code for pin in (PIN, "1357")] == [403, 200]


@pytest.mark.django_db(transaction=True)
def test_of_twelve_simultaneous_tries_only_five_are_looked_at(device):
    together = Barrier(12)

    def try_pin(number):
        together.wait()
        try:
            return badges.identify(device.tablet, "A17", f"{number:04}")
        finally:
            connection.close()

    watch = mock.patch.object(badges, "pin_matches", wraps=badges.pin_matches)
    with watch as looked_at, ThreadPoolExecutor(12) as pool:
        assert not any(list(pool.map(try_pin, range(12))))
    assert looked_at.call_count == 5
    assert device.sign_in().status_code == 403


@pytest.mark.parametrize("pin", ["123", "123456789", "12a4", "1234\n", "١٢٣٤"])
def test_a_pin_is_what_the_keypad_can_type(pin):
    validate_pin(new_pin())
    with pytest.raises(ValidationError, match="four to eight digits"):
        validate_pin(pin)
