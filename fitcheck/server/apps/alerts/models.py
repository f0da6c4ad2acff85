from django.db import models
from django.utils import timezone

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.fleets.models import User


class Alert(models.Model):
    """One e-mail about one flag. Until `due_at` is null, the row is also the record of pending work."""

    duty_check = models.ForeignKey(Check, models.CASCADE, related_name="alerts", db_index=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="alerts")
    created_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(null=True, blank=True, default=timezone.now)
    attempts = models.PositiveSmallIntegerField(default=0)
    sent_at = models.DateTimeField(null=True, blank=True)  # when a mail server accepted it
    problem = models.CharField(max_length=12, blank=True, db_default="")  # why the last try did not send it

    class Meta:
        constraints = [models.UniqueConstraint(fields=["duty_check", "user"], name="alert_once")]
        indexes = [
            models.Index(fields=["due_at"], condition=models.Q(due_at__isnull=False), name="alert_due")
        ]

    def __str__(self) -> str:
        return str(self.pk)
