"""What the guided flow is told: at the start of a visit, and once its check has a result."""

from dataclasses import asdict, replace
from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from django.template.loader import render_to_string
from django.utils import timezone, translation
from django.utils.dateparse import parse_datetime

from fitcheck.server.apps.checks import retests
from fitcheck.server.apps.checks.baselines import history, last_reset
from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.checks.logged import duties_before, tracker_before
from fitcheck.server.apps.checks.models import Check, Kind, Outcome, State, Verdict
from fitcheck.server.apps.checks.readiness.store import readiness_for
from fitcheck.server.apps.checks.schedule import planned_end
from fitcheck.server.apps.privacy.models import Retention
from fitcheck.server.pages.checks.advice import advice_for
from fitcheck.server.pages.checks.forms import CommentForm
from fitcheck.server.pages.languages.recordings import recording_text
from fitcheck.server.pages.tablet import form_defaults, reaction_need, visits
from fitcheck.server.pages.tablet.visits import Visit
from fitcheck.sleepiness import Case
from fitcheck.sleepiness.last_night import last_night_since

# "Today" reaches back at least this far, so that midnight does not hide a night driver's attempts.
SHORTEST_DAY = timedelta(hours=12)
RECORDING_FAULTS = {
    "recording_unusable",
    "recording_unreadable",
    "recording_missing",
    "recording_old",
    "recording_reused",
    "nothing_measured",
}
REACTION_FAULTS = {"reaction_invalid", "reaction_missing"}


def opening(visit: Visit) -> dict[str, Any]:
    driver, now, zone = visit.driver, visit.begun_at, ZoneInfo(visit.time_zone)
    policy = driver.fleet.policy
    case = Case.from_json(
        {
            "driver": str(driver.pk),
            "at": now.isoformat(),
            "time_zone": driver.depot.time_zone,
            "device": visit.device,
            "baseline_since": (reset := last_reset(driver, now)) and reset.isoformat(),
        }
    )
    earlier = sorted(history(case, policy), key=lambda case: case.at, reverse=True)
    flagged = any("reaction" in flag["raised_by"] for flag in readiness_for(driver).flags)
    tracked = replace(case, tracker=tracker_before(driver, case.at), duties=duties_before(driver, case.at))
    offered = {
        kind: form_defaults.offered_sleeps(replace(tracked, kind=kind), earlier, zone) for kind in Kind.values
    }
    called_for = flagged or (policy.reaction_test == "when_needed" and reaction_need.is_drawn(driver))
    # Checks that arrived another way never showed the notice.
    guided_before = any(each.device for each in earlier if not each.abandoned)
    notice = {"first_check": not guided_before, "retention": Retention.of(driver.fleet), "policy": policy}
    with timezone.override(zone):
        welcome = render_to_string("tablet/welcome.html", _today(visit, now) | notice)
    return {
        "pass": visits.pass_for(visit),
        "ticket": visits.ticket_for(visit),
        "now": now,
        "time_zone": visit.time_zone,
        "name": driver.name,
        "language": translation.get_language(),
        "html": welcome,
        "sleeps_from": {kind: source for kind, (source, _sleeps) in offered.items()},
        "sleeps": {kind: [asdict(sleep) for sleep in sleeps] for kind, (_source, sleeps) in offered.items()},
        # So that the total under the times is the one that the verdict will count.
        "last_night_since": {kind: last_night_since(case.at, kind) for kind in Kind.values},
        "reported_sleeps": [asdict(sleep) for sleep in form_defaults.reported_sleeps(case, earlier)],
        "shift_end": form_defaults.likely_shift_end(earlier, now, planned_end(driver, now)),
        "recording": _recording_need(visit),
        "reaction": reaction_need.plan(
            case, earlier, policy, current_model(driver.fleet), called_for=called_for
        ),
        "record_at_rest": policy.record_at_rest,
        "provisional_bytes": reaction_need.PROVISIONAL_BYTES,
    }


def result(visit: Visit, check: Check) -> dict[str, Any]:
    """The result's markup, and for a check that could not be measured, what to do again and a new ticket."""
    verdict: Verdict | None = getattr(check, "verdict", None)
    again = _to_repeat(verdict)
    measured = check.measurements or {}
    readiness = readiness_for(visit.driver)
    # A fit verdict is no leave to drive while something else stands in the way.
    overruled = verdict and verdict.outcome == Outcome.FIT and not readiness.ready
    if check.kind == Kind.POST_SHIFT and readiness.state == State.EXPIRED:
        overruled = False
    context = {
        **_today(visit, timezone.now()),
        "readiness": readiness,
        "overruled": overruled,
        "advice": advice_for(readiness, check),
        "check": check,
        "verdict": verdict,
        "risk_from": verdict and parse_datetime(verdict.result.get("risk_from") or ""),
        "again": again,
        "comment_form": CommentForm(),
        "may_skip": "recording" in again and _recording_need(visit) == "wanted",
        "unreadable": measured.get("status") == "unreadable",
        "recording_note": recording_text(measured) if measured.get("status") == "unusable" else None,
        "other_zone": ZoneInfo(visit.time_zone).utcoffset(check.at) != check.depot.zone.utcoffset(check.at),
    }
    # The verdict's own sentences give times at the driver's depot.
    with timezone.override(check.depot.zone):
        reply = {"html": render_to_string("tablet/result.html", context), "again": again}
    if again:
        retry = visits.begin(visit.driver, visit.tablet, visit.device)
        reply |= {"ticket": visits.ticket_for(retry)}
    return reply


def _today(visit: Visit, now: datetime) -> dict[str, Any]:
    midnight = now.astimezone(ZoneInfo(visit.time_zone)).replace(hour=0, minute=0, second=0, microsecond=0)
    attempts = visit.driver.checks.filter(at__gte=min(midnight, now - SHORTEST_DAY))
    until = retests.rest_until(visit.driver, now)
    return {
        "driver": visit.driver,
        "on_tablet": visit.tablet is not None,
        "attempts": attempts.select_related("verdict").prefetch_related("decisions"),
        "rest_until": until and retests.shown_as(until),
    }


def _recording_need(visit: Visit) -> str:
    if visit.driver.heart_exempt or not visit.driver.fleet.policy.sensors:
        return "exempt"
    return "required" if "recording" in visit.driver.fleet.policy.required else "wanted"


def _to_repeat(verdict: Verdict | None) -> list[str]:
    if verdict is None:
        return ["recording"]
    if verdict.outcome != Outcome.INCONCLUSIVE:
        return []
    codes = {reason["code"] for reason in verdict.result["reasons"]}
    faults = {"recording": RECORDING_FAULTS, "reaction": REACTION_FAULTS}
    return [part for part, causes in faults.items() if codes & causes]
