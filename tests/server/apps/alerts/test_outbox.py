from datetime import timedelta

import pytest
from django.utils import timezone

from fitcheck.server.apps.alerts import outbox
from fitcheck.server.apps.alerts.models import Alert
from fitcheck.server.apps.checks import queue
from fitcheck.server.apps.checks.decisions import decide
from tests.server.apps.checks.test_readiness import ago
from tests.servers import free_port

MANAGER, ADMIN = "manager@example.org", "admin@example.org"


def send_mail():
    while outbox.queue.run(outbox.send):
        pass


@pytest.fixture(autouse=True)
def addresses(world, settings):
    settings.PUBLIC_URL = "https://fitcheck.example.org"
    for role in world.users:
        world.fleet.users.filter(role=role).update(email=f"{role}@example.org")


@pytest.fixture
def mail_server_down(settings):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()


def make_due():
    Alert.objects.filter(due_at__isnull=False).update(due_at=timezone.now())


@pytest.mark.parametrize("fields", [{"kss": 7}, {"kss": 9}, {"recording": b"not a recording"}])
def test_a_flag_is_mailed_once_with_a_link_and_nothing_about_the_driver(world, mailoutbox, fields):
    check = world.assessed(**fields)
    send_mail()
    send_mail()
    [mail] = mailoutbox
    assert mail.to == [MANAGER]
    assert f"\nhttps://fitcheck.example.org/checks/{check.pk}/\n" in mail.body
    for private in (world.driver.name, "unfit", "caution", "measure", "sleep", "rating"):
        assert private.lower() not in (mail.subject + mail.body).lower()


def test_a_failed_check_is_mailed(world, mailoutbox):
    world.queued()
    world.driver.checks.update(attempts=queue.small.max_attempts, lease_until=timezone.now())
    queue.small.sweep()
    send_mail()
    assert len(mailoutbox) == 1


def test_fit_and_long_expired_checks_are_not_mailed(world):
    world.assessed(at=ago(days=2), kss=9)
    world.assessed()
    assert not Alert.objects.exists()


@pytest.mark.parametrize("change", [{"is_active": False}, {"email": ""}, {"email": "a@b.org\nBcc: c@d.org"}])
def test_admins_hear_when_no_manager_of_the_depot_can(world, other_world, mailoutbox, change):
    other_world.fleet.users.update(email="theirs@example.org")
    world.fleet.users.filter(role="manager").update(**change)
    world.fleet.users.create(username="elsewhere", role="manager", email="elsewhere@example.org")
    world.assessed(kss=9)
    send_mail()
    assert [mail.to for mail in mailoutbox] == [[ADMIN]]


def test_a_manager_who_has_left_since_is_not_mailed(world, mailoutbox):
    world.assessed(kss=9)
    world.users["manager"].depots.clear()
    send_mail()
    assert not mailoutbox
    assert Alert.objects.get().due_at is None


def test_a_depots_name_cannot_add_a_header(world, mailoutbox):
    world.fleet.depots.update(name="A & B\r\nBcc: spy@example.org")
    world.assessed(kss=9)
    send_mail()
    [mail] = mailoutbox
    assert mail.message()["Bcc"] is None
    assert "A & B Bcc" in mail.body


def test_mail_waits_out_a_broken_server(world, mailoutbox, mail_server_down, settings):
    world.assessed(kss=9)
    send_mail()
    settings.EMAIL_BACKEND = "django.core.mail.backends.locmem.EmailBackend"
    send_mail()
    assert not mailoutbox
    make_due()
    send_mail()
    assert len(mailoutbox) == 1


def test_retries_slow_down_and_end(world, mail_server_down, caplog):
    world.assessed(kss=9)
    waits = []
    for _ in range(10):
        send_mail()
        if due_at := Alert.objects.get().due_at:
            waits.append(round((due_at - timezone.now()) / timedelta(minutes=1)))
        make_due()
    assert waits == [3, 5, 15, 30, 60, 120]
    assert Alert.objects.values_list("attempts", "sent_at").get() == (7, None)
    assert "giving up" in caplog.text


def without_a_server(settings):
    usual, settings.EMAIL_BACKEND = settings.EMAIL_BACKEND, "django.core.mail.backends.console.EmailBackend"
    send_mail()
    outbox.retry_unsent()
    assert not Alert.objects.filter(due_at__isnull=False).exists()
    settings.EMAIL_BACKEND = usual


def test_without_a_server_an_alert_is_printed_and_not_recorded_as_sent(world, settings, capsys):
    world.assessed(kss=9)
    without_a_server(settings)
    assert capsys.readouterr().out.count(f"To: {MANAGER}") == 1
    assert Alert.objects.values_list("sent_at", "problem").get() == (None, "no_server")


def test_a_new_server_gets_only_the_recent_alerts_whose_flags_are_open(world, settings, mailoutbox):
    still_open, decided, old = (world.assessed(world.add_driver(name), kss=9) for name in "abc")
    without_a_server(settings)
    decide(decided, "stood_down", "Tired", "The manager", world.users["manager"])
    old.alerts.update(created_at=ago(hours=25))
    for _restart in range(2):
        outbox.retry_unsent()
        send_mail()
    [mail] = mailoutbox
    assert str(still_open.pk) in mail.body
    assert Alert.objects.get(sent_at__isnull=False, problem="").duty_check == still_open


def test_without_our_address_the_mail_goes_with_no_link(world, settings, mailoutbox, caplog):
    settings.PUBLIC_URL = ""
    world.assessed(kss=9)
    send_mail()
    [mail] = mailoutbox
    assert "/" not in mail.body
    assert "look at the depot's board" in mail.body
    assert "FITCHECK_URL is not set" in caplog.text
