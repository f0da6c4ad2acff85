"""The link with which a person sets a password, and the mail that carries it."""

import logging

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext as _

from fitcheck.server.apps.fleets.language import language_of_login
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.status import mail
from fitcheck.server.apps.status.models import LastMail, MailProblem

logger = logging.getLogger(__name__)


def link_days() -> int:
    return settings.PASSWORD_RESET_TIMEOUT // (24 * 3600)


def password_path(user: User) -> str:
    """The set-password link's path. It expires at the next sign-in, or a change of password or e-mail."""
    who = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("password-set", args=[who, default_token_generator.make_token(user)])


def mail_link(user: User) -> bool:
    """Mail the set-password link. Returns whether a mail server accepted it."""
    # Without a server the message would be printed, and whoever reads the log could take the account.
    if not user.email or not mail.has_mail_server():
        return False
    # Never the request's host: whoever asks for a reset chooses that, and would be sent the token.
    if not settings.PUBLIC_URL:
        logger.error("No password link was sent, because FITCHECK_URL is not set.")
        mail.record(user, LastMail.Kind.PASSWORD, MailProblem.NO_URL, sent=False)
        return False
    context = {"person": user, "link": settings.PUBLIC_URL + password_path(user), "days": link_days()}
    # Never the request's language either, since anyone may ask for the link.
    with translation.override(language_of_login(user.pk) or settings.LANGUAGE_CODE):
        subject = _("Set your FitCheck password")
        body = render_to_string("registration/password_link.txt", context)
    problem = mail.deliver(user, subject, body)
    mail.record(user, LastMail.Kind.PASSWORD, problem, sent=not problem)
    return not problem
