"""Carrying out an import of shifts: all that the preview promised, or nothing."""

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.fleets.uniqueness import fleet_lock
from fitcheck.server.pages.office.roster.columns import Layout
from fitcheck.server.pages.office.roster.saving import StaleError
from fitcheck.server.pages.office.roster.sheet import Sheet
from fitcheck.server.pages.planning.importing.plan import Options, Plan, make_plan


def apply_import(user: User, sheet: Sheet, layout: Layout, options: Options, previewed: str) -> Plan:
    """`previewed` is the stamp of the plan that the user saw."""
    with fleet_lock(user.fleet):
        plan = make_plan(user, sheet, layout, options)
        if plan.stamp != previewed:
            raise StaleError
        shifts = []
        for row in plan.writes:
            assert row.driver
            assert row.span
            shift = Shift(fleet=user.fleet, driver=row.driver, start=row.span.start, end=row.span.end)
            shift.pk = row.before.pk if row.before else shift.pk
            shifts.append(shift)
        Shift.objects.bulk_create(
            shifts, update_conflicts=True, unique_fields=["id"], update_fields=["start", "end"]
        )
        Shift.objects.filter(pk__in=[shift.pk for shift in plan.cancelled]).delete()
        readiness.refresh(*(shift.driver_id for shift in (*shifts, *plan.cancelled)))
    return plan
