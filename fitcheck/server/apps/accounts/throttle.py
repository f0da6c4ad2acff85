"""Limits on wrong passwords, which django-axes counts, and on password mail."""

from datetime import timedelta
from typing import Any

from axes.models import AccessAttempt
from django.conf import settings
from django.db.models.signals import pre_save
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.crypto import salted_hmac

from fitcheck.server.apps.accounts.known_browsers import browser_id
from fitcheck.server.apps.accounts.models import LinkRequest
from fitcheck.server.apps.accounts.usernames import find_user, folded
from fitcheck.server.apps.fleets.models import User

MAIL_PAUSE = timedelta(minutes=1)  # so that a stranger cannot flood someone's inbox


def lockout_key(request: HttpRequest, credentials: dict[str, Any] | None) -> str:
    """A browser that the person has used has its own count. All other browsers share one."""
    username = (credentials or {}).get("username") or ""
    user = find_user(username) if username else None
    known = browser_id(request, user) if user else None
    return f"{_digest(username)}:{known}" if known else _digest(username)


def _digest(username: str) -> str:
    """Attempts are stored under a hash, because people type their password into the user-name box."""
    return salted_hmac("sign-in attempt", folded(username), algorithm="sha256").hexdigest()


@receiver(pre_save, sender=AccessAttempt)
def drop_form_data(instance: AccessAttempt, **_: Any) -> None:
    """django-axes would keep the form, and mask only the fields that it has been told about."""
    instance.get_data = instance.post_data = ""


def locked_page(request: HttpRequest, response: HttpResponse, credentials: dict[str, Any]) -> HttpResponse:
    wait_s = int(settings.AXES_COOLOFF_TIME.total_seconds())
    page = render(request, "registration/locked.html", {"minutes": wait_s // 60}, status=429)
    page["Retry-After"] = wait_s
    return page


def unlock(user: User) -> None:
    AccessAttempt.objects.filter(username__startswith=_digest(user.username)).delete()


def claim_mail(user: User) -> bool:
    """Whether a link may go to `user` now. Of several requests at once, one wins."""
    now = timezone.now()
    _, first = LinkRequest.objects.get_or_create(user=user, defaults={"at": now})
    return first or bool(LinkRequest.objects.filter(user=user, at__lte=now - MAIL_PAUSE).update(at=now))
