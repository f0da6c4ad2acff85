"""Requests to a provider. A fleet's admin chooses it, so each one passes the webhook guard."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fitcheck.server.apps.events import targets, transport

MOST_BYTES = 256 * 1024  # far more than a discovery document, a key set or a token needs


class SignOnError(Exception):
    """Single sign-on failed. The message is for the user, and never quotes the provider."""


def check_address(url: Any) -> str:
    """`url`, if a webhook could go there. Nothing is sent to it."""
    with _guard():
        transport.check(_target(url))
    return str(url)


def fetch_json(url: str, headers: Mapping[str, str] | None = None, body: str | None = None) -> dict[str, Any]:
    headers = {"Accept": "application/json", "User-Agent": "FitCheck", **(headers or {})}
    method, data = ("POST", body.encode()) if body else ("GET", None)
    with _guard():
        response = transport.fetch(_target(url), method, headers, data, MOST_BYTES)
    if response.status != 200:
        message = _("The provider answered with HTTP %(status)d. Its settings in FitCheck may be wrong.")
        raise SignOnError(message % {"status": response.status})
    try:
        document = json.loads(response.body)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise SignOnError(_("The provider's answer is not OpenID Connect."))
    return document


def _target(url: Any) -> targets.Target:
    # A browser reads a backslash as a slash, and could go to another host than the one that was checked.
    if not isinstance(url, str) or len(url) > targets.MAX_URL_LENGTH or "\\" in url:
        raise ValidationError("malformed")
    return targets.parse(url)


@contextmanager
def _guard() -> Iterator[None]:
    try:
        yield
    except ValidationError:
        raise SignOnError(_("One of the provider's addresses is missing or malformed.")) from None
    except transport.TransportError as error:
        raise SignOnError(_("The provider could not be reached. %(why)s") % {"why": error}) from None
