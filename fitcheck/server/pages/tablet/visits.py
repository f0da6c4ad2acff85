"""One driver at one device, and the two signed proofs of it.

A *pass* reads the driver's result. It is short-lived, and the page holds it only in memory. A *ticket* hands
in one check and reads nothing, so it may wait on a shared tablet's disk until the network is back.
"""

import uuid
from dataclasses import dataclass
from datetime import datetime, timedelta

from django.core import signing
from django.utils import timezone

from fitcheck.server.apps.fleets.models import Driver, Tablet

LONGEST_VISIT = timedelta(hours=1)
TICKET_LIFETIME = timedelta(days=7)  # outlasts a depot's network being down over a long weekend
PASS_SALT, TICKET_SALT = "fitcheck.tablet.pass", "fitcheck.tablet.ticket"


@dataclass(frozen=True)
class Visit:
    driver: Driver
    tablet: Tablet | None  # None on the driver's own device
    device: str  # reaction tests are compared within one of these
    begun_at: datetime
    token: uuid.UUID

    @property
    def time_zone(self) -> str:
        """The zone of the tablet's depot or, on a driver's own device, of the driver's depot."""
        return (self.tablet or self.driver).depot.time_zone

    @property
    def withdrawn(self) -> bool:
        """Whether its tablet has since been revoked, or replaced by another device."""
        tablet = self.tablet
        return bool(tablet and (tablet.revoked_at or (tablet.paired_at and tablet.paired_at > self.begun_at)))

    def time_after(self, elapsed_s: float) -> datetime:
        """The device says only how long the check took, so its clock may be as wrong as it likes."""
        return min(self.begun_at + min(timedelta(seconds=elapsed_s), LONGEST_VISIT), timezone.now())


def begin(driver: Driver, tablet: Tablet | None, device: str) -> Visit:
    return Visit(driver, tablet, device, timezone.now(), uuid.uuid4())


def pass_for(visit: Visit) -> str:
    return _sign(visit, PASS_SALT)


def ticket_for(visit: Visit) -> str:
    return _sign(visit, TICKET_SALT)


def read_pass(text: str) -> Visit | None:
    return _read(text, PASS_SALT, LONGEST_VISIT)


def read_ticket(text: str) -> Visit | None:
    return _read(text, TICKET_SALT, TICKET_LIFETIME)


def _sign(visit: Visit, salt: str) -> str:
    tablet_id = str(visit.tablet.pk) if visit.tablet else None
    facts = [str(visit.driver.pk), tablet_id, visit.device, visit.begun_at.isoformat(), str(visit.token)]
    return signing.dumps(facts, salt=salt)


def _read(text: str, salt: str, lifetime: timedelta) -> Visit | None:
    try:
        driver_id, tablet_id, device, begun_at, token = signing.loads(text, salt=salt, max_age=lifetime)
        return Visit(
            Driver.objects.select_related("depot", "fleet").get(pk=driver_id),
            Tablet.objects.select_related("depot").get(pk=tablet_id) if tablet_id else None,
            device,
            datetime.fromisoformat(begun_at),
            uuid.UUID(token),
        )
    except (signing.BadSignature, Driver.DoesNotExist, Tablet.DoesNotExist):
        return None
