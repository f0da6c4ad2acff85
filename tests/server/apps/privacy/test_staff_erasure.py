import pytest
from axes.models import AccessAttempt
from django.contrib.sessions.models import Session
from django.core.exceptions import ValidationError
from django.test import Client
from django.urls import reverse

from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.accounts.models import Authenticator, Identity, Provider
from fitcheck.server.apps.checks.baselines import change_baseline
from fitcheck.server.apps.checks.decisions import decide
from fitcheck.server.apps.checks.readiness.store import readiness_for
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.learning.adoption import promote
from fitcheck.server.apps.privacy.staff_erasure import erase_staff
from tests.server.apps.learning.runs import finished_run
from tests.server.apps.privacy.history import tables_holding

EARLIER_NAME, NAME, USERNAME, EMAIL = "Ysolde Brack", "Ysolde Tarrow", "ytarrow", "yt@example.invalid"
SUBJECT = "work-account-5512"


@pytest.fixture
def leaver(world):
    """An admin who has left every trace that one can, under two names."""
    person = world.fleet.users.create(username=USERNAME, name=EARLIER_NAME, email=EMAIL, role="admin")
    decide(world.assessed(kss=9), "stood_down", "", person.name, person)
    change_baseline(world.driver, "reset", "New medication", person)
    promote(person, finished_run(world.fleet, steps=0.25), "better")
    person.name = NAME
    person.save()
    totp.turn_on(Authenticator.with_new_key(person))
    Identity.objects.create(user=person, provider=Provider.objects.create(fleet=world.fleet), subject=SUBJECT)
    return person


def confirm(browser, person, **fields):
    url = reverse("staff-erase", args=[person.pk])
    return browser.post(url, {"username": person.username, **fields}, follow=True).text


def test_only_ids_in_the_audit_log_are_left_and_their_decision_holds(world, leaver):
    session, admin = world.browser(leaver).session.session_key, world.browser("admin")
    Client().post(reverse("login"), {"username": USERNAME, "password": "forgotten"})
    assert len(tables_holding(EARLIER_NAME)) == 4
    assert "The log-in is erased." in confirm(admin, leaver)

    assert tables_holding("Ysolde", USERNAME, EMAIL, SUBJECT) == set()
    assert tables_holding(leaver.pk.hex, str(leaver.pk)) == {"audit_entry"}
    assert not AccessAttempt.objects.exists()
    assert not Authenticator.objects.exists()
    assert not Session.objects.filter(pk=session).exists()
    readiness = readiness_for(world.driver)
    assert (readiness.state, readiness.decision.decided_by) == ("held", "Erased log-in")
    assert "Erased log-in" in admin.get(reverse("audit")).text


def test_the_name_can_be_kept_on_their_records(world, leaver):
    confirm(world.browser("admin"), leaver, keep_name="on")
    assert tables_holding(USERNAME, EMAIL) == set()
    assert readiness_for(world.driver).decision.decided_by == EARLIER_NAME


def test_a_namesake_keeps_their_name(world, other_world):
    ours, theirs = world.add_driver("008"), world.add_driver("009")
    leaver, namesake = world.users["reviewer"], world.add_user("second", "reviewer")
    namesake.name = leaver.name
    change_baseline(ours, "reset", "Why", leaver)
    change_baseline(theirs, "reset", "Why", namesake)
    change_baseline(other_world.driver, "reset", "Why", other_world.users["reviewer"])
    erase_staff(leaver, world.users["admin"])
    names = [driver.baseline_changes.get().changed_by for driver in (ours, theirs, other_world.driver)]
    assert names == ["Erased log-in", "The reviewer", "The reviewer"]


def test_it_takes_the_right_user_name_and_another_person(world):
    admin = world.browser("admin")
    assert "Nothing was erased" in confirm(admin, world.users["manager"], username="ours-admin")
    assert "cannot erase your own" in confirm(admin, world.users["admin"])
    assert admin.get(reverse("staff-erase", args=[world.users["driver"].pk])).status_code == 404
    assert User.objects.count() == 4


def test_the_last_admin_with_a_password_stays(world):
    by_work_account = world.add_user("second", "admin")
    by_work_account.set_unusable_password()
    by_work_account.save()
    assert "last admin" in confirm(world.browser(by_work_account), world.users["admin"])
    assert User.objects.filter(role="admin").count() == 2


def test_two_admins_cannot_erase_each_other(world):
    first, second = world.users["admin"], world.add_user("second", "admin")
    erase_staff(second, first)
    with pytest.raises(ValidationError, match="no longer an admin"):
        erase_staff(first, second)
    assert world.fleet.users.get(role="admin") == first
