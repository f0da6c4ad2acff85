"""The one way by which mail leaves, so that the result of each is on record."""

import logging
import smtplib
import ssl
from contextlib import suppress

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.utils import timezone

from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.status.models import LastMail, MailProblem

logger = logging.getLogger(__name__)

# The first that matches counts. All are kinds of OSError.
PROBLEMS: tuple[tuple[type[OSError], MailProblem], ...] = (
    (ssl.SSLCertVerificationError, MailProblem.CERTIFICATE),
    (ssl.SSLError, MailProblem.TLS),
    (smtplib.SMTPNotSupportedError, MailProblem.TLS),
    (smtplib.SMTPAuthenticationError, MailProblem.PASSWORD),
    (smtplib.SMTPSenderRefused, MailProblem.SENDER),
    (smtplib.SMTPRecipientsRefused, MailProblem.RECIPIENT),
    (smtplib.SMTPServerDisconnected, MailProblem.UNREACHABLE),
    (smtplib.SMTPException, MailProblem.OTHER),
    (OSError, MailProblem.UNREACHABLE),
)


def has_mail_server() -> bool:
    return settings.EMAIL_BACKEND != "django.core.mail.backends.console.EmailBackend"


def deliver(user: User, subject: str, body: str) -> str:
    """Gives the `MailProblem`, or "" if a mail server accepted it. Without a server it is printed."""
    headers = {"Auto-Submitted": "auto-generated"}  # RFC 3834: no out-of-office replies
    server = get_connection()
    try:
        EmailMessage(subject, body, to=[user.email], headers=headers, connection=server).send()
    except Exception as error:  # each mail back end has its own family of errors
        logger.error("Could not send a mail (%r). Check FITCHECK_EMAIL_URL.", error)
        with suppress(OSError):
            server.close()  # Django leaves it open after a failed log-in
        return next((problem for kind, problem in PROBLEMS if isinstance(error, kind)), MailProblem.OTHER)
    return "" if has_mail_server() else MailProblem.NO_SERVER


def record(user: User, kind: LastMail.Kind, problem: str, *, sent: bool) -> None:
    LastMail.objects.bulk_create(
        [LastMail(fleet_id=user.fleet_id, kind=kind, at=timezone.now(), sent=sent, problem=problem)],
        update_conflicts=True,
        unique_fields=["fleet", "kind"],
        update_fields=["at", "sent", "problem"],
    )
