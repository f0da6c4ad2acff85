"""Times that end in `_s` count from the start of the drive."""

import uuid
from datetime import datetime, timedelta

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.models import Check, StoredRecording
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet

BULKY = ("trace", "no_signal", "profile", "learned")


class FleetWeights(models.Model):
    """An autoencoder trained on a fleet's own drives. Earlier ones stay, for the drives that used them."""

    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="+")
    parameters = models.JSONField()
    retired = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.pk)


class Switch(models.Model):
    """Whether a fleet's drives are watched. A fleet without a row has it off."""

    fleet = models.OneToOneField(Fleet, models.CASCADE, primary_key=True, related_name="+")
    on = models.BooleanField(default=False)

    def __str__(self) -> str:
        return str(self.pk)


class Source(models.TextChoices):
    STREAM = "stream", _("Streamed")
    FILE = "file", _("Uploaded afterwards")


class DriveStatus(models.TextChoices):
    OPEN = "open", _("Under way")
    ANALYSING = "analysing", _("Being analysed")
    DONE = "done", _("Finished")
    FAILED = "failed", _("Could not be analysed")


class Drive(models.Model):
    """One driver at the wheel. While `due_at` is set, the row is also the record of pending work."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="drives", db_index=False)
    depot = models.ForeignKey(Depot, models.RESTRICT, related_name="drives", db_index=False)
    driver = models.ForeignKey(Driver, models.CASCADE, related_name="drives", db_index=False)
    # The latest check before the shift, which holds the morning's forecast.
    duty_check = models.ForeignKey(Check, models.SET_NULL, null=True, blank=True, related_name="drives")
    source = models.CharField(max_length=8, choices=Source, default=Source.STREAM)
    status = models.CharField(max_length=12, choices=DriveStatus, default=DriveStatus.OPEN)
    failure = models.TextField(blank=True)
    started_at = models.DateTimeField()
    received_at = models.DateTimeField(default=timezone.now)
    heard_at = models.DateTimeField(default=timezone.now)  # when it was opened, or last sent a new chunk
    closed_at = models.DateTimeField(null=True, blank=True)
    closed_itself = models.BooleanField(default=False)

    chunks_received = models.PositiveIntegerField(default=0)
    chunks_expected = models.PositiveIntegerField(default=0)  # the highest number heard of, plus one
    chunks_declared = models.BooleanField(default=False)  # the sender has said that there are no more
    received_s = models.FloatField(default=0)  # the sum of the intervals
    intervals_deleted = models.BooleanField(default=False)

    # Pinned at the first analysis, so that a re-analysis uses the same detector and baselines.
    detector = models.CharField(max_length=32, blank=True)
    profile = models.JSONField(null=True, blank=True)
    model_version = models.CharField(max_length=100, blank=True)
    weights = models.ForeignKey(FleetWeights, models.RESTRICT, null=True, blank=True, related_name="+")

    duration_s = models.FloatField(default=0)  # as far as it has been analysed
    trace = models.JSONField(default=list, blank=True)  # [[at_s, level]], where a level of 1 is the threshold
    no_signal = models.JSONField(default=list, blank=True)  # [[start_s, end_s]]
    learned = models.JSONField(null=True, blank=True)  # what it adds to the driver's later profiles

    due_at = models.DateTimeField(null=True, blank=True)
    lease = models.UUIDField(null=True, blank=True)  # unused; an upgrade drops no released column
    lease_until = models.DateTimeField(null=True, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)

    class Meta:
        ordering = ["-started_at"]
        indexes = [
            models.Index(fields=["driver", "-started_at"], name="drive_by_driver"),
            models.Index(fields=["depot", "-started_at"], name="drive_by_depot"),
            models.Index(fields=["fleet", "received_at"], name="drive_by_fleet"),
            models.Index(fields=["due_at"], condition=models.Q(due_at__isnull=False), name="drive_due"),
            models.Index(fields=["heard_at"], condition=models.Q(closed_at=None), name="drive_open"),
        ]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def is_open(self) -> bool:
        return self.closed_at is None

    @property
    def missing_chunks(self) -> list[int]:
        if self.intervals_deleted or self.chunks_received == self.chunks_expected:
            return []
        return sorted(set(range(self.chunks_expected)) - set(self.chunks.values_list("number", flat=True)))

    def time_at(self, seconds: float) -> datetime:
        return self.started_at + timedelta(seconds=seconds)


class Chunk(models.Model):
    """Some seconds of beat intervals, as they were sent."""

    drive = models.ForeignKey(Drive, models.CASCADE, related_name="chunks", db_index=False)
    number = models.PositiveIntegerField()
    rr_ms = models.JSONField()
    start_s = models.FloatField(null=True, blank=True)
    after_gap = models.BooleanField(default=False)
    received_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["drive_id", "number"]
        constraints = [models.UniqueConstraint(fields=["drive", "number"], name="chunk_number_unique")]

    def __str__(self) -> str:
        return str(self.number)


class DriveFile(StoredRecording):
    """The bytes of a drive that was uploaded whole."""

    drive = models.OneToOneField(Drive, models.CASCADE, primary_key=True, related_name="file")


class Progress(models.Model):
    """Where the detector has got to in a stream. It holds the latest intervals, and goes when they do."""

    drive = models.OneToOneField(Drive, models.CASCADE, primary_key=True, related_name="progress")
    next_number = models.PositiveIntegerField(default=0)
    chunks_fed = models.PositiveIntegerField(default=0)
    clock_s = models.FloatField(default=0)
    state = models.JSONField(null=True, blank=True)

    def __str__(self) -> str:
        return str(self.pk)


class NotWithdrawnManager(models.Manager["Episode"]):
    def get_queryset(self) -> models.QuerySet["Episode"]:
        return super().get_queryset().filter(withdrawn=False)


class Episode(models.Model):
    """A stretch in which the detector found the driver drowsy."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    drive = models.ForeignKey(Drive, models.CASCADE, related_name="episodes")
    detector = models.CharField(max_length=32)
    start_s = models.FloatField()
    end_s = models.FloatField(null=True, blank=True)  # null while it goes on
    live = models.BooleanField(default=True)  # found as it happened, and not afterwards
    found_at = models.DateTimeField(default=timezone.now)
    # A re-analysis with late chunks no longer finds it. The row stays, so it is never announced twice.
    withdrawn = models.BooleanField(default=False)

    objects = NotWithdrawnManager()
    announced = models.Manager["Episode"]()

    class Meta:
        ordering = ["start_s"]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def started_at(self) -> datetime:
        return self.drive.time_at(self.start_s)

    @property
    def ended_at(self) -> datetime | None:
        return None if self.end_s is None else self.drive.time_at(self.end_s)
