import hashlib
from base64 import urlsafe_b64encode
from urllib.parse import parse_qsl, urlsplit

import pytest
from django.test import Client
from django.urls import reverse
from joserfc import jwt
from joserfc.jwk import ECKey, OctKey

from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.accounts.models import Authenticator, Identity, Provider
from fitcheck.server.apps.accounts.sso import protocol, providers
from fitcheck.server.apps.audit.models import Entry
from tests.server.pages.accounts.people import PASSWORD, is_in, sign_in, with_password
from tests.server.pages.accounts.provider import (
    SECRET,
    accept,
    authorize,
    invitation,
    leave,
    running_provider,
    set_up,
    sign_on,
)

# The provider calls parts of Authlib that are deprecated.
pytestmark = pytest.mark.filterwarnings(
    "ignore::authlib.deprecate.AuthlibDeprecationWarning", "ignore:get_jwt_config:DeprecationWarning"
)


@pytest.fixture(scope="module")
def issuer():
    with running_provider() as url:
        yield url


@pytest.fixture(autouse=True)
def allow_loopback(settings, monkeypatch):
    settings.WEBHOOK_ALLOWED_HOSTS = ["localhost"]
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # for the provider; FitCheck does not read it


@pytest.fixture
def ann(world, issuer):
    """A manager without a password, who is `ann` at the provider."""
    assert set_up(world, issuer).status_code == 302
    person = world.users["manager"]
    person.email = "ann@example.org"
    person.set_unusable_password()
    person.save()
    Identity.objects.create(user=person, provider_id=world.fleet.pk, issuer=issuer, subject="ann")
    return person


def refused(reply, why):
    return reply.status_code == 400 and why in reply.text and not is_in(reply.client)


def intercept(monkeypatch, module, change):
    """Pass each of the provider's answers through `change`, with the body that was sent."""
    fetch = module.fetch_json
    monkeypatch.setattr(
        module, "fetch_json", lambda url, headers=None, body=None: change(fetch(url, headers, body), body)
    )


def test_an_invitation_links_once_and_is_logged(world, ann):
    path = invitation(world, world.users["reviewer"])
    late = Client()
    late_url = late.post(path).context["url"]
    assert is_in(accept(path, "bo").client)
    assert refused(late.get(authorize(late_url, "cy")), "used or out of date")
    assert sign_on(world, "bo").client.session["_auth_user_id"] == str(world.users["reviewer"].pk)
    logged = [entry.details for entry in Entry.objects.reverse()]
    assert logged == [{"provider": "saved"}, {"single_sign_on": "invited"}, {"single_sign_on": "linked"}]
    assert world.browser("admin").get(reverse("audit")).status_code == 200


def test_an_invitation_expires_and_takes_no_account_that_is_in_use(world, ann, wait):
    path = invitation(world, world.users["reviewer"])
    assert refused(accept(path, "ann"), "linked to another log-in")
    wait(days=4)
    assert "used or out of date" in Client().post(path).text


def test_linking_and_unlinking_ones_own_account_take_the_password(world, ann):
    browser = world.browser(with_password(world.users["admin"]))
    assert "not your password" in browser.post(reverse("sso-link"), {"password": "wrong"}).text
    browser.get(authorize(browser.post(reverse("sso-link"), {"password": PASSWORD}).context["url"], "bo"))
    assert is_in(sign_on(world, "bo").client)
    browser.post(reverse("sso-link"), {"password": PASSWORD, "unlink": "yes"})
    assert refused(sign_on(world, "bo"), "opens no log-in")


def test_a_matching_e_mail_address_opens_nothing(world, ann):
    assert refused(sign_on(world, ann.email), "opens no log-in")


def test_deactivating_or_unlinking_shuts_the_person_out(world, ann):
    browser = sign_on(world, "ann").client
    world.fleet.users.filter(pk=ann.pk).update(is_active=False)
    assert refused(sign_on(world, "ann"), "opens no log-in")
    world.fleet.users.update(is_active=True)
    world.browser("admin").post(reverse("sso-unlink", args=[ann.pk]))
    assert not is_in(browser)


def test_someone_with_only_single_sign_on_is_mailed_no_password_link(ann, settings, mailoutbox):
    settings.PUBLIC_URL = "https://fit.example.org"
    Client().post(reverse("password-forgotten"), {"who": ann.email})
    assert not mailoutbox


def test_next_is_followed_only_within_the_site(world, ann):
    assert sign_on(world, "ann", "?next=/account/").url == "/account/"
    assert sign_on(world, "ann", "?next=//elsewhere.invalid/").url == reverse("home")


def test_the_second_step_follows_single_sign_on(world, ann):
    codes = totp.turn_on(Authenticator.with_new_key(ann))
    browser = sign_on(world, "ann").client
    assert not is_in(browser)
    browser.post(reverse("login-code"), {"code": codes[0]})
    assert is_in(browser)


