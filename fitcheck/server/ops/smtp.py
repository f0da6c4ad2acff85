"""What the schemes of FITCHECK_EMAIL_URL mean."""

import ssl
from typing import Any
from urllib.parse import urlsplit

from django.core.mail.backends.smtp import EmailBackend
from environ import Env

IMPLICIT_TLS_PORT, SUBMISSION_PORT = 465, 587  # RFC 8314
STARTTLS_PORTS = (25, SUBMISSION_PORT)
# What OpenSSL, by its version, makes of a greeting in plain text.
PLAIN_GREETING = ("WRONG_VERSION_NUMBER", "RECORD_LAYER_FAILURE")


def email_settings(url: str) -> dict[str, Any]:
    """Django's EMAIL_* settings. django-environ alone would read `smtps` as STARTTLS."""
    parts = urlsplit(url)
    ours: dict[str, Any] = {}
    if parts.scheme == "smtp+starttls" or (parts.scheme == "smtps" and parts.port in STARTTLS_PORTS):
        parts = parts._replace(scheme="smtp+tls")
        ours = {"EMAIL_PORT": parts.port or SUBMISSION_PORT}
    elif parts.scheme == "smtps":
        parts = parts._replace(scheme="smtp+ssl")
        ours = {"EMAIL_PORT": parts.port or IMPLICIT_TLS_PORT, "EMAIL_BACKEND": f"{__name__}.SmtpsBackend"}
    return {**Env.email_url_config(parts.geturl()), **ours}


class SmtpsBackend(EmailBackend):
    """TLS from the first byte, or STARTTLS if the server greets in plain text, as `smtps` meant in 0.1.

    Either way the certificate is checked before the password or the mail is sent.
    """

    def open(self) -> bool | None:
        try:
            return super().open()
        except ssl.SSLError as error:
            if not self.use_ssl or error.reason not in PLAIN_GREETING:
                raise
        self.use_ssl, self.use_tls = False, True
        return super().open()
