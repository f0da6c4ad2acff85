"""Carrying out a plan: all that the preview promised, or nothing."""

from django.db import IntegrityError, transaction

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.fleets.models import Depot, Driver, Fleet, Role, User
from fitcheck.server.apps.fleets.pins import PIN_FIELDS, give_random_pin
from fitcheck.server.apps.fleets.uniqueness import lock_fleet
from fitcheck.server.pages.office.logins import set_access
from fitcheck.server.pages.office.roster.entries import Entry
from fitcheck.server.pages.office.roster.plan import IMPORTED, Options, Plan, make_plan


class StaleError(Exception):
    """The import would no longer do what its preview said."""


def apply_import(
    by: User | Fleet, entries: list[Entry], options: Options, previewed: str
) -> tuple[Plan, list[tuple[Driver, str]]]:
    """`previewed` is the stamp of the plan that the admin saw. Returns what was done, and the new PINs.

    `by` is the fleet itself when a scheduled sync imports.
    """
    fleet = by if isinstance(by, Fleet) else by.fleet
    try:
        with transaction.atomic():
            lock_fleet(fleet)
            plan = make_plan(fleet, entries, options)
            if plan.stamp != previewed:
                raise StaleError
            pins = [(driver, give_random_pin(driver)) for step, driver in plan.writes if step.gets_pin]
            _write(fleet, plan)
            _update_logins(by, plan)
            if pins:
                record(by, Act.CHANGED_LOGIN, new_pins=len(pins))
    except IntegrityError:  # someone else has just taken a number or a depot's name
        raise StaleError from None
    return plan, pins


def _write(fleet: Fleet, plan: Plan) -> None:
    Depot.objects.bulk_create(plan.new_depots)
    drivers = [driver for _step, driver in plan.writes]
    # Each row is checked for uniqueness as it is written, so badges are freed before any moves.
    rebadged = [new.pk for step, new in plan.writes if step.before and step.before.badge != new.badge]
    fleet.drivers.filter(pk__in=rebadged).update(badge="")
    Driver.objects.bulk_create(
        drivers, update_conflicts=True, unique_fields=["id"], update_fields=IMPORTED + PIN_FIELDS
    )
    readiness.refresh(*(driver.pk for driver in drivers))


def _update_logins(by: User | Fleet, plan: Plan) -> None:
    """A leaver can no longer sign in. Other changes leave a closed log-in closed."""
    for step, driver in plan.writes:
        if step.before and (login := driver.user):
            login.name = driver.name
            active = login.is_active if driver.active == step.before.active else driver.active
            set_access(by, login, Role.DRIVER, active)
