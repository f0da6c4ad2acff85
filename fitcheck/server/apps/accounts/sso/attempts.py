"""A visit to the provider that is under way. It is in the session, so only that browser can finish it."""

from dataclasses import asdict, dataclass
from time import time

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from fitcheck.server.apps.accounts.models import Provider
from fitcheck.server.apps.accounts.sso import protocol
from fitcheck.server.apps.accounts.sso.calls import SignOnError

SESSION_KEY = "single_sign_on"
ATTEMPT_S = 600  # time enough for the provider's own second step


@dataclass(frozen=True)
class Purpose:
    """Without `invitation` or `link_user`, a plain sign-in."""

    next_url: str = ""
    invitation: str = ""  # its digest
    link_user: str = ""  # the id of whoever is signed in


def begin(request: HttpRequest, provider: Provider, redirect_uri: str, purpose: Purpose) -> str:
    """Returns where to send the browser."""
    challenge = protocol.Challenge(redirect_uri)
    request.session[SESSION_KEY] = {
        "client": _client(provider),
        "challenge": asdict(challenge),
        "purpose": asdict(purpose),
        "until": time() + ATTEMPT_S,
    }
    return protocol.authorization_url(provider, challenge)


def finish(request: HttpRequest, provider: Provider) -> tuple[str, Purpose]:
    """The subject for whom the provider vouches, and why we asked. An attempt can be finished once."""
    attempt, answer = request.session.pop(SESSION_KEY, None), request.GET
    if not (
        attempt
        and attempt["client"] == _client(provider)
        and time() <= attempt["until"]
        and constant_time_compare(answer.get("state", ""), attempt["challenge"]["state"])
        and answer.get("iss", provider.issuer) == provider.issuer  # RFC 9207
    ):
        raise SignOnError(_("This sign-in is out of date, or began in another browser. Start again."))
    if not answer.get("code"):
        raise SignOnError(_("The provider did not sign you in. Try again, or use your password."))
    subject = protocol.verified_subject(provider, protocol.Challenge(**attempt["challenge"]), answer["code"])
    return subject, Purpose(**attempt["purpose"])


def _client(provider: Provider) -> list[str]:
    return [str(provider.fleet_id), provider.issuer, provider.client_id]
