"""The cookie by which a paired tablet is known."""

from datetime import timedelta

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from fitcheck.server.apps.accounts.pairing import tablet_by_secret
from fitcheck.server.apps.fleets.models import Tablet

COOKIE = "fitcheck_tablet"
LIFETIME = timedelta(days=400)  # the longest that browsers allow; each use renews it


def tablet_of(request: HttpRequest) -> Tablet | None:
    """The tablet that the request's cookie names, even if it is revoked."""
    secret = request.COOKIES.get(COOKIE)
    return tablet_by_secret(secret) if secret else None


def working_tablet(request: HttpRequest) -> Tablet | None:
    tablet = tablet_of(request)
    return tablet if tablet and not tablet.revoked_at else None


def remember(response: HttpResponse, secret: str) -> HttpResponse:
    response.set_cookie(
        COOKIE,
        secret,
        max_age=LIFETIME,
        path=reverse("tablet"),
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response
