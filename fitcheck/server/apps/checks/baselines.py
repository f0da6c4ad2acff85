"""What a driver's baselines are drawn from, and the changes that a person can make to that."""

from datetime import datetime

from django.db import transaction

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.models import BaselineAction, BaselineChange, Check, Status
from fitcheck.server.apps.fleets.models import Driver, User
from fitcheck.sleepiness import ENROLMENT_LIMIT, HISTORY_LIMIT, Case, Policy


def history(case: Case, policy: Policy) -> list[Case]:
    """As many of the driver's earlier checks as can matter."""
    earlier = Check.objects.filter(driver_id=case.driver, status=Status.DONE, at__lt=case.at)
    rows = earlier.values_list("inputs", "measurements")
    found = list(rows[:HISTORY_LIMIT])
    if policy.baseline_kind == "fixed" and len(found) == HISTORY_LIMIT:
        enrolment = rows.filter(at__gte=case.baseline_since) if case.baseline_since else rows
        found += enrolment.reverse()[:ENROLMENT_LIMIT]  # any overlap counts once
    return [Case.restore(*row) for row in found]


def last_reset(driver: Driver, before: datetime) -> datetime | None:
    resets = BaselineChange.objects.filter(
        driver=driver.pk, action=BaselineAction.RESET, created_at__lte=before
    )
    return resets.values_list("created_at", flat=True).first()


@transaction.atomic
def change_baseline(driver: Driver, action: str, reason: str, by: User) -> None:
    driver.baseline_changes.create(action=action, reason=reason, changed_by=by.name)
    record(by, Act.CHANGED_BASELINE, driver=driver)
    if action != BaselineAction.RESET:
        driver.heart_exempt = action == BaselineAction.EXEMPT
        driver.save(update_fields=["heart_exempt"])
