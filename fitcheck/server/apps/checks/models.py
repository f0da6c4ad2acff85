"""Foreign keys to a check are named `duty_check`, because Django reserves `Model.check`."""

import uuid
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from isal import isal_zlib

from fitcheck.recordings import Hints
from fitcheck.server.apps.checks.sources import SOURCE_NAMES
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet, Tablet, User
from fitcheck.sleepiness import Assessment, Case, Policy


class Kind(models.TextChoices):
    PRE_SHIFT = "pre_shift", _("Before a shift")
    POST_SHIFT = "post_shift", _("After a shift")


class Status(models.TextChoices):
    QUEUED = "queued"
    RUNNING = "running"
    DONE = "done"
    FAILED = "failed"


class Outcome(models.TextChoices):
    FIT = "fit", _("Fit")
    CAUTION = "caution", _("Caution")
    UNFIT = "unfit", _("Unfit")
    INCONCLUSIVE = "inconclusive", _("Could not measure")


class Action(models.TextChoices):
    CLEARED = "cleared", _("Cleared")
    REST_AND_RETEST = "rest_and_retest", _("Rest and retest")
    STOOD_DOWN = "stood_down", _("Stood down")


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


class Check(models.Model):
    """One driver at one moment. Until it is finished, the row is also the record of pending work."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    fleet = models.ForeignKey(Fleet, models.CASCADE, related_name="checks", db_index=False)
    depot = models.ForeignKey(Depot, models.RESTRICT, related_name="checks", db_index=False)
    driver = models.ForeignKey(Driver, models.CASCADE, related_name="checks", db_index=False)
    tablet = models.ForeignKey(Tablet, models.SET_NULL, null=True, blank=True, related_name="checks")
    kind = models.CharField(max_length=16, choices=Kind)
    at = models.DateTimeField()
    received_at = models.DateTimeField(default=timezone.now)
    inputs = models.JSONField()  # the case, without its measurements
    measurements = models.JSONField(null=True, blank=True)
    claimed_shift_end = models.DateTimeField(null=True, blank=True)  # the case has the planned one, if later
    fingerprint = models.BigIntegerField(null=True, blank=True)  # of the recording, to notice a second use

    status = models.CharField(max_length=8, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveSmallIntegerField(default=0)
    lease_until = models.DateTimeField(null=True, blank=True)  # null once finished
    large = models.BooleanField(null=True, blank=True)  # true if it waits in the queue for slow recordings
    failure = models.TextField(blank=True)
    abandoned = models.BooleanField(null=True, blank=True)  # true if the driver left before handing it in

    class Meta:
        ordering = ["-at", "-received_at"]
        indexes = [
            models.Index(fields=["driver", "-at", "-received_at"], name="check_by_driver"),
            # It holds all that the trends count, so that they need not read the wide rows.
            models.Index(fields=["depot", "at", "status", "tablet", "id"], name="check_counted"),
            models.Index(fields=["fleet", "at"], name="check_by_time"),
            models.Index(fields=["fleet", "received_at"], name="check_by_fleet"),
            models.Index(
                fields=["lease_until"], condition=models.Q(lease_until__isnull=False), name="check_pending"
            ),
            models.Index(
                fields=["fleet", "received_at"],
                condition=models.Q(lease_until__isnull=False),
                name="check_in_line",
            ),
            models.Index(
                fields=["fingerprint"],
                condition=models.Q(fingerprint__isnull=False),
                name="check_by_recording",
            ),
            models.Index(
                fields=["fleet", "status", "received_at"],
                condition=models.Q(status="failed"),
                name="check_failed",
            ),
        ]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def pending(self) -> bool:
        return self.status in (Status.QUEUED, Status.RUNNING)

    @property
    def left_without_flag(self) -> bool:
        """An abandoned check whose answers are no flag. It shows as an attempt, and changes nothing."""
        verdict = getattr(self, "verdict", None)
        return bool(self.abandoned and verdict and verdict.outcome == Outcome.INCONCLUSIVE)

    @property
    def case(self) -> Case:
        return as_case(self.inputs, self.measurements)


def as_case(inputs: dict[str, Any], measurements: dict[str, Any] | None) -> Case:
    return Case.from_json({**inputs, "measurements": measurements})


class StoredRecording(models.Model):
    """A file as it was sent, compressed, with what its sender said about it."""

    deflated = models.BinaryField()
    rate_hz = models.FloatField(null=True, blank=True)
    signal = models.CharField(max_length=8, blank=True)
    channel = models.CharField(max_length=100, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.pk)

    @property
    def data(self) -> bytes:
        return isal_zlib.decompress(self.deflated)

    @property
    def hints(self) -> Hints:
        return Hints(self.rate_hz, self.signal or None, self.channel or None)  # type: ignore[arg-type]


class Upload(StoredRecording):
    """A recording's bytes, kept apart so that they can be deleted before the check is."""

    duty_check = models.OneToOneField(Check, models.CASCADE, primary_key=True, related_name="upload")


