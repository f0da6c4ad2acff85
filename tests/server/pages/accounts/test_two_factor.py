import time
from base64 import b32decode
from types import SimpleNamespace

import pytest
from django.test import Client
from django.urls import reverse
from django_otp.plugins.otp_totp.models import TOTPDevice

from fitcheck.cli import setup
from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.accounts.links import password_path
from fitcheck.server.apps.accounts.models import RecoveryCode
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.pages.accounts import signing_in
from tests.server.apps.privacy.history import tables_holding
from tests.server.pages.accounts.authenticator import code_for
from tests.server.pages.accounts.people import PASSWORD, is_in, reset_by_link, sign_in, with_password

ON, OFF, CODE = "/account/two-step/", "/account/two-step/off/", "/login/code/"


@pytest.fixture
def ann(world):
    user = with_password(world.add_user("ann", "admin"))
    client, earlier = world.browser(user), world.browser(user)
    key = client.get(ON).context["key"]
    first = code_for(key)
    codes = client.post(ON, {"password": PASSWORD, "code": first}).context["codes"]
    return SimpleNamespace(user=user, client=client, earlier=earlier, key=key, first=first, codes=codes)


def halfway(**fields):
    client = Client()
    assert sign_in("ours-ann", client=client, **fields).url == CODE
    return client


def gets_in(code, client=None):
    client = client or halfway()
    client.post(CODE, {"code": code})
    return is_in(client)


def audited():
    entries = Entry.objects.filter(act="changed_second_factor").order_by("id")
    return [entry.details["change"] for entry in entries]


def test_turning_on_needs_the_password_and_a_right_code(world):
    user = with_password(world.users["manager"])
    client = world.browser(user)
    key = client.get(ON).context["key"]
    for password, code in [("wrong", code_for(key)), (PASSWORD, code_for(key, 9)), (PASSWORD, "²x")]:
        assert client.post(ON, {"password": password, "code": code}).context["form"].errors
    assert not totp.is_on(user)


def test_turning_on_signs_other_devices_out_and_shows_the_codes_once(ann):
    assert (is_in(ann.client), is_in(ann.earlier)) == (True, False)
    assert len(set(ann.codes)) == 10
    later = ann.client.get(ON, follow=True).text + str(list(RecoveryCode.objects.values()))
    assert ann.codes[0] not in later
    assert ann.codes[0].replace("-", "") not in later


@pytest.mark.parametrize(("wanted", "reached"), [("/fleet/", "/fleet/"), ("https://example.org/", "/")])
def test_only_the_code_signs_in_and_it_leads_on_to_our_own_pages(ann, wanted, reached):
    client = halfway(next=wanted)
    assert not is_in(client)
    code = code_for(ann.key, 1)
    assert client.post(CODE, {"code": f"{code[:3]} {code[3:]}"}).url == reached
    assert is_in(client)


def test_the_code_that_turned_it_on_is_spent(ann):
    assert not gets_in(ann.first)


def test_an_app_code_works_once(ann):
    code = code_for(ann.key, 1)
    assert [gets_in(code), gets_in(code)] == [True, False]


def test_a_recovery_code_works_once_in_any_case(ann):
    assert [gets_in(ann.codes[0].upper()), gets_in(ann.codes[0])] == [True, False]
    assert audited() == ["turned_on", "used_recovery_code"]


def test_wrong_codes_pause_the_step_whatever_the_browser(ann, settings):
    settings.OTP_TOTP_THROTTLE_FACTOR = 600  # so that the first pause outlasts the test
    assert not gets_in("wrong")
    assert "there is a pause" in halfway().post(CODE, {"code": code_for(ann.key, 1)}).text
    assert not gets_in(ann.codes[0])
    TOTPDevice.objects.update(throttling_failure_timestamp="2020-01-01T00:00Z")
    assert gets_in(ann.codes[0])


def test_a_password_reset_skips_nothing_and_voids_a_sign_in_under_way(ann):
    under_way, client = halfway(), Client()
    reset_by_link(client, password_path(ann.user))
    assert not is_in(client)
    assert not is_in(halfway())
    assert not gets_in(ann.codes[0], under_way)


def test_the_second_step_needs_a_recent_first(ann, monkeypatch):
    assert not gets_in(ann.codes[0], Client())
    client = halfway()
    monkeypatch.setattr(signing_in, "time", lambda: time.time() + 601)
    assert not gets_in(ann.codes[0], client)


def test_ones_own_goes_off_only_with_the_password(ann):
    ann.client.post(OFF, {"password": "wrong"})
    ann.client.post(reverse("two-factor-reset", args=[ann.user.pk]))
    assert totp.is_on(ann.user)
    ann.client.post(OFF, {"password": PASSWORD})
    assert sign_in("ours-ann").url == "/"
    assert audited() == ["turned_on", "turned_off"]


def test_only_an_admin_of_the_fleet_resets_a_colleagues(world, other_world, ann):
    reset = reverse("two-factor-reset", args=[ann.user.pk])
    assert world.browser("manager").post(reset).status_code == 403
    assert other_world.browser("admin").post(reset).status_code == 404
    assert totp.is_on(ann.user)
    world.browser("admin").post(reset)
    assert not is_in(ann.client)
    assert sign_in("ours-ann").url == "/"
    assert audited() == ["turned_on", "reset"]


def test_the_command_rescues_a_locked_out_admin(world, ann, monkeypatch, capsys):
    for _ in range(5):
        sign_in("ours-ann", "wrong")
    monkeypatch.setattr(setup, "open_fleet", lambda slug: world.fleet)
    setup.run(SimpleNamespace(fleet="ours", reset_password="ours-ann"))
    password = capsys.readouterr().out.split("Password:")[1].split()[0]
    assert sign_in("ours-ann", password).url == "/"
    assert audited() == ["turned_on", "reset"]


def test_the_key_is_in_no_table_and_no_session(world):
    client = world.browser(with_password(world.users["manager"]))
    key = client.get(ON).context["key"]
    spellings = key.replace(" ", ""), b32decode(key.replace(" ", "")).hex()
    assert not [each for each in spellings if each in str(dict(client.session))]
    assert client.post(ON, {"password": PASSWORD, "code": code_for(key)}).context["codes"]
    assert tables_holding(*spellings) == set()


def test_an_old_secret_key_keeps_the_app_and_the_session_working(ann, settings):
    settings.SECRET_KEY, settings.SECRET_KEY_FALLBACKS = "another" * 10, [settings.SECRET_KEY]
    assert is_in(ann.client)
    assert gets_in(code_for(ann.key, 1))


def test_without_the_secret_key_only_a_recovery_code_gets_in(ann, settings):
    settings.SECRET_KEY = "another" * 10
    client = halfway()
    assert "Use a recovery code" in client.post(CODE, {"code": code_for(ann.key, 1)}).text
    assert not is_in(client)
    assert gets_in(ann.codes[0], client)
