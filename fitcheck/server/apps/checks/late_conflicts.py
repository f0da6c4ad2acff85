"""Duty logs arrive late. A verdict is never edited, so what they say against it is stored beside it."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from django.utils import timezone

from fitcheck.server.apps.checks.current_model import stored_model
from fitcheck.server.apps.checks.logged import duties_before
from fitcheck.server.apps.checks.models import Check, LateConflict, Status
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness import Context, Policy, judge
from fitcheck.sleepiness.duty_rules import DUTY_CODES
from fitcheck.sleepiness.finding import CAUTION, UNFIT, VERDICTS
from fitcheck.sleepiness.sleeps import Span

REVIEWED_FOR = timedelta(days=14)


def review(driver: Driver, changed_from: datetime) -> None:
    """Call it with the driver locked, after their duties have changed from this time on."""
    since = max(changed_from, timezone.now() - REVIEWED_FOR)
    checks = driver.checks.filter(status=Status.DONE, at__gt=since).select_related("verdict", "late_conflict")
    if [check for check in checks if review_check(check, driver)]:
        readiness.refresh(driver.pk)


def review_check(check: Check, driver: Driver) -> bool:
    """Whether anything changed."""
    reasons, outcome = _against(check, driver)
    known: LateConflict | None = getattr(check, "late_conflict", None)
    if not reasons:
        return known is not None and bool(known.delete()[0])
    if known and known.outcome and outcome and VERDICTS.index(outcome) <= VERDICTS.index(known.outcome):
        found_at = known.found_at  # a decision on it stands
    else:
        found_at = timezone.now()
        outcome = outcome if _is_running(check, found_at) else ""
    if known and (_texts(known.reasons), known.outcome) == (_texts(reasons), outcome):
        return False
    LateConflict(duty_check=check, reasons=reasons, outcome=outcome, found_at=found_at).save()
    return True


def _texts(reasons: list[dict[str, Any]]) -> list[str]:
    """An older row has no phrases, which is no change."""
    return [reason["text"] for reason in reasons]


def changed_duties(check: Check, driver: Driver) -> tuple[Span, ...] | None:
    """The duties as they are logged now, or None if the check already holds just these."""
    duties = duties_before(driver, check.at)
    return None if [span.to_json() for span in duties] == check.inputs.get("duties", []) else duties


def _against(check: Check, driver: Driver) -> tuple[list[dict[str, Any]], str]:
    """The reasons that the log now adds to the verdict, and the flag that they amount to, if any."""
    if (duties := changed_duties(check, driver)) is None:
        return [], ""
    case, verdict = check.case, check.verdict
    stored = (
        Context.from_json(verdict.context),
        Policy.from_json(verdict.policy),
        stored_model(verdict.model_version),
    )
    then, now = (judge(each, *stored) for each in (case, replace(case, duties=duties)))
    new_codes = {reason.code for reason in now.reasons} - {reason.code for reason in then.reasons}
    graver = now.verdict in (CAUTION, UNFIT) and VERDICTS.index(now.verdict) > VERDICTS.index(then.verdict)
    shown = [
        reason
        for reason in now.reasons
        if reason.code in new_codes.intersection(DUTY_CODES) or (graver and reason is now.reasons[0])
    ]
    flags = graver or new_codes.intersection(DUTY_CODES[:2])
    return [reason.to_json() for reason in shown], now.verdict if flags else ""


def _is_running(check: Check, now: datetime) -> bool:
    shift_end = check.case.shift_end if check.kind == "pre_shift" else None
    ended = check.driver.checks.filter(kind="post_shift", at__gt=check.at, abandoned=None)
    return now < min(check.verdict.valid_until, shift_end or check.verdict.valid_until) and not ended.exists()
