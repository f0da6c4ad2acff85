"""Foreign keys to a check are named `duty_check`, because Django reserves `Model.check`."""

from fitcheck.server.apps.checks.models.check import (
    Action,
    Check,
    Comment,
    Decision,
    Kind,
    Outcome,
    Status,
    StoredModel,
    StoredRecording,
    Upload,
    Verdict,
    as_case,
)
from fitcheck.server.apps.checks.models.driver import (
    BaselineAction,
    BaselineChange,
    Duty,
    LateConflict,
    Shift,
    TrackerPeriod,
)
from fitcheck.server.apps.checks.models.readiness import Group, Readiness, State

__all__ = [
    "Action",
    "BaselineAction",
    "BaselineChange",
    "Check",
    "Comment",
    "Decision",
    "Duty",
    "Group",
    "Kind",
    "LateConflict",
    "Outcome",
    "Readiness",
    "Shift",
    "State",
    "Status",
    "StoredModel",
    "StoredRecording",
    "TrackerPeriod",
    "Upload",
    "Verdict",
    "as_case",
]
