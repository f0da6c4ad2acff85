"""Chooses each request's language. Only what a driver may be reading is anything but English."""

from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY, user_logged_in
from django.core.handlers.exception import response_for_exception
from django.db import Error
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from fitcheck.server.apps.fleets.language import language_of_login
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.pages.middleware import View
from fitcheck.server.pages.tablet.cookies import tablet_of

FOR_PROGRAMS = ("/api/", "/healthz", "/readyz", "/metrics")


def drivers_language(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path_info.startswith(FOR_PROGRAMS):
            return get_response(request)
        # A streamed download is written after this block has ended, and so in English.
        with translation.override(translation.get_language_from_request(request)):
            try:
                chosen = _chosen(request)
            except Error as error:  # answered here, so that the outage page is in the browser's language
                return response_for_exception(request, error)
            if chosen:
                translation.activate(chosen)
            return get_response(request)

    return middleware


def _chosen(request: HttpRequest) -> str:
    if request.path_info.startswith("/tablet/"):
        # The guided check says what it is showing, which on a tablet changes with the driver.
        if (shown := request.headers.get("X-Language", "")) in dict(settings.LANGUAGES):
            return shown
        if tablet := tablet_of(request):
            return tablet.depot.language
    # Not `request.user`: loading it would drop a stale session before `SessionLimits` could say so.
    user_id = request.session.get(SESSION_KEY)
    return language_of_login(user_id) if user_id else ""


@receiver(user_logged_in)
def switch_staff_to_english(user: User, **_: Any) -> None:
    """A message that signing in leaves for the next page must match that page."""
    if user.role != Role.DRIVER:
        translation.activate(settings.LANGUAGE_CODE)
