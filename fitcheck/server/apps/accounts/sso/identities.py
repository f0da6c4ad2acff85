"""Which account at the provider opens which log-in. E-mail addresses play no part: they can be reassigned."""

import hashlib
import secrets
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.accounts.links import link_days
from fitcheck.server.apps.accounts.models import Identity, IdentityInvitation, Provider
from fitcheck.server.apps.accounts.sso.calls import SignOnError
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.apps.fleets.uniqueness import lock_fleet


def is_linked(user: User) -> bool:
    return Identity.objects.filter(user=user).exists()


def owner(provider: Provider, subject: str) -> User:
    identity = provider.identities.filter(issuer=provider.issuer, subject=subject).first()
    if identity is None or not _may_sign_on(identity.user, provider):
        raise SignOnError(_("This account opens no log-in here. Ask your admin for an invitation."))
    return identity.user


@transaction.atomic
def link(provider: Provider, subject: str, user: User) -> None:
    """Replaces the person's earlier link, and uses up their invitation."""
    lock_fleet(user.fleet)
    unchanged = Provider.objects.filter(pk=provider.pk, issuer=provider.issuer).exists()
    if not (unchanged and _may_sign_on(user, provider)):
        raise SignOnError(_("This log-in cannot be linked. Ask your admin."))
    account = {"provider": provider, "issuer": provider.issuer, "subject": subject}
    if Identity.objects.filter(**account).exclude(user=user).exists():
        raise SignOnError(_("This account is linked to another log-in already."))
    Identity.objects.update_or_create(user=user, defaults=account)
    IdentityInvitation.objects.filter(user=user).delete()
    record(user, Act.CHANGED_LOGIN, subject=user, single_sign_on="linked")


@transaction.atomic
def unlink(by: User, person: User) -> None:
    """Also withdraws an open invitation."""
    if by == person and not person.has_usable_password():
        raise SignOnError(_("This would lock you out. First set a password from a password link."))
    if sum(model.objects.filter(user=person).delete()[0] for model in (Identity, IdentityInvitation)):
        record(by, Act.CHANGED_LOGIN, subject=person, single_sign_on="unlinked")


@transaction.atomic
def invite(admin: User, provider: Provider, person: User) -> str:
    """Returns the token, which cannot be read again. It voids the person's earlier invitation."""
    token, expires_at = secrets.token_urlsafe(32), timezone.now() + timedelta(days=link_days())
    values = {"provider": provider, "digest": _digest(token), "expires_at": expires_at}
    IdentityInvitation.objects.update_or_create(user=person, defaults=values)
    record(admin, Act.CHANGED_LOGIN, subject=person, single_sign_on="invited")
    return token


def open_invitation(token: str) -> IdentityInvitation | None:
    return _open_invitation(_digest(token))


@transaction.atomic
def accept(provider: Provider, subject: str, digest: str) -> User:
    lock_fleet(provider.fleet)
    invitation = _open_invitation(digest)
    if invitation is None:
        raise SignOnError(_("This invitation is used or out of date. Ask your admin for a new one."))
    link(provider, subject, invitation.user)
    return invitation.user


def _open_invitation(digest: str) -> IdentityInvitation | None:
    still_open = IdentityInvitation.objects.filter(expires_at__gt=timezone.now(), user__is_active=True)
    return still_open.filter(digest=digest).first()


def _may_sign_on(user: User, provider: Provider) -> bool:
    return user.is_active and user.role != Role.DRIVER and user.fleet_id == provider.fleet_id


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode()).hexdigest()
