"""Recording duties. Every change is held against the checks that it bears on."""

from collections.abc import Iterable
from datetime import datetime, timedelta

from django.db import IntegrityError, transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.intake import CLOCK_SKEW
from fitcheck.server.apps.checks.late_conflicts import review
from fitcheck.server.apps.checks.models import Duty
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.shifts import in_utc
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.apps.fleets.uniqueness import check_external_id
from fitcheck.sleepiness.sleeps import Span, merged, within, without

LONGEST_DUTY = timedelta(hours=48)  # a longer one is a missing log-off


def check_length(field: str, duty: Span) -> None:
    if duty.end - duty.start > LONGEST_DUTY:
        raise RefusedError(field, _("A duty lasts at most 48 hours. Leave out rests and the sleeper berth."))


def record_duty(
    driver: Driver, start: datetime, end: datetime, external_id: str = "", *, duty: Duty | None = None
) -> Duty:
    """Create a duty from the API, or give `duty` these values. A time without a zone is the depot's."""
    start, end = in_utc("start", start, driver), in_utc("end", end, driver)
    if end <= start:
        raise RefusedError("end", _("The duty must end after it starts."))
    check_length("end", Span(start, end))
    if end > timezone.now() + CLOCK_SKEW:
        raise RefusedError(
            "end", _("The duty ends in the future. Send what has happened, and plans as shifts.")
        )
    duty = duty or Duty(source="api", driver=driver, start=start)
    if external_id != duty.external_id:
        check_external_id(external_id, Duty.objects.filter(fleet=driver.fleet_id).exclude(pk=duty.pk))
    concerned, since = {driver.pk, duty.driver_id}, min(start, duty.start)
    duty.fleet_id, duty.driver = driver.fleet_id, driver
    duty.start, duty.end, duty.external_id = start, end, external_id
    try:
        with transaction.atomic():
            drivers = readiness.lock(*concerned)
            duty.save()
            for each in drivers:
                review(each, since)
    except IntegrityError as error:
        message = _("Another duty already has this external id. Change that duty instead.")
        raise RefusedError("external_id", message, "duplicate") from error
    return duty


@transaction.atomic
def delete_duty(duty: Duty) -> None:
    [driver] = readiness.lock(duty.driver_id)
    duty.delete()
    review(driver, duty.start)


@transaction.atomic
def replace_duties(driver: Driver, source: str, window: Span, duties: Iterable[Span]) -> None:
    """Make these all that `source` says of the time in `window`, so that edited and deleted logs follow."""
    if not (locked := readiness.lock(driver.pk)):
        return  # erased meanwhile
    rows = Duty.objects.filter(driver=driver.pk, source=source, end__gte=window.start, start__lte=window.end)
    before = merged(Span(*row) for row in rows.values_list("start", "end"))
    after = merged((*without(before, [window]), *within(merged(duties), window.start, window.end)))
    after = tuple(span for span in after if span.end > span.start)
    if changed := (*without(before, after), *without(after, before)):
        rows.delete()
        Duty.objects.bulk_create(
            Duty(fleet_id=driver.fleet_id, driver=driver, source=source, start=span.start, end=span.end)
            for span in after
        )
        review(locked[0], min(changed).start)
