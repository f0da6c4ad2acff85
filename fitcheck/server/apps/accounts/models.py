from django.db import models
from django_otp.plugins.otp_totp.models import TOTPDevice, default_key

from fitcheck.server.apps.encryption import decrypt, encrypt
from fitcheck.server.apps.fleets.models import Fleet, User


class Authenticator(TOTPDevice):
    """django-otp's device, with its key encrypted.

    The inherited `key` is too short a column for that. It keeps its random default, which no app was given:
    left empty, it would be a key that anyone could guess, if the row were ever read as a plain device.
    """

    encrypted_key = models.TextField()

    @property
    def encryption_purpose(self) -> str:
        return f"authenticator {self.user_id}"

    @property
    def bin_key(self) -> bytes:
        """Where django-otp reads the key. Raises `DecryptionError`."""
        return bytes.fromhex(decrypt(self.encrypted_key, self.encryption_purpose)["key"])

    @classmethod
    def with_new_key(cls, user: User) -> "Authenticator":
        """Not yet saved."""
        device = cls(user=user)
        device.encrypted_key = encrypt({"key": default_key()}, device.encryption_purpose)
        return device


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

    @property
    def encryption_purpose(self) -> str:
        return f"single sign-on {self.fleet_id}"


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
