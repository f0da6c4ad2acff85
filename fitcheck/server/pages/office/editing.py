"""What the admin's pages share."""

from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import urlsplit

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse, QueryDict

from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Role
from fitcheck.server.apps.fleets.uniqueness import fleet_lock

LOOPBACK = ("localhost", "127.0.0.1", "::1")


def posted(request: HttpRequest) -> QueryDict | None:
    return request.POST if request.method == "POST" else None


def with_fleet_lock(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Run a view's POSTs under `fleet_lock`, one at a time for each fleet."""

    @wraps(view)
    def locked(request: HttpRequest, **ids: Any) -> HttpResponse:
        if request.method != "POST":
            return view(request, **ids)
        with fleet_lock(signed_in(request, Role.ADMIN).fleet):
            return view(request, **ids)

    return locked


def is_local(link: str) -> bool:
    return urlsplit(link).hostname in LOOPBACK


def link_to_show(request: HttpRequest, path: str) -> str:
    """A link for the admin's screen. Uses the request's host if FITCHECK_URL is unset or localhost."""
    if settings.PUBLIC_URL and not is_local(settings.PUBLIC_URL):
        return settings.PUBLIC_URL + path
    return request.build_absolute_uri(path)


def set_choices(field: forms.Field, choices: Any) -> None:
    """Fill a choice of depots. Where there is only one, it is chosen already."""
    assert isinstance(field, forms.ModelChoiceField)
    field.queryset = choices
    if len(choices) == 1:
        field.initial = list(choices) if isinstance(field, forms.ModelMultipleChoiceField) else choices[0]
