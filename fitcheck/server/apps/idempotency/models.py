from datetime import timedelta

from django.db import models
from django.utils import timezone

from fitcheck.server.apps.fleets.models import Fleet

KEPT_FOR = timedelta(days=1)  # longer than any client retries; replies hold names, so no longer


class IdempotentReply(models.Model):
    """The answer given to a POST, kept so that a repeat of it gets the same answer and changes nothing."""

    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="+", db_index=False)
    key = models.CharField(max_length=255)
    fingerprint = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["fleet", "key"], name="idempotency_key_unique")]

    def __str__(self) -> str:
        return self.key
