"""Recognising a driver by badge and PIN, with a lock-out after wrong tries."""

from datetime import datetime, timedelta

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.fleets.models import Driver, Tablet
from fitcheck.server.apps.fleets.pins import PIN_FIELDS, PinHasher, full_strength_hash, pin_matches
from fitcheck.server.apps.fleets.uniqueness import with_tablet_number

# Allows for a few typing mistakes; at this rate a six-digit PIN takes years to guess.
PIN_TRIES = 5
LOCK_MINUTES = 15


@transaction.atomic
def identify(tablet: Tablet, number: str, pin: str) -> Driver | None:
    """None for an unknown number, a wrong PIN and a locked one alike, so a guess learns nothing."""
    now = timezone.now()
    # Every try writes and hashes, so that its duration does not tell whether the number exists.
    Tablet.objects.filter(pk=tablet.pk).update(last_seen_at=now)
    # One driver's badge can be another's staff number. The row lock makes simultaneous tries count in turn.
    drivers = Driver.objects.select_for_update().filter(fleet_id=tablet.depot.fleet_id, active=True)
    holders = (
        with_tablet_number(drivers, number)
        .exclude(pin_hash="")
        .exclude(pin_locked_until__gt=now)
        .order_by("-badge", "pk")
    )
    if not holders:
        PinHasher().encode(pin, PinHasher().salt())
    for driver in holders:
        if pin_matches(driver, pin):
            driver.pin_hash = full_strength_hash(driver, pin)
            _count(driver, 0, None)
            return driver
    for driver in holders:
        if driver.pin_failures + 1 < PIN_TRIES:
            _count(driver, driver.pin_failures + 1, None)
        else:
            _count(driver, 0, now + timedelta(minutes=LOCK_MINUTES))
    return None


def _count(driver: Driver, failures: int, locked_until: datetime | None) -> None:
    driver.pin_failures, driver.pin_locked_until = failures, locked_until
    driver.save(update_fields=PIN_FIELDS)
