"""When a session ends."""

from datetime import datetime, timedelta
from time import time
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY, logout, user_logged_in
from django.contrib.auth.views import redirect_to_login
from django.contrib.sessions.models import Session
from django.db.models.signals import post_save
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.deprecation import MiddlewareMixin

from fitcheck.server.apps.fleets.models import User

IDLE_S = 3600
FRESH_S = 600  # for this long, a sign-in stands in for the password of someone who has none
STAMP_EVERY_S = 60  # a session is written no more often than this
BEGUN, USED, WATCHED, ENDED = "begun_at", "used_at", "watched_at", "ended"
DRIVING_UNTIL = "driving_until"
DRIVING_ROUTES = ("driving", "driving-sync")
LONGEST_HOLD = timedelta(hours=15)  # the longest drive, and an hour to send the last of it


@receiver(user_logged_in)
def begin(request: HttpRequest, **_: Any) -> None:
    request.session.pop(ENDED, None)
    request.session.update(dict.fromkeys((BEGUN, USED, WATCHED), time()))
    request.session.clear_expired()


class SessionLimits(MiddlewareMixin):
    """An idle limit and an absolute one.

    A board that keeps refreshing stays up on its wall through a shift. That is not use, though: once the
    idle limit has passed, whoever walks up to the screen must sign in to open anything else.

    A phone in a cab cannot be touched, so neither limit holds for the page that streams a drive.
    """

    def process_view(self, request: HttpRequest, view: Any, *_: Any) -> HttpResponse | None:
        session = request.session
        if SESSION_KEY not in session:
            return None
        now = time()
        route = request.resolver_match.view_name if request.resolver_match else None
        on_board = route == "board"
        driving = route in DRIVING_ROUTES and now <= session.get(DRIVING_UNTIL, 0)
        in_use = now - session.get(USED, 0) <= IDLE_S
        on_show = on_board and now - session.get(WATCHED, 0) <= IDLE_S
        too_old = now - session.get(BEGUN, 0) > settings.SESSION_COOKIE_AGE
        within_limits = not too_old and (in_use or on_show)
        if not (within_limits or driving) or not request.user.is_authenticated:
            return _end(request, view)
        for stamp, earned in ((USED, in_use and not _is_refresh(request)), (WATCHED, on_board)):
            if earned and now - session[stamp] > STAMP_EVERY_S:
                session[stamp] = now
        return None


def is_fresh(request: HttpRequest) -> bool:
    return bool(time() - request.session.get(BEGUN, 0) <= FRESH_S)


def hold_for_drive(request: HttpRequest, started_at: datetime) -> None:
    """Let the driving page outlast the limits. A session that is past them gets no further hold."""
    session, until = request.session, (started_at + LONGEST_HOLD).timestamp()
    if until > session.get(DRIVING_UNTIL, 0) and time() - session[BEGUN] <= settings.SESSION_COOKIE_AGE:
        session[DRIVING_UNTIL] = until
        session.set_expiry(int(LONGEST_HOLD.total_seconds()))


def release_from_drive(request: HttpRequest) -> None:
    request.session.pop(DRIVING_UNTIL, None)


def _is_refresh(request: HttpRequest) -> bool:
    """A browser asks for HTML when a person opens a page, and for anything when a script does."""
    return request.method == "GET" and request.headers.get("Accept") == "*/*"


def _end(request: HttpRequest, view: Any) -> HttpResponse | None:
    logout(request)
    # A session flag, since a background refresh would consume a Django message before anyone saw it.
    request.session[ENDED] = True
    if request.method == "POST" and getattr(view, "login_required", True):
        # After signing in, return to the form's page: the address it posts to may not accept a GET.
        return redirect_to_login(request.headers.get("Referer", "/"))
    return None


def end_sessions(user: User, but: str | None = None) -> None:
    """Sign `user` out everywhere, except in the session with the key `but`."""
    live = Session.objects.filter(expire_date__gt=timezone.now()).exclude(pk=but)
    theirs = [session.pk for session in live if session.get_decoded().get(SESSION_KEY) == str(user.pk)]
    Session.objects.filter(pk__in=theirs).delete()


@receiver(post_save, sender=User)
def end_on_deactivation(instance: User, **_: Any) -> None:
    """Django only ignores such sessions, so they would work again if the person came back."""
    oldest = timezone.now() - timedelta(seconds=settings.SESSION_COOKIE_AGE) - LONGEST_HOLD
    if not instance.is_active and instance.last_login and instance.last_login > oldest:
        end_sessions(instance)
