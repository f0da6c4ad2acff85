"""Setting up and removing a fleet's provider."""

from django.db import transaction
from django.utils.translation import gettext as _

from fitcheck.server.apps.accounts.models import Provider
from fitcheck.server.apps.accounts.sso.calls import SignOnError, check_address, fetch_json
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.encryption import DecryptionError, decrypt, encrypt
from fitcheck.server.apps.fleets.models import Fleet, User
from fitcheck.server.apps.fleets.uniqueness import lock_fleet

ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")


def provider_of(fleet: Fleet) -> Provider | None:
    return Provider.objects.filter(fleet=fleet).first()


def client_secret(provider: Provider) -> str:
    try:
        return decrypt(provider.encrypted_secret, provider.encryption_purpose)["secret"]
    except DecryptionError:
        raise SignOnError(_("The client secret cannot be read. An admin must enter it again.")) from None


def save(admin: User, issuer: str, client_id: str, secret: str) -> Provider:
    """An empty `secret` keeps the stored one. Another issuer ends every link and invitation."""
    provider = _discover(admin.fleet, issuer)
    provider.client_id = client_id
    with transaction.atomic():
        lock_fleet(admin.fleet)
        stored = provider_of(admin.fleet)
        if not secret:
            # The stored secret goes to no issuer but the one that it was entered for.
            if stored is None or (stored.issuer, stored.client_id) != (provider.issuer, client_id):
                raise SignOnError(_("Enter the client secret for this issuer and client ID."))
            secret = client_secret(stored)
        if stored and stored.issuer != provider.issuer:
            remove(admin)
        provider.encrypted_secret = encrypt({"secret": secret}, provider.encryption_purpose)
        provider.save()
        record(admin, Act.CHANGED_SIGN_IN, provider="saved")
    return provider


@transaction.atomic
def remove(admin: User) -> None:
    if not admin.has_usable_password():
        raise SignOnError(_("This would lock you out. First make yourself a password link, and use it."))
    if Provider.objects.filter(fleet=admin.fleet).delete()[0]:
        record(admin, Act.CHANGED_SIGN_IN, provider="removed")


def _discover(fleet: Fleet, issuer: str) -> Provider:
    base = issuer.removesuffix("/.well-known/openid-configuration").rstrip("/")
    document = fetch_json(f"{base}/.well-known/openid-configuration")
    if document.get("issuer") not in (base, f"{base}/"):
        raise SignOnError(_("The provider names another issuer. Copy the issuer exactly as it gives it."))
    methods = document.get("token_endpoint_auth_methods_supported")
    takes_post = isinstance(methods, list) and "client_secret_post" in methods
    return Provider(
        fleet=fleet,
        issuer=document["issuer"],
        # The form is preferred, as Authlib does not escape a secret for the Basic header.
        auth_method="client_secret_post" if takes_post else "client_secret_basic",
        **{name: check_address(document.get(name)) for name in ENDPOINTS},
    )
