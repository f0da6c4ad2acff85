"""Neither table holds anything about one driver: only figures over many, and fitted parameters."""

import uuid

from django.db import models
from django.utils import timezone

from fitcheck.server.apps.checks.models import Status
from fitcheck.server.apps.fleets.models import Fleet


class Run(models.Model):
    """One training of a fleet's models. Until it is finished, the row is also the record of pending work."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="runs")
    created_at = models.DateTimeField(default=timezone.now)

    status = models.CharField(max_length=8, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)  # null once finished
    progress = models.TextField(blank=True)
    failure = models.TextField(blank=True)

    compared_with = models.CharField(max_length=100, blank=True)  # the version that was current
    results = models.JSONField(null=True, blank=True)  # see `results.Results`
    report_html = models.TextField(blank=True)

    class Meta:
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["fleet"], condition=models.Q(lease_until__isnull=False), name="one_pending_run"
            )
        ]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def pending(self) -> bool:
        return self.lease_until is not None


class Promotion(models.Model):
    """A model that an admin put to use. The latest that is not rolled back is the current one."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="promotions")
    title = models.TextField()
    version = models.CharField(max_length=100)
    replaced_version = models.CharField(max_length=100, blank=True)  # empty for the shipped model
    promoted_by = models.CharField(max_length=200)  # the name at the time
    created_at = models.DateTimeField(default=timezone.now)
    rolled_back_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.version