def test_the_verifier_matches_the_challenge_by_rfc_7636(world, ann, monkeypatch):
    sent, browser = {}, Client()
    intercept(monkeypatch, protocol, lambda answer, body: sent.update(parse_qsl(body or "")) or answer)
    url = leave(world, browser)
    browser.get(authorize(url, "ann"))
    asked = dict(parse_qsl(urlsplit(url).query))
    digest = urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest()).decode()
    assert (asked["code_challenge_method"], asked["code_challenge"] + "=") == ("S256", digest)


def test_an_answer_works_once_and_only_in_the_browser_that_asked(world, ann):
    browser, other = Client(), Client()
    back = authorize(leave(world, browser), "ann")
    leave(world, other)
    assert refused(other.get(back), "out of date")
    assert [browser.get(back).status_code for _ in range(2)] == [302, 400]


def test_declining_at_the_provider_is_explained(world, ann):
    browser = Client()
    assert browser.get(authorize(leave(world, browser), "ann", action="deny")).status_code == 400


def test_a_token_from_another_issuer_is_refused(world, ann, issuer):
    for table in (Provider, Identity):
        table.objects.update(issuer=f"{issuer}/another-tenant")
    assert refused(sign_on(world, "ann"), "could not be verified")


@pytest.mark.parametrize(
    ("claims", "gets_in"),
    [
        ({}, True),
        ({"aud": "another-app", "azp": "fitcheck"}, False),
        ({"aud": ["another-app"]}, False),
        ({"nonce": "another"}, False),
        ({"exp": 1}, False),
        ({"sub": ["ann"]}, False),
    ],
    ids=str,
)
def test_each_claim_of_a_well_signed_token_is_checked(world, ann, monkeypatch, claims, gets_in):
    key, provider = ECKey.generate_key(auto_kid=True), Provider.objects.get()
    provider_keys = protocol.KeySet.import_key_set(protocol.fetch_json(provider.jwks_uri))

    def sign_again(answer, body):
        if not body:
            return {"keys": [key.as_dict(private=False)]}
        changed = jwt.decode(answer["id_token"], provider_keys).claims | claims
        return answer | {"id_token": jwt.encode({"alg": "ES256", "kid": key.kid}, changed, key)}

    intercept(monkeypatch, protocol, sign_again)
    assert is_in(sign_on(world, "ann").client) is gets_in


@pytest.mark.parametrize(
    "change",
    [
        {"id_token": None},
        {"id_token": jwt.encode({"alg": "HS256"}, {"sub": "ann"}, OctKey.generate_key())},
        {"keys": [ECKey.generate_key().as_dict(private=False)]},
        {"keys": "none"},
    ],
    ids=["no token", "shared secret", "other keys", "no keys"],
)
def test_a_token_that_the_providers_keys_do_not_prove_is_refused(world, ann, monkeypatch, change):
    intercept(monkeypatch, protocol, lambda answer, _: answer | change)
    assert refused(sign_on(world, "ann"), "could not be verified")


def test_another_fleets_provider_opens_nothing_here_and_passwords_outlast_it(world, other_world, ann):
    browser = Client()
    with running_provider() as their_issuer:
        set_up(other_world, their_issuer)
        assert refused(sign_on(other_world, "ann"), "opens no log-in")
        back = authorize(leave(other_world, browser), "ann")
        assert refused(browser.get(back.replace("/theirs/", "/ours/")), "out of date")
        back = authorize(leave(other_world, browser), "ann")
    assert refused(browser.get(back), "could not be reached")
    assert is_in(sign_in(with_password(other_world.users["admin"]).username).client)


def test_the_secret_is_encrypted_never_shown_and_kept_for_the_same_client_only(world, ann, issuer):
    assert SECRET not in str(Provider.objects.values().get())
    assert SECRET not in world.browser("admin").get(reverse("sign-in-settings")).text
    assert SECRET not in set_up(world, "no address").text
    assert "Enter the client secret" in set_up(world, issuer, secret="", client_id="other").text
    assert set_up(world, f"{issuer}/", secret="").status_code == 302
    assert providers.client_secret(Provider.objects.get()) == SECRET
    assert Identity.objects.exists()


def test_a_provider_on_a_host_that_is_not_allowed_is_refused(world, issuer, settings):
    settings.WEBHOOK_ALLOWED_HOSTS = []
    assert "not a public https host" in set_up(world, issuer).text


@pytest.mark.parametrize("name", ["issuer", *providers.ENDPOINTS])
def test_every_address_in_the_discovery_document_is_checked(world, issuer, monkeypatch, name):
    not_allowed = issuer.replace("http://localhost", "https://127.0.0.1")  # the same mock, by its number
    intercept(monkeypatch, providers, lambda answer, _: answer | {name: not_allowed})
    assert ("another issuer" if name == "issuer" else "not a public https host") in set_up(world, issuer).text
    assert not Provider.objects.exists()


def test_an_admin_without_a_password_cannot_cut_their_own_way_in(world, ann):
    world.fleet.users.filter(pk=ann.pk).update(role="admin")
    browser = sign_on(world, "ann").client
    for path in (reverse("sso-remove"), reverse("sso-unlink", args=[ann.pk])):
        assert "would lock you out" in browser.post(path, follow=True).text
    world.browser("admin").post(reverse("sso-remove"))
    assert not Identity.objects.exists()
