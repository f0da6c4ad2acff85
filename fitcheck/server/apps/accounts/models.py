from django.db import models

from fitcheck.server.apps.fleets.models import User


class RecoveryCode(models.Model):
    """Stands in for the authenticator app, once."""

    device = models.ForeignKey("otp_totp.TOTPDevice", models.CASCADE, related_name="recovery_codes")
    digest = models.CharField(max_length=64)

    def __str__(self) -> str:
        return f"Recovery code {self.pk}"


class LinkRequest(models.Model):
    """When a password link was last asked for. In the database, so that every web process sees it."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Password link asked for at {self.at}"
