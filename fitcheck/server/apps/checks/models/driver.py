"""What bears on a driver's checks: baseline changes, planned shifts, duty logs and a tracker."""

import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.models.check import Check, Outcome
from fitcheck.server.apps.fleets.models import Driver, Fleet


class BaselineAction(models.TextChoices):
    RESET = "reset", _("Reset the baselines")
    EXEMPT = "exempt", _("Exempt from the heart recording")
    END_EXEMPTION = "end_exemption", _("End the exemption")


class BaselineChange(models.Model):
    """Who changed how a driver is measured, and why. The reason may be health data."""

    driver = models.ForeignKey(Driver, models.CASCADE, related_name="baseline_changes")
    action = models.CharField(max_length=16, choices=BaselineAction)
    reason = models.TextField(max_length=2000)
    changed_by = models.CharField(max_length=200)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.action


class Shift(models.Model):
    """When a driver is planned to work."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="shifts", db_index=False)
    driver = models.ForeignKey(Driver, models.CASCADE, related_name="shifts", db_index=False)
    external_id = models.CharField(max_length=100, blank=True)
    start = models.DateTimeField()
    end = models.DateTimeField()
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["start", "created_at"]
        indexes = [
            models.Index(fields=["driver", "start"], name="shift_by_driver"),
            models.Index(fields=["fleet", "start"], name="shift_by_fleet"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["fleet", "external_id"],
                condition=~models.Q(external_id=""),
                name="shift_external_id_unique",
            ),
            models.CheckConstraint(condition=models.Q(end__gt=models.F("start")), name="shift_ends_later"),
        ]

    def __str__(self) -> str:
        return str(self.id)


class Duty(models.Model):
    """A time at work or at the wheel, from a log."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="duties", db_index=False)
    driver = models.ForeignKey(Driver, models.CASCADE, related_name="duties", db_index=False)
    source = models.CharField(max_length=16)  # api, drive, or the name of a telematics service
    external_id = models.CharField(max_length=100, blank=True)
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        ordering = ["start"]
        indexes = [
            models.Index(fields=["driver", "end"], name="duty_by_driver"),
            models.Index(fields=["fleet", "start"], name="duty_by_fleet"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["fleet", "external_id"],
                condition=~models.Q(external_id=""),
                name="duty_external_id_unique",
            ),
            models.CheckConstraint(condition=models.Q(end__gt=models.F("start")), name="duty_ends_later"),
        ]

    def __str__(self) -> str:
        return str(self.id)


class LateConflict(models.Model):
    """What a duty log that came after the verdict says against it. It goes if the log is corrected."""

    duty_check = models.OneToOneField(Check, models.CASCADE, primary_key=True, related_name="late_conflict")
    reasons = models.JSONField()
    outcome = models.CharField(max_length=16, choices=Outcome, blank=True)  # set if it reopens the duty
    found_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.pk)


class TrackerPeriod(models.Model):
    """A time in which a driver's sleep tracker was worn, or saw them asleep. Nothing else of it is kept."""

    driver = models.ForeignKey(Driver, models.CASCADE, related_name="tracker_periods", db_index=False)
    asleep = models.BooleanField()
    start = models.DateTimeField()
    end = models.DateTimeField()

    class Meta:
        ordering = ["start"]
        indexes = [models.Index(fields=["driver", "end"], name="tracker_by_driver")]

    def __str__(self) -> str:
        return str(self.pk)
