"""A cookie that shows who has signed in from this browser, so that its wrong passwords are counted apart.

Each mark in it is a random id and a keyed hash of that id with the person's password hash. So it names
nobody, and a new password voids it: whoever knew the old one has no extra guesses saved up.
"""

import secrets
from typing import Any

from django.conf import settings
from django.contrib.auth import user_logged_in
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.deprecation import MiddlewareMixin

from fitcheck.server.apps.fleets.models import User

COOKIE = "known_browser"
COOKIE_AGE_S = 365 * 24 * 3600
MOST_MARKS = 20  # a depot's computer is shared; twenty marks take 1 kB
TO_REMEMBER = "fitcheck.remember_browser"


def browser_id(request: HttpRequest, user: User) -> str | None:
    """This browser's id, if `user` has signed in from it since their password was set."""
    for mark in _marks(request):
        random_id = mark.partition(".")[0]
        if constant_time_compare(mark, _mark(user, random_id)):
            return random_id
    return None


@receiver(user_logged_in)
def remember(request: HttpRequest, user: User, **_: Any) -> None:
    request.META[TO_REMEMBER] = _mark(user, browser_id(request, user) or secrets.token_hex(8))


class RememberBrowser(MiddlewareMixin):
    def process_response(self, request: HttpRequest, response: HttpResponse) -> HttpResponse:
        if mark := request.META.get(TO_REMEMBER):
            marks = [mark, *(other for other in _marks(request) if other != mark)]
            response.set_cookie(
                COOKIE,
                "|".join(marks[:MOST_MARKS]),
                max_age=COOKIE_AGE_S,
                secure=settings.SESSION_COOKIE_SECURE,
                httponly=True,
                samesite="Lax",
            )
        return response


def _marks(request: HttpRequest) -> list[str]:
    marks = request.COOKIES.get(COOKIE, "").split("|")[:MOST_MARKS]
    return [mark for mark in marks if mark.isascii() and mark.replace(".", "").isalnum()]


def _mark(user: User, random_id: str) -> str:
    proof = salted_hmac("known browser", f"{random_id} {user.pk} {user.password}", algorithm="sha256")
    return f"{random_id}.{proof.hexdigest()[:32]}"
