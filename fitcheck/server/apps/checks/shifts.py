"""Planning and cancelling a shift."""

from datetime import UTC, datetime

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.schedule import LONGEST_SHIFT
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.apps.fleets.uniqueness import check_external_id

YEARS = range(2000, 2101)  # anything else is a slip, such as a zero timestamp


def plan_shift(
    driver: Driver, start: datetime, end: datetime, external_id: str = "", *, shift: Shift | None = None
) -> Shift:
    """Create a shift, or give `shift` these values. A time without a zone is the depot's."""
    start, end = checked_times(driver, start, end)
    shift = shift or Shift()
    if external_id != shift.external_id:
        check_external_id(external_id, Shift.objects.filter(fleet=driver.fleet_id).exclude(pk=shift.pk))
    concerned = {driver.pk, shift.driver_id or driver.pk}  # it may be moving from another driver
    shift.fleet_id, shift.driver = driver.fleet_id, driver
    shift.start, shift.end, shift.external_id = start, end, external_id
    try:
        with transaction.atomic():
            shift.save()
            readiness.refresh(*concerned)
    except IntegrityError as error:
        message = _("Another shift already has this external id. Change that shift instead.")
        raise RefusedError("external_id", message, "duplicate") from error
    return shift


def checked_times(driver: Driver, start: datetime, end: datetime) -> tuple[datetime, datetime]:
    """In UTC. Refuses a shift that cannot be planned."""
    if not driver.active:
        raise RefusedError("driver", _("This driver is deactivated. Ask an admin."), "driver_inactive")
    start, end = in_utc("start", start, driver), in_utc("end", end, driver)
    if end <= start:
        raise RefusedError("end", _("The shift must end after it starts."))
    if end - start > LONGEST_SHIFT:
        message = _("A shift lasts at most %(hours)d hours. Plan a longer trip as one shift a day.")
        raise RefusedError("end", message % {"hours": LONGEST_SHIFT.total_seconds() // 3600})
    return start, end


@transaction.atomic
def cancel_shift(shift: Shift) -> None:
    shift.delete()
    readiness.refresh(shift.driver_id)


def in_utc(field: str, time: datetime, driver: Driver) -> datetime:
    """Subtracting two times in one zone would ignore a clock change."""
    if time.year not in YEARS:
        message = _("Give a time between the years %(first)d and %(last)d.")
        raise RefusedError(field, message % {"first": YEARS[0], "last": YEARS[-1]})
    return (time if time.tzinfo else time.replace(tzinfo=driver.depot.zone)).astimezone(UTC)
