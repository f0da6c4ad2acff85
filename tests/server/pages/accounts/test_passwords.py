import re

import pytest
from django.test import Client
from django.urls import reverse

from fitcheck.server.apps.fleets.pins import pin_matches

OLD, NEW = "the old long phrase", "a new and longer phrase"
TWICE = {"new_password1": NEW, "new_password2": NEW}


@pytest.fixture
def person(world, settings):
    settings.PUBLIC_URL = "https://fit.example.org"
    person = world.users["driver"]
    person.email = "ann@example.org"
    person.set_password(OLD)
    person.save()
    return person


def signs_in(username, password):
    return Client().post(reverse("login"), {"username": username, "password": password}).status_code == 302


def forget(who):
    return Client().post(reverse("password-forgotten"), {"who": who}, headers={"Host": "localhost"})


def use(message):
    """Whether the link in `message` let a password be set."""
    client = Client()
    page = client.get(re.search(r"https://fit\.example\.org(/\S+)", message.body)[1], follow=True)
    return client.post(page.request["PATH_INFO"], TWICE).status_code == 302


@pytest.mark.parametrize("who", ["ANN@example.org", "Ours-Driver"])
def test_a_mailed_link_to_the_public_address_sets_the_password_once(person, mailoutbox, who):
    forget(who)
    [message] = mailoutbox
    assert message.to == ["ann@example.org"]
    assert use(message)
    assert not use(message)
    assert signs_in("OURS-driver", NEW)
    assert not signs_in("ours-driver", OLD)


def test_the_answer_does_not_tell_who_exists_and_a_repeat_sends_nothing(person, mailoutbox):
    assert forget("nobody").text == forget(person.email).text == forget(person.email).text
    assert len(mailoutbox) == 1


def test_nothing_is_sent_without_a_public_address(person, settings, mailoutbox, caplog):
    settings.PUBLIC_URL = ""
    forget(person.email)
    assert not mailoutbox
    assert "FITCHECK_URL" in caplog.text


def test_a_deactivated_persons_link_is_void(person, mailoutbox):
    forget(person.email)
    person.is_active = False
    person.save()
    assert not use(mailoutbox[0])


def test_a_broken_link_says_so(db):
    assert "out of date" in Client().get(reverse("password-set", args=["x", "y"])).text


def test_changing_the_password_needs_the_old_one_and_signs_other_devices_out(world, person):
    here, there, account = world.browser(person), world.browser(person), reverse("account")
    assert here.post(account, {"old_password": "wrong", **TWICE}).status_code == 200
    assert here.post(account, {"old_password": OLD, **TWICE}).status_code == 302
    assert (here.get(account).status_code, there.get(account).status_code) == (200, 302)
    assert signs_in(person.username, NEW)


@pytest.mark.parametrize(
    ("password", "pin", "again", "changed"),
    [
        (OLD, "0123", "0123", True),
        (NEW, "0123", "0123", False),
        (OLD, "0123", "0124", False),
        (OLD, "1", "1", False),
    ],
)
def test_a_driver_changes_their_own_pin(world, person, password, pin, again, changed):
    world.browser(person).post(reverse("own-pin"), {"password": password, "pin": pin, "again": again})
    assert pin_matches(world.fleet.drivers.get(), pin) is changed
