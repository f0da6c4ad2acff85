"""Storing what a driver's sleep tracker saw, and their choice to have it used or not."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.models import TrackerPeriod
from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.sleepiness.sleeps import Span, merged, within, without
from fitcheck.sleepiness.tracker import Tracker


@transaction.atomic
def store_tracker(driver: Driver, tracker: Tracker, window: Span | None = None) -> None:
    """`tracker` replaces what was known of `window`, which by default runs from its first time to its last.

    Nothing in the future is kept.
    """
    spans = merged((*tracker.worn, *tracker.sleeps))
    locked = readiness.lock(driver.pk)
    if locked and locked[0].tracker_declined_at:
        raise RefusedError("driver", _("This driver has declined the use of a tracker."), "tracker_declined")
    if not (locked and (spans or window)):
        return
    window = window or Span(spans[0].start, spans[-1].end)
    until = min(window.end, timezone.now())
    for asleep, given in ((False, tracker.worn), (True, tracker.sleeps)):
        rows = driver.tracker_periods.filter(asleep=asleep, end__gte=window.start, start__lte=window.end)
        before = merged(Span(*row) for row in rows.values_list("start", "end"))
        after = merged((*without(before, [window]), *within(given, window.start, until)))
        if after != before:
            rows.delete()
            TrackerPeriod.objects.bulk_create(
                TrackerPeriod(driver=driver, asleep=asleep, start=span.start, end=span.end) for span in after
            )


@transaction.atomic
def set_tracker_declined(driver: Driver, declined: bool) -> None:
    """Declining erases the stored periods. Checks that were already made keep what they were judged on."""
    readiness.lock(driver.pk)
    driver.tracker_declined_at = timezone.now() if declined else None
    driver.save(update_fields=["tracker_declined_at"])
    if declined:
        forget_tracker(driver)


def forget_tracker(driver: Driver) -> None:
    driver.tracker_periods.all().delete()
