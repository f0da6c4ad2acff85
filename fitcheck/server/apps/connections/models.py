import uuid

from django.db import models
from django.utils import timezone

from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet


class Job(models.Model):
    """A row that calls a service when it is due."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(null=True, blank=True, db_index=True)
    lease_until = models.DateTimeField(null=True, blank=True)
    synced_at = models.DateTimeField(null=True, blank=True)  # the last good sync
    failures = models.PositiveIntegerField(default=0)  # since then
    error = models.TextField(blank=True)  # in our words: nothing that a service says is kept

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.id)


class Service(models.TextChoices):
    SAMSARA = "samsara", "Samsara"
    GEOTAB = "geotab", "Geotab"
    OPEN_WEARABLES = "open-wearables", "Open Wearables"


class Connection(Job):
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="connections", db_index=False)
    service = models.CharField(max_length=16)  # a `Service`; without `choices`, a new one needs no migration
    url = models.TextField()
    options = models.JSONField(default=dict, blank=True)  # the service's own settings; none is secret
    credentials = models.TextField()  # encrypted
    session = models.TextField(blank=True)  # encrypted; what the service gave in return for the credentials

    # Telematics
    depot = models.ForeignKey(Depot, models.SET_NULL, null=True, blank=True, related_name="+")
    imports_roster = models.BooleanField(default=True)
    approved_at = models.DateTimeField(null=True, blank=True)  # when an admin accepted the preview
    full_sync_at = models.DateTimeField(null=True, blank=True)
    left_out = models.PositiveIntegerField(default=0)  # people whom the last roster sync could not take

    # Trackers
    providers = models.JSONField(default=dict, blank=True)  # the makes on offer: their names, by code

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fleet", "service"], name="one_connection_a_service")]

    @property
    def name(self) -> str:
        return str(Service(self.service).label)

    @property
    def encryption_purpose(self) -> str:
        return f"connection:{self.pk}"

    @property
    def is_telematics(self) -> bool:
        return self.service != Service.OPEN_WEARABLES

    @property
    def awaits_approval(self) -> bool:
        return self.is_telematics and not self.approved_at


class DriverLink(models.Model):
    """Which of a telematics service's people a driver is."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    connection = models.ForeignKey(Connection, models.CASCADE, related_name="driver_links", db_index=False)
    driver = models.ForeignKey(Driver, models.CASCADE, related_name="telematics_links")
    remote_id = models.CharField(max_length=100)
    active = models.BooleanField()  # as the service last said

    class Meta:
        constraints = [models.UniqueConstraint(fields=["connection", "remote_id"], name="remote_id_unique")]

    def __str__(self) -> str:
        return str(self.id)


class TrackerLink(Job):
    """A driver's nameless user at the tracker service."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="tracker_links")
    driver = models.OneToOneField(Driver, models.CASCADE, related_name="tracker_link")
    remote_id = models.UUIDField()
    provider = models.CharField(max_length=50)
    consented = models.BooleanField(default=False)
    sleeps_digest = models.CharField(max_length=64, blank=True)  # of the sleeps when wear was last read
    wear_read_at = models.DateTimeField(null=True, blank=True)


class Revocation(Job):
    """A consent that is still to be withdrawn at the tracker service. Nothing in it leads to a driver."""

    connection = models.ForeignKey(Connection, models.CASCADE, related_name="revocations")
    remote_id = models.UUIDField()
