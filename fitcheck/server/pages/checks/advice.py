"""What to do about a driver's latest check, for the driver or for whoever decides."""

from typing import NamedTuple

from django.utils.functional import Promise
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.models import Action, Check, Group, Kind, Outcome, Readiness, State


class Advice(NamedTuple):
    driver: str | Promise
    staff: str  # staff pages are in English


BY_OUTCOME: dict[str, Advice] = {
    Outcome.FIT: Advice(
        _("You can start your shift. Stop and rest if you become sleepy."),
        "No decision is needed. The driver can start.",
    ),
    Outcome.CAUTION: Advice(
        _("Talk to your manager before you drive."),
        "Talk to the driver, then decide. Rest, a shorter route or an extra break may be enough.",
    ),
    Outcome.UNFIT: Advice(
        _("Do not drive. Talk to your manager now."),
        "The driver should not drive now. Talk to them, then decide.",
    ),
    Outcome.INCONCLUSIVE: Advice(
        _("This is neither a pass nor a fail. Check again, or talk to your manager before you drive."),
        "This is neither a pass nor a fail. Ask for a new check, or talk to the driver and decide.",
    ),
}
BY_ACTION: dict[str, Advice] = {
    Action.CLEARED: Advice(
        _("A manager has cleared you to drive. Stop and rest if you become sleepy."),
        "The driver has been cleared to drive.",
    ),
    Action.REST_AND_RETEST: Advice(
        _("Do not drive yet. Rest, then check again."),
        "The driver is to rest, then check again.",
    ),
    Action.STOOD_DOWN: Advice(
        _("You are stood down. Do not drive until a manager clears you."),
        "The driver is stood down. A new check alone does not change that.",
    ),
}
STILL_STOOD_DOWN = Advice(
    _("You were stood down earlier. Do not drive until a manager has decided again."),
    "The driver was stood down earlier, and a new check does not undo that. Decide again.",
)
EARLIER_FLAG_OPEN = Advice(
    _("An earlier check was flagged. Talk to your manager, who must decide before you drive."),
    "An earlier check was flagged, and this one does not clear it. Compare the two, then decide.",
)
FIT_AFTER_A_FLAG = Advice(
    _("You can start your shift. Your manager sees your earlier attempts too."),
    "The driver can start, but an earlier attempt was flagged. Look at it, and step in if in doubt.",
)
SLEEPY_AFTER_SHIFT = Advice(
    _("Do not drive home yet. Rest first or get a lift, and talk to your manager."),
    "The driver may be about to drive home. Offer a rest or a lift, then record what you decided.",
)
NEW_CHECK_NEEDED = Advice(
    _("Make a new check before your next shift."),
    "The driver needs a new check before the next shift.",
)


def advice_for(readiness: Readiness, latest: Check) -> Advice | None:
    if readiness.state in (State.PENDING, State.INACTIVE):
        return None
    if readiness.state == State.EXPIRED:
        return NEW_CHECK_NEEDED
    if readiness.decision and readiness.state != State.NEEDS_DECISION:
        return BY_ACTION[readiness.decision.action]
    if readiness.held_until:
        return STILL_STOOD_DOWN
    own_flags = [flag["verdict"] for flag in readiness.open_flags if flag["check"] == str(latest.pk)]
    # A late duty log can make the flag graver than the verdict.
    outcome = next(iter(own_flags), None) or readiness.outcome or Outcome.INCONCLUSIVE
    if latest.kind == Kind.POST_SHIFT and outcome in (Outcome.CAUTION, Outcome.UNFIT):
        return SLEEPY_AFTER_SHIFT
    if outcome != Outcome.UNFIT and any(flag["check"] != str(latest.pk) for flag in readiness.open_flags):
        return EARLIER_FLAG_OPEN
    return FIT_AFTER_A_FLAG if readiness.group == Group.RETESTED else BY_OUTCOME[outcome]