class Verdict(models.Model):
    """Never edited. Its case, `context`, `policy` and `model_version` reproduce it, under the same rules."""

    duty_check = models.OneToOneField(Check, models.CASCADE, primary_key=True, related_name="verdict")
    outcome = models.CharField(max_length=16, choices=Outcome)
    result = models.JSONField()  # the estimate, its basis and the reasons
    context = models.JSONField()  # the baselines and all else taken from the driver's history
    policy = models.JSONField()
    model_version = models.CharField(max_length=100)
    valid_until = models.DateTimeField()
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.outcome

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("A verdict is never edited. Record a decision instead.")
        super().save(*args, **kwargs)

    @property
    def rules_version(self) -> int:
        return int(self.result.get("rules_version", Assessment.rules_version))

    @property
    def overrides_estimate(self) -> bool:
        """Whether a rule or the own rating flagged a driver whom the estimate alone would have passed."""
        p, limit = self.result.get("p_sleepy"), self.policy.get("caution_p", Policy.caution_p)
        return self.outcome in (Outcome.CAUTION, Outcome.UNFIT) and p is not None and p < limit

    @property
    def reasons(self) -> list[dict[str, str]]:
        """Without an estimate that was overridden. The first decided the verdict."""
        reasons = self.result["reasons"]
        return [each for each in reasons if not (each["code"] == "estimate" and self.overrides_estimate)]

    @property
    def basis(self) -> list[str]:
        return [str(SOURCE_NAMES.get(source, source)) for source in self.result["basis"]]


class Decision(models.Model):
    """What a named person did about a verdict. A later decision replaces an earlier one; both are kept."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    duty_check = models.ForeignKey(Check, models.CASCADE, related_name="decisions")
    action = models.CharField(_("decision"), max_length=16, choices=Action)
    reason = models.TextField(_("reason"), max_length=2000, blank=True)
    user = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="decisions")
    decided_by = models.CharField(max_length=200)  # the name at the time, which outlives the log-in
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-created_at"]
        indexes = [models.Index(fields=["created_at"], name="decision_by_time")]

    def __str__(self) -> str:
        return self.action


class Comment(models.Model):
    """What the driver has to say about a verdict. Managers read it."""

    duty_check = models.ForeignKey(Check, models.CASCADE, related_name="comments")
    text = models.TextField(_("comment"), max_length=2000)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return str(self.pk)


class StoredModel(models.Model):
    """The parameters behind a `model_version`, kept so that verdicts can be reproduced after an upgrade."""

    version = models.CharField(max_length=100, primary_key=True)
    parameters = models.JSONField()

    def __str__(self) -> str:
        return self.version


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
    label = models.TextField()  # the name and staff number, as they are sorted and searched
    due_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        indexes = [
            models.Index(fields=["depot", "group", "rank"], name="readiness_on_board"),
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
