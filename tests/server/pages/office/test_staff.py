import pytest
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from tests.server.pages.office.pages import get, post, shown_once


def change(world, person, **fields):
    fields = {"name": person.name, "username": person.username, "role": person.role, "active": "on"} | fields
    response = post(world, "staff-edit", person.pk, **fields)
    person.refresh_from_db()
    return response


def invite(world, **fields):
    fields = {"name": "Kim", "username": "Kim", "role": "manager", "depots": [world.depot.pk]} | fields
    return post(world, "staff-add", **fields)


def test_a_new_manager_is_mailed_the_link_that_is_shown(transactional_db, world, settings, mailoutbox):
    settings.PUBLIC_URL = "https://fit.example.org"
    page = invite(world, email="kim@example.org")
    assert "The link is sent to kim@example.org" in page.text
    assert shown_once(page).startswith("https://fit.example.org/password/")
    assert "https://fit.example.org/password/" in mailoutbox[0].body
    assert world.depot.managers.filter(username="kim").exists()


def test_the_link_is_still_shown_when_the_mail_server_is_down(transactional_db, world, settings, monkeypatch):
    def refuse(_message):
        raise ConnectionRefusedError

    settings.PUBLIC_URL = "https://fit.example.org"
    monkeypatch.setattr("django.core.mail.EmailMessage.send", refuse)
    page = invite(world, email="kim@example.org")
    assert "could not be sent" in page.text
    assert "/password/" in shown_once(page)


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"username": "THEIRS-admin"}, "is taken"),
        ({"username": "two words"}, "only letters"),
        ({"depots": []}, "at least one depot"),
        ({"role": "driver"}, "valid choice"),
    ],
)
def test_a_bad_login_is_refused(world, other_world, fields, said):
    assert said in invite(world, **fields).text
    assert not world.fleet.users.filter(name="Kim").exists()


@pytest.mark.parametrize("step_down", [{"role": "manager"}, {"active": ""}])
def test_the_last_admin_stays_until_another_can_sign_in(world, other_world, step_down):
    admin, step_down = world.users["admin"], {**step_down, "depots": [world.depot.pk]}
    invite(world, role="admin")
    assert "the last admin" in change(world, admin, **step_down).text
    assert (admin.role, admin.is_active) == ("admin", True)
    change(world, world.users["manager"], role="admin")
    change(world, admin, **step_down)
    assert (admin.role, admin.is_active) != ("admin", True)


def test_an_admin_cannot_make_themselves_a_reviewer(world):
    world.add_user("second", "admin")
    assert "cannot make yourself" in change(world, world.users["admin"], role="reviewer").text
    assert world.users["admin"].role == "admin"


def test_a_drivers_login_cannot_be_given_a_staff_role(world):
    assert change(world, world.users["driver"], role="reviewer").status_code == 404


def test_only_a_person_with_a_second_factor_is_offered_its_reset(world):
    person = world.users["manager"]
    reset = reverse("two-factor-reset", args=[person.pk])
    assert reset not in get(world, "staff-edit", person.pk).text
    TOTPDevice.objects.create(user=person)
    assert reset in get(world, "staff-edit", person.pk).text
