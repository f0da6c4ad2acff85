"""An entry holds ids and codes, and no name or foreign key, so it survives a person's erasure unchanged."""

from typing import Any, NoReturn

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

APPEND_ONLY = "The audit log is append-only."


class Act(models.TextChoices):
    VIEWED_PHYSIOLOGY = "viewed_physiology", _("Viewed physiology")
    DECIDED = "decided", _("Decided")
    CHANGED_POLICY = "changed_policy", _("Changed the policy")
    CHANGED_RETENTION = "changed_retention", _("Changed retention")
    CHANGED_LOGIN = "changed_login", _("Changed a role or log-in")
    CHANGED_BASELINE = "changed_baseline", _("Changed a baseline")
    EXPORTED = "exported", _("Exported")
    DOWNLOADED_DRIVER = "downloaded_driver", _("Downloaded a driver's data")
    ERASED = "erased", _("Erased")
    ISSUED_KEY = "issued_key", _("Issued an API key")
    REVOKED_KEY = "revoked_key", _("Revoked an API key")
    PAIRED_TABLET = "paired_tablet", _("Paired a tablet")
    REVOKED_TABLET = "revoked_tablet", _("Revoked a tablet")
    CHANGED_WEBHOOK = "changed_webhook", _("Changed a webhook")
    CHANGED_CONNECTION = "changed_connection", _("Changed a connection")
    CHANGED_SECOND_FACTOR = "changed_second_factor", _("Changed a second factor")
    CHANGED_SIGN_IN = "changed_sign_in", _("Changed how staff sign in")
    STARTED_TRAINING = "started_training", _("Started a training run")
    PROMOTED_MODEL = "promoted_model", _("Promoted a model")
    ROLLED_BACK_MODEL = "rolled_back_model", _("Rolled back a model")
    SWITCHED_MONITORING = "switched_monitoring", _("Turned the watching of drives on or off")
    ADOPTED_WEIGHTS = "adopted_weights", _("Adopted weights for watching drives")
    RETIRED_WEIGHTS = "retired_weights", _("Went back to the default detector for drives")


class ActorKind(models.TextChoices):
    USER = "user"
    KEY = "key"
    SYSTEM = "system"


class EntryQuerySet(models.QuerySet["Entry"]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise TypeError(APPEND_ONLY)

    def delete(self) -> NoReturn:
        raise TypeError(APPEND_ONLY)


class Entry(models.Model):
    """Who did what, and when. Write one with `log.record`."""

    id = models.BigAutoField(primary_key=True)
    fleet_id = models.UUIDField()
    at = models.DateTimeField(default=timezone.now)
    act = models.CharField(max_length=32)  # an `Act`; without `choices`, a new one needs no migration
    actor_kind = models.CharField(max_length=8)
    actor_id = models.UUIDField(null=True, blank=True)
    actor_role = models.CharField(max_length=16, blank=True)  # at the time
    driver_id = models.UUIDField(null=True, blank=True)
    subject_kind = models.CharField(max_length=100, blank=True)  # a model's name, such as "check"
    subject_id = models.CharField(max_length=100, blank=True)
    details = models.JSONField(default=dict, blank=True)

    objects = EntryQuerySet.as_manager()

    class Meta:
        ordering = ["-at", "-id"]
        indexes = [
            models.Index(fields=["fleet_id", "-at", "-id"], name="entry_by_fleet"),
            models.Index(fields=["driver_id", "-at"], name="entry_by_driver"),
        ]

    def __str__(self) -> str:
        return self.act

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.pk is not None:
            raise TypeError(APPEND_ONLY)
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError(APPEND_ONLY)
