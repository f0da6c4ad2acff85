from django.db import models
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.fleets.models import Fleet


class Heartbeat(models.Model):
    """When a worker for one queue, or the scheduler, was last known to run."""

    name = models.CharField(primary_key=True, max_length=40)
    at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name


class MailProblem(models.TextChoices):
    """A mail server's own words may hold an address or a host's name, so only these are stored and shown."""

    NO_SERVER = "no_server", _("No mail server is set up. Set FITCHECK_EMAIL_URL, and restart FitCheck.")
    NO_URL = (
        "no_url",
        _("FITCHECK_URL is not set, so mail has no link. Set it, and restart FitCheck."),
    )
    UNREACHABLE = (
        "unreachable",
        _("The mail server did not answer. Check the scheme, host and port in FITCHECK_EMAIL_URL."),
    )
    CERTIFICATE = (
        "certificate",
        _("The mail server's certificate is not trusted. Check it, and the host in FITCHECK_EMAIL_URL."),
    )
    TLS = (
        "tls",
        _("The mail server does not offer what the scheme in FITCHECK_EMAIL_URL asks for."),
    )
    PASSWORD = "password", _("The mail server refused the user name or password in FITCHECK_EMAIL_URL.")
    SENDER = "sender", _("The mail server refused the sender. Check FITCHECK_EMAIL_FROM.")
    RECIPIENT = "recipient", _("The mail server refused the recipient. Check their e-mail address.")
    OTHER = "other", _("The server's log names the cause.")


class LastMail(models.Model):
    """A fleet's latest mail of one kind. Alerts come from workers, whose settings may differ."""

    class Kind(models.TextChoices):
        ALERT = "alert", _("Last alert")
        PASSWORD = "password", _("Last password link")
        TEST = "test", _("Last test mail")

    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="+", db_index=False)
    kind = models.CharField(max_length=10, choices=Kind)
    at = models.DateTimeField()
    sent = models.BooleanField()
    problem = models.CharField(max_length=12, choices=MailProblem, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fleet", "kind"], name="last_mail_once")]

    def __str__(self) -> str:
        return self.kind
