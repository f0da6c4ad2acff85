"""Accepting a check: validated, stored with its bytes in one transaction, then queued."""

import uuid
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.recordings import Hints
from fitcheck.server.apps.checks import queue, retests, reuse, uploads
from fitcheck.server.apps.checks.baselines import last_reset
from fitcheck.server.apps.checks.logged import duties_before, tracker_before
from fitcheck.server.apps.checks.models import Check, Kind, Upload
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.schedule import planned_end
from fitcheck.server.apps.checks.signals import check_stored
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver, Tablet
from fitcheck.server.jobs import sql
from fitcheck.server.jobs.broker import enqueue
from fitcheck.sleepiness import Case, CaseError
from fitcheck.sleepiness.times import local

# What a sender may say about a check. The rest of a case, its measurements above all, is ours to fill in.
CASE_FIELDS = ("at", "kind", "sleeps", "reaction_ms", "false_starts", "kss", "shift_end", "device")
GUIDED_FIELDS = (
    "ppg_source",
    "during_test",
    "sleep_as_guessed",
    "abandoned",
)  # only the guided check has these
CLOCK_SKEW = timedelta(minutes=10)  # a check dated later than this comes from a clock that is plainly wrong


@dataclass(frozen=True)
class Submission:
    fields: Mapping[str, Any] = field(default_factory=dict)
    recording: bytes | None = None
    hints: Hints = field(default_factory=Hints)
    tablet: Tablet | None = None


def prepare(driver: Driver, submission: Submission) -> tuple[Check, Upload | None]:
    """Validate and compress. This is the slow half, so it runs before any transaction opens."""
    if not driver.active:
        raise RefusedError("driver", _("This driver is deactivated. Ask an admin."), "driver_inactive")
    claimed = _case(driver, submission.fields)
    case = _with_logs(_for_planned_shift(claimed, driver), driver)
    if submission.recording is None and not (
        case.sleeps or case.reaction_ms or case.kss or any(map(submission.fields.get, ("duties", "tracker")))
    ):
        message = _("The check is empty. Send a recording, sleep times, a reaction test or a rating.")
        raise RefusedError("recording", message)
    check = Check(
        fleet_id=driver.fleet_id,
        depot=driver.depot,
        driver=driver,
        tablet=submission.tablet,
        kind=case.kind,
        at=case.at,
        received_at=timezone.now(),
        inputs=case.to_json(),
        claimed_shift_end=claimed.shift_end,
        abandoned=case.abandoned or None,
    )
    if submission.recording is None:
        return check, None
    upload = uploads.pack(Upload, driver.fleet, submission.recording, submission.hints)
    if len(submission.recording) > queue.LARGE_BYTES or len(upload.deflated) > queue.LARGE_DEFLATED_BYTES:
        check.large = True
    check.fingerprint = reuse.fingerprint(bytes(upload.deflated))
    return check, upload


def read_logs_again(check: Check) -> None:
    """For a prepared check whose driver's duties or tracker periods have changed since."""
    check.inputs = _with_logs(Case.restore(check.inputs, None), check.driver).to_json()


@transaction.atomic(savepoint=False)
def store(check: Check, upload: Upload | None, *, wake: bool = True) -> Check:
    check.lease_until = timezone.now()
    sql.insert([check])
    check_stored.send(Check, check=check)
    if upload:
        upload.duty_check = check
        sql.insert([upload])
    readiness.refresh(check.driver_id)
    if wake:
        enqueue(queue.of(check).task)
    return check


def submit(
    driver: Driver,
    submission: Submission,
    token: uuid.UUID | None = None,
    *,
    begun_at: datetime | None = None,
) -> Check:
    """Accept a check. Sent again with the same `token`, it is counted once.

    A check that drivers take themselves gives `begun_at`, and is held to the policy's rest before a retest.
    """
    check, upload = prepare(driver, submission)
    if token is not None:
        check.id = check_id_for(driver, token)
    with transaction.atomic():
        Driver.objects.select_for_update().get(pk=driver.pk)  # two checks in flight take turns
        if stored := Check.objects.filter(pk=check.id).first():
            return stored
        if begun_at and check.kind == Kind.PRE_SHIFT and not check.abandoned:
            _require_rest(check, begun_at)
        return store(check, upload)


def check_id_for(driver: Driver, token: uuid.UUID) -> uuid.UUID:
    return uuid.uuid5(driver.id, str(token))


def _require_rest(check: Check, begun_at: datetime) -> None:
    # In this order, a verdict that lands between the two questions is seen by the second.
    if retests.awaits_verdict(check.driver, begun_at, check.at):
        message = _("Your last check is still being assessed. Wait for its result, then try again.")
        raise RefusedError("at", message, "still_assessing")
    if until := retests.rest_until(check.driver, begun_at, check.at):
        zone = (check.tablet.depot if check.tablet else check.depot).zone
        message = _("It is too soon for a retest. Rest, and start a new check from %(time)s.")
        time = f"{retests.shown_as(until).astimezone(zone):%H:%M}"
        raise RefusedError("at", message % {"time": time}, "resting")


def _case(driver: Driver, fields: Mapping[str, Any]) -> Case:
    now = timezone.now()
    given = {
        name: fields[name] for name in (*CASE_FIELDS, *GUIDED_FIELDS) if fields.get(name) not in (None, "")
    }
    zone = fields.get("time_zone") or driver.depot.time_zone
    given = {"at": now.isoformat(), **given, "driver": str(driver.id), "time_zone": zone}
    try:
        case = Case.from_json(given)
    except CaseError as error:
        raise RefusedError(error.field, error.message) from error
    if case.at > now + CLOCK_SKEW:
        message = _("The check is dated in the future. A time without an offset is read as %(zone)s time.")
        raise RefusedError("at", message % {"zone": zone})
    return replace(case, heart_exempt=driver.heart_exempt, baseline_since=last_reset(driver, case.at))


def _for_planned_shift(case: Case, driver: Driver) -> Case:
    """A check is assessed to the later of the claimed and the planned end, so a short claim gains nothing."""
    end = planned_end(driver, min(case.at, timezone.now())) if case.kind == Kind.PRE_SHIFT else None
    if end is None or end <= (case.shift_end or case.at):
        return case
    return replace(case, shift_end=local(end, driver.depot.zone))


def _with_logs(case: Case, driver: Driver) -> Case:
    return replace(case, duties=duties_before(driver, case.at), tracker=tracker_before(driver, case.at))
