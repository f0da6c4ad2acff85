import pytest
from axes.models import AccessAttempt
from django.test import Client
from django.urls import reverse

from fitcheck.server.apps.accounts import throttle
from fitcheck.server.apps.accounts.known_browsers import COOKIE
from fitcheck.server.apps.accounts.links import password_path
from tests.server.pages.accounts.people import PASSWORD, reset_by_link, sign_in, with_password


@pytest.fixture
def person(world):
    return with_password(world.users["manager"])


def used_by(*people):
    browser = Client()
    for person in people:
        assert sign_in(person.username, client=browser).status_code == 302
        browser.post(reverse("logout"))
    return browser


def lock(person, browser=None):
    assert [sign_in(person.username, "wrong", browser).status_code for _ in range(5)] == [200] * 4 + [429]


def test_a_strangers_lock_spares_a_shared_browser_and_still_holds_the_stranger(world, person):
    browser = used_by(person, with_password(world.users["admin"]))
    lock(person)
    assert sign_in(person.username.upper(), client=browser).status_code == 302
    assert sign_in(person.username).status_code == 429


def test_a_known_browser_has_five_tries_of_its_own(person):
    browser, other = used_by(person), used_by(person)
    lock(person, browser)
    assert sign_in(person.username, client=browser).status_code == 429
    assert sign_in(person.username, client=other).status_code == 302
    throttle.unlock(person)
    assert not AccessAttempt.objects.exists()


def test_a_colleagues_cookie_or_a_damaged_one_gives_no_more_tries(world, person):
    colleagues, damaged = used_by(with_password(world.users["admin"])), used_by(person)
    damaged.cookies[COOKIE] = f"0{damaged.cookies[COOKIE].value}||é."
    lock(person)
    assert [sign_in(person.username, client=each).status_code for each in (colleagues, damaged)] == [429] * 2


@pytest.mark.parametrize("by_link", [True, False])
def test_a_new_password_forgets_every_browser_but_the_one_that_set_it(person, by_link):
    old, present = used_by(person), Client()
    if by_link:
        person.refresh_from_db()
        reset_by_link(present, password_path(person))
    else:
        sign_in(person.username, client=present)
        fields = dict.fromkeys(("old_password", "new_password1", "new_password2"), PASSWORD)
        present.post(reverse("account"), fields)
    lock(person)
    assert [sign_in(person.username, client=each).status_code for each in (old, present)] == [429, 302]
