import pytest
from django.urls import reverse

from fitcheck.server.apps.accounts import sessions, totp
from fitcheck.server.apps.accounts.models import Authenticator
from fitcheck.server.apps.audit.models import Entry
from tests.server.pages.accounts.authenticator import code_for
from tests.server.pages.accounts.people import PASSWORD, is_in, with_password


def require(world, answer="yes"):
    world.browser("admin").post(reverse("second-step-rule"), {"required": answer})


def enrol(browser, **fields):
    key = browser.get(reverse("two-factor-on")).context["key"]
    return browser.post(reverse("two-factor-on"), {"code": code_for(key), **fields})


@pytest.fixture
def required(world):
    totp.turn_on(Authenticator.with_new_key(world.users["admin"]))
    require(world)


def test_an_admin_without_the_step_cannot_require_it(world):
    require(world)
    assert is_in(world.browser("manager"))


def test_staff_must_set_it_up_and_nobody_else_is_held(world, other_world, required):
    manager = world.browser(with_password(world.users["manager"]))
    for reply in (manager.get(reverse("board", args=[world.depot.pk])), manager.post(reverse("account"))):
        assert reply.url == reverse("two-factor-on")
    assert is_in(world.browser("driver"))
    assert is_in(other_world.browser("manager"))
    enrol(manager, password=PASSWORD)
    assert is_in(manager)
    manager.post(reverse("two-factor-off"), {"password": PASSWORD})
    assert not is_in(manager)
    assert manager.post(reverse("logout")).url == reverse("login")


def test_the_rule_can_be_lifted_and_both_changes_are_logged(world, required):
    require(world, "no")
    assert is_in(world.browser("manager"))
    assert [entry.details["second_step"] for entry in Entry.objects.reverse()] == ["required", "optional"]


def test_without_a_password_a_fresh_sign_in_is_the_proof(world, required, monkeypatch):
    person = world.users["manager"]
    person.set_unusable_password()
    person.save()
    browser = world.browser(person)
    with monkeypatch.context() as later:
        later.setattr(sessions, "FRESH_S", -1)
        assert "sign out and in again" in enrol(browser).text
    enrol(browser)
    assert is_in(browser)
