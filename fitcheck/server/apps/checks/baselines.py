"""What a driver's baselines are drawn from, and the changes that a person can make to that."""

from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet

from fitcheck import prepared
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.models import BaselineAction, BaselineChange, Check, Status
from fitcheck.server.apps.fleets.models import Driver, User
from fitcheck.sleepiness import ENROLMENT_LIMIT, HISTORY_LIMIT, Case, Policy


def _earlier(driver_id: UUID, before: datetime) -> QuerySet[Check, Any]:
    earlier = Check.objects.filter(driver_id=driver_id, status=Status.DONE, at__lt=before)
    return earlier.values_list("inputs", "measurements")


@prepared.select
def _latest(driver_id: UUID, before: datetime) -> QuerySet[Check, Any]:
    return _earlier(driver_id, before)[:HISTORY_LIMIT]


def history(case: Case, policy: Policy) -> list[Case]:
    """As many of the driver's earlier checks as can matter."""
    found = _latest(UUID(case.driver), case.at)
    if policy.baseline_kind == "fixed" and len(found) == HISTORY_LIMIT:
        rows = _earlier(UUID(case.driver), case.at)
        enrolment = rows.filter(at__gte=case.baseline_since) if case.baseline_since else rows
        found += enrolment.reverse()[:ENROLMENT_LIMIT]  # any overlap counts once
    return [Case.restore(*row) for row in found]


@prepared.select
def _last_resets(driver_id: UUID, before: datetime) -> QuerySet[BaselineChange, datetime]:
    resets = BaselineChange.objects.filter(driver=driver_id, action=BaselineAction.RESET)
    return resets.filter(created_at__lte=before).values_list("created_at", flat=True)[:1]


def last_reset(driver: Driver, before: datetime) -> datetime | None:
    return next(iter(_last_resets(driver.pk, before)), None)


@transaction.atomic
def change_baseline(driver: Driver, action: str, reason: str, by: User) -> None:
    driver.baseline_changes.create(action=action, reason=reason, changed_by=by.name)
    record(by, Act.CHANGED_BASELINE, driver=driver)
    if action != BaselineAction.RESET:
        driver.heart_exempt = action == BaselineAction.EXEMPT
        driver.save(update_fields=["heart_exempt"])
