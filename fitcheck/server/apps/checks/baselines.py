"""What a driver's baselines are drawn from, and the changes that a person can make to that."""

from datetime import datetime
from functools import partial
from uuid import UUID

from django.db import transaction

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.models import BaselineAction
from fitcheck.server.apps.fleets.models import Driver, User
from fitcheck.server.jobs import sql
from fitcheck.sleepiness import ENROLMENT_LIMIT, HISTORY_LIMIT, Case, Policy


def history(case: Case, policy: Policy) -> list[Case]:
    """As many of the driver's earlier checks as can matter."""
    earlier = """SELECT inputs, measurements FROM checks_check
        WHERE driver_id = %(driver)s AND status = 'done' AND at < %(at)s"""
    read = partial(sql.rows, driver=UUID(case.driver), at=case.at, since=case.baseline_since)
    found = read(f"{earlier} ORDER BY at DESC, received_at DESC LIMIT {HISTORY_LIMIT}")
    if policy.baseline_kind == "fixed" and len(found) == HISTORY_LIMIT:  # any overlap counts once
        since = "AND at >= %(since)s" if case.baseline_since else ""
        found += read(f"{earlier} {since} ORDER BY at, received_at LIMIT {ENROLMENT_LIMIT}")
    return [
        Case.restore(sql.parse_json(inputs), measured and sql.parse_json(measured))
        for inputs, measured in found
    ]


def last_reset(driver: Driver, before: datetime) -> datetime | None:
    statement = """SELECT created_at FROM checks_baselinechange
        WHERE driver_id = %(driver)s AND action = %(action)s AND created_at <= %(before)s"""
    found = sql.rows(statement, driver=driver.pk, action=BaselineAction.RESET.value, before=before)
    return max((at for (at,) in found), default=None)


@transaction.atomic
def change_baseline(driver: Driver, action: str, reason: str, by: User) -> None:
    driver.baseline_changes.create(action=action, reason=reason, changed_by=by.name)
    record(by, Act.CHANGED_BASELINE, driver=driver)
    if action != BaselineAction.RESET:
        driver.heart_exempt = action == BaselineAction.EXEMPT
        driver.save(update_fields=["heart_exempt"])
