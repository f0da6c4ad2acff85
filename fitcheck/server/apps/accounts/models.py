from django.db import models

from fitcheck.server.apps.fleets.models import Fleet, User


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


class SecondStepRule(models.Model):
    """Whether a fleet requires the second step of its staff. Without a row, it does not."""

    fleet = models.OneToOneField(Fleet, models.CASCADE, primary_key=True, related_name="+")
    required = models.BooleanField(default=False)

    def __str__(self) -> str:
        return f"The second step is {'required' if self.required else 'optional'}"


class Provider(models.Model):
    """A fleet's OpenID Connect provider. Its addresses are read from its discovery document on saving."""

    fleet = models.OneToOneField(Fleet, models.CASCADE, primary_key=True, related_name="+")
    issuer = models.CharField(max_length=255)
    client_id = models.CharField(max_length=255)
    encrypted_secret = models.TextField()
    authorization_endpoint = models.TextField()
    token_endpoint = models.TextField()
    jwks_uri = models.TextField()
    auth_method = models.CharField(max_length=32)  # how the token endpoint takes the client secret

    def __str__(self) -> str:
        return self.issuer


class Identity(models.Model):
    """The account at the fleet's provider that opens a staff log-in."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    provider = models.ForeignKey(Provider, models.CASCADE, related_name="identities")
    issuer = models.CharField(max_length=255)
    subject = models.CharField(max_length=255)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["provider", "issuer", "subject"], name="identity_unique")
        ]

    def __str__(self) -> str:
        return f"Identity at {self.issuer}"


class IdentityInvitation(models.Model):
    """Lets whoever holds its token link an account at the provider to `user`, once."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="+")
    provider = models.ForeignKey(Provider, models.CASCADE, related_name="invitations")
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Invitation until {self.expires_at}"
