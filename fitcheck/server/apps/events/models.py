import uuid
from pathlib import Path
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.encryption import decrypt
from fitcheck.server.apps.events.targets import MAX_URL_LENGTH
from fitcheck.server.apps.fleets.models import ApiKey, Driver, Fleet

TEST_TYPE = "webhook.test"


class EventType(models.TextChoices):
    CHECK_COMPLETED = "check.completed", _("A check is completed")
    DECISION_RECORDED = "decision.recorded", _("A decision is recorded")
    READINESS_CHANGED = "readiness.changed", _("A driver's readiness changes")
    DROWSINESS_DETECTED = "drowsiness.detected", _("Drowsiness is detected on a drive (experimental)")


class DeliveryStatus(models.TextChoices):
    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Event(models.Model):
    """Something that happened, as the API showed it then. It is deleted with its driver or its check."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="events", db_index=False)
    driver = models.ForeignKey(Driver, models.CASCADE, related_name="events")
    duty_check = models.ForeignKey(Check, models.CASCADE, null=True, blank=True, related_name="events")
    type = models.CharField(max_length=40)  # an `EventType`; without `choices`, a new one needs no migration
    data = models.JSONField(encoder=DjangoJSONEncoder)
    created_at = models.DateTimeField(default=timezone.now)
    number = models.BigIntegerField(null=True, blank=True)  # its place in the feed, given after the commit

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fleet", "number"], name="event_number_unique")]
        indexes = [
            models.Index(fields=["fleet", "created_at"], condition=models.Q(number=None), name="event_new")
        ]

    def __str__(self) -> str:
        return self.type


def database_identity() -> str:
    """Differs in a copy: another SQLite file, or other PostgreSQL tables. A file written over keeps it."""
    if connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            (path,) = cursor.execute("SELECT file FROM pragma_database_list WHERE name = 'main'").fetchone()
        return str(Path(path).stat().st_ino) if path else ""
    with connection.cursor() as cursor:
        cursor.execute("SELECT has_function_privilege('pg_control_system()', 'execute')")
        server = "(pg_control_system()).system_identifier" if cursor.fetchone()[0] else "0"
        cursor.execute(f"SELECT concat({server}, ' ', 'events_feed'::regclass::oid)")
        return str(cursor.fetchone()[0])


class Feed(models.Model):
    """The last number given out. It is kept apart from the events, so that deleting them frees none."""

    fleet = models.OneToOneField(Fleet, models.CASCADE, primary_key=True, related_name="+")
    last_number = models.BigIntegerField(default=0)
    # Where the numbers were given out. See `restores`.
    database = models.CharField(max_length=64, blank=True, default=database_identity, db_default="")

    def __str__(self) -> str:
        return str(self.last_number)


class RefusedCursor(models.Model):
    """A cursor that was beyond the feed's end when this key sent it."""

    key = models.ForeignKey(ApiKey, models.CASCADE, related_name="+")
    number = models.BigIntegerField()

    def __str__(self) -> str:
        return str(self.number)


class Endpoint(models.Model):
    """An address to which a fleet's events are posted."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="webhooks")
    url = models.CharField(max_length=MAX_URL_LENGTH)
    types = models.JSONField()
    active = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)
    busy_until = models.DateTimeField(default=timezone.now)  # the lease of whoever is posting to it

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return str(self.pk)  # the address may hold a token


class Secret(models.Model):
    """Signing needs the secret itself, so unlike an API key it is encrypted and not hashed."""

    endpoint = models.ForeignKey(Endpoint, models.CASCADE, related_name="secrets")
    encrypted = models.TextField()
    expires_at = models.DateTimeField(null=True, blank=True)  # set when a newer one replaces it

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def encryption_purpose(self) -> str:
        return f"webhook {self.endpoint_id}"

    @property
    def value(self) -> str:
        """Raises `DecryptionError`."""
        return decrypt(self.encrypted, self.encryption_purpose)["secret"]


class Delivery(models.Model):
    """One event for one endpoint. Until `due_at` is null, the row is also the record of pending work."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    endpoint = models.ForeignKey(Endpoint, models.CASCADE, related_name="deliveries", db_index=False)
    # A test has no event, since it is no part of the feed.
    event = models.ForeignKey(Event, models.CASCADE, null=True, blank=True, related_name="deliveries")
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(null=True, blank=True, default=timezone.now)
    delivered_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-created_at"]
        indexes = [
            models.Index(fields=["endpoint", "-created_at"], name="delivery_by_endpoint"),
            models.Index(
                fields=["endpoint", "due_at"], condition=models.Q(due_at__isnull=False), name="delivery_due"
            ),
        ]

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def status(self) -> DeliveryStatus:
        if self.delivered_at:
            return DeliveryStatus.DELIVERED
        return DeliveryStatus.PENDING if self.due_at else DeliveryStatus.FAILED

    @property
    def message(self) -> Event:
        """What is posted."""
        if self.event:
            return self.event
        data: dict[str, Any] = {"webhook": str(self.endpoint_id)}
        return Event(id=self.pk, type=TEST_TYPE, created_at=self.created_at, data=data)


class Attempt(models.Model):
    """Written before the request is made. With neither a status nor an error, it has not ended."""

    delivery = models.ForeignKey(Delivery, models.CASCADE, related_name="attempts")
    at = models.DateTimeField(default=timezone.now)
    http_status = models.PositiveSmallIntegerField(null=True, blank=True)
    error = models.CharField(max_length=200, blank=True)
    duration_ms = models.PositiveIntegerField(null=True, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return str(self.pk)
