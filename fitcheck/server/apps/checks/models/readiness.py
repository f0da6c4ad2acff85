"""Whether a driver may drive now."""

from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.models.check import Check, Decision, Outcome
from fitcheck.server.apps.fleets.models import Depot, Driver


class State(models.TextChoices):
    READY = "ready", _("Ready")
    NEEDS_DECISION = "needs_decision", _("Needs a decision")
    HELD = "held", _("Held back")
    PENDING = "pending", _("Assessing")
    NO_CHECK = "no_check", _("Not checked")
    EXPIRED = "expired", _("Expired")
    INACTIVE = "inactive", _("Deactivated")


class Group(models.TextChoices):
    """In the order of the board."""

    DECIDE = "decide", _("Needs a decision")
    DUE = "due", _("Due for a check")
    HELD = "held", _("Held back")
    UNCHECKED = "unchecked", _("No valid check")
    RETESTED = "retested", _("Fit after a flag")
    READY = "ready", _("Ready")


class Readiness(models.Model):
    """Whether a driver may drive. Read it through `readiness.store`, which never serves a lapsed row."""

    driver = models.OneToOneField(Driver, models.CASCADE, primary_key=True, related_name="readiness")
    depot = models.ForeignKey(Depot, models.CASCADE, related_name="+", db_index=False)
    external_id = models.CharField(max_length=100)
    lapses_at = models.DateTimeField(null=True, blank=True)  # when time alone may change this row

    state = models.CharField(max_length=16, choices=State)
    latest = models.ForeignKey(Check, models.SET_NULL, null=True, blank=True, related_name="+")
    outcome = models.CharField(max_length=16, choices=Outcome, blank=True)  # the latest's, while it holds
    decision = models.ForeignKey(Decision, models.SET_NULL, null=True, blank=True, related_name="+")
    valid_until = models.DateTimeField(null=True, blank=True)
    held_until = models.DateTimeField(null=True, blank=True)  # the end of a stand-down
    stood_down_on = models.JSONField(default=list, blank=True)  # the ids of the checks that carry it
    flags = models.JSONField(default=list, blank=True)  # those that keep the driver from driving
    warnings = models.JSONField(default=list, blank=True)  # doubts about the latest check's evidence
    earlier = models.JSONField(default=list, blank=True)  # the ids of the duty's earlier attempts

    # The driver's place on the board. A deactivated driver is in no group.
    group = models.CharField(max_length=16, choices=Group, blank=True)
    rank = models.FloatField(default=0)
    label = models.TextField()  # the name, staff number and badge, as they are sorted and searched
    due_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["depot", "group", "rank", "lapses_at"], name="readiness_on_board"),
            models.Index(
                fields=["lapses_at"], condition=models.Q(lapses_at__isnull=False), name="readiness_lapsing"
            ),
        ]

    def __str__(self) -> str:
        return self.state

    @property
    def ready(self) -> bool:
        return self.state == State.READY

    @property
    def open_flags(self) -> list[dict[str, Any]]:
        return [flag for flag in self.flags if flag["needs_decision"]]

    @property
    def published(self) -> tuple[object, ...]:
        """All that the API shows. A change in it is an event."""
        shown = (self.depot_id, self.external_id, self.state, self.latest_id, self.outcome, self.decision_id)
        return *shown, self.valid_until, self.held_until, self.open_flags, self.warnings
