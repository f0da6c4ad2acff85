"""The demo's tablets, badges and PINs."""

from datetime import timedelta

from django.utils.crypto import salted_hmac

from fitcheck.server.apps.accounts.pairing import pairing_path, start_pairing
from fitcheck.server.apps.fleets.models import Depot, Driver, Tablet
from fitcheck.server.apps.fleets.pins import PIN_FIELDS, pin_matches, set_pin

TABLET_MODEL = "Simulated tablet"
TABLET_NAMES = ("Front desk", "Drivers' room")
FIRST_BADGE = 1000
SHOWN = {"0001": "three weeks of history", "0041": "no checks yet"}  # by staff number
LINK_LIFETIME = timedelta(days=1)  # a demo is often started well before it is shown


def tablet_at(depot: Depot, driver_number: int) -> Tablet:
    """The tablet that this driver always uses."""
    name = TABLET_NAMES[(driver_number - 1) // 2 % len(TABLET_NAMES)]
    return depot.tablets.filter(name=name).first() or depot.tablets.create(name=name, model=TABLET_MODEL)


def give_badge(driver: Driver, number: int) -> None:
    """Once, so that what an admin changes in the demo stays."""
    badge = str(FIRST_BADGE + number)
    if not driver.pin_hash and not driver.fleet.drivers.filter(badge=badge).exists():
        driver.badge = badge
        set_pin(driver, _pin(driver))
        driver.save(update_fields=["badge", *PIN_FIELDS])


def shown_badges(slug: str) -> list[tuple[str, str, str]]:
    """Badge, PIN and description of the drivers to try, leaving out any whose PIN was changed."""
    drivers = Driver.objects.filter(fleet__slug=slug, fleet__is_demo=True, external_id__in=SHOWN)
    return [
        (driver.badge or driver.external_id, _pin(driver), f"{driver.name}, {SHOWN[driver.external_id]}")
        for driver in drivers.order_by("external_id")
        if pin_matches(driver, _pin(driver))
    ]


def pairing_link(slug: str) -> str:
    depot = Depot.objects.filter(fleet__slug=slug, fleet__is_demo=True)[0]
    return pairing_path(start_pairing(tablet_at(depot, 1), LINK_LIFETIME))


def _pin(driver: Driver) -> str:
    # From the installation's random key: unguessable, yet the same after a restart.
    digest = salted_hmac("demo PIN", driver.external_id, algorithm="sha256").hexdigest()
    return f"{int(digest, 16) % 10**6:06}"
