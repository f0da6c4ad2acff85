from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.cache import cache
from django.db.models import F
from django.test import Client
from django.urls import reverse

from fitcheck.server.apps.accounts.links import password_path
from fitcheck.server.apps.accounts.models import LinkRequest
from tests.server.pages.accounts.people import PASSWORD, is_in, reset_by_link, sign_in, with_password


@pytest.fixture
def person(world, settings):
    settings.PUBLIC_URL = "https://fit.example.org"
    world.users["manager"].email = "ann@example.org"
    return with_password(world.users["manager"])


def mistype(name):
    spellings = [name, name.upper(), f" {name.title()}", name, name]
    return [sign_in(spelt, "wrong").status_code for spelt in spellings]


def age_attempts(minutes):
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=minutes))


@pytest.mark.parametrize("name", ["ours-manager", "nobody"])
def test_five_wrong_passwords_in_any_case_lock_that_name_alone(world, person, name):
    assert mistype(name) == [200, 200, 200, 200, 429]
    locked = sign_in(name)
    assert (locked.status_code, locked["Retry-After"]) == (429, "900")
    assert "locked for up to 15 minutes" in locked.text
    assert sign_in(with_password(world.users["admin"]).username).status_code == 302


def test_trying_during_a_lock_does_not_lengthen_it_and_old_attempts_go(person):
    mistype(person.username)
    mistype("nobody")
    age_attempts(14)
    assert sign_in(person.username).status_code == 429
    age_attempts(2)
    assert sign_in(person.username).status_code == 302
    assert not AccessAttempt.objects.exists()


def test_signing_in_starts_the_count_again(person):
    for _ in range(2):
        for _ in range(4):
            sign_in(person.username, "wrong")
        assert sign_in(person.username).status_code == 302


def test_a_password_reset_lifts_the_lock(person):
    mistype(person.username)
    reset_by_link(Client(), password_path(person))
    assert sign_in(person.username).status_code == 302


def test_a_password_is_not_kept_whichever_box_it_was_typed_in(person, caplog):
    for _ in range(2):
        sign_in(PASSWORD, PASSWORD, other=PASSWORD)
    assert AccessAttempt.objects.get().failures_since_start == 2
    assert PASSWORD not in f"{AccessAttempt.objects.values().get()} {caplog.text}"


def test_guesses_at_an_unattended_screen_count_too(world, person):
    screen = world.browser(person)
    replies = [screen.post(reverse("account"), {"old_password": "wrong"}).status_code for _ in range(5)]
    assert replies == [200, 200, 200, 200, 429]
    assert is_in(screen)


def test_the_pause_between_mails_outlives_a_process_and_ends_after_a_minute(person, mailoutbox):
    for waited_s, sent in [(0, 1), (50, 1), (11, 2), (0, 2)]:
        cache.clear()
        LinkRequest.objects.update(at=F("at") - timedelta(seconds=waited_s))
        Client().post(reverse("password-forgotten"), {"who": person.username})
        assert len(mailoutbox) == sent


def test_without_a_mail_server_no_link_is_printed(person, settings, capsys, caplog):
    settings.EMAIL_BACKEND = "django.core.mail.backends.console.EmailBackend"
    page = Client().post(reverse("password-forgotten"), {"who": person.username})
    assert "no link can be sent" in page.text
    assert "/password/" not in "".join(capsys.readouterr()) + caplog.text
