"""Pairing a tablet: a short-lived code, typed or scanned once, is exchanged for a lasting secret."""

import hashlib
import re
import secrets
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.models import Tablet

PAIRING_LIFETIME = timedelta(hours=1)
# Crockford's base 32, which has no letter that reads as a digit. Twelve of them hold 60 bits.
ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
MISREAD = str.maketrans("OIL", "011")
GROUPS, GROUP_LENGTH = 3, 4


def start_pairing(tablet: Tablet, lifetime: timedelta = PAIRING_LIFETIME) -> str:
    """A new code, which replaces any earlier one. A paired device keeps working until the code is used."""
    code = "-".join("".join(secrets.choice(ALPHABET) for _ in range(GROUP_LENGTH)) for _ in range(GROUPS))
    tablet.pairing_digest = _code_digest(code)
    tablet.pairing_expires_at = timezone.now() + lifetime
    tablet.save(update_fields=["pairing_digest", "pairing_expires_at"])
    return code


def pairing_path(code: str) -> str:
    """What the QR code points to. Opening it does not spend the code."""
    return reverse("tablet-pair", query={"code": code})


def revoke(tablet: Tablet) -> None:
    """The digest stays, so that the device can be told that it was revoked. A new code pairs it again."""
    tablet.revoked_at = timezone.now()
    tablet.pairing_digest, tablet.pairing_expires_at = "", None
    tablet.save(update_fields=["revoked_at", "pairing_digest", "pairing_expires_at"])


def awaiting(code: str) -> QuerySet[Tablet]:
    """The tablet that `code` would pair, if any."""
    return Tablet.objects.filter(pairing_digest=_code_digest(code), pairing_expires_at__gt=timezone.now())


def pair(code: str) -> str | None:
    """Spend `code` and return the device's secret. Of two devices with the same code, one gets None."""
    secret, now = secrets.token_urlsafe(32), timezone.now()
    tablet = awaiting(code).first()
    if tablet is None:
        return None
    with transaction.atomic():
        paired = awaiting(code).update(
            digest=_digest(secret),
            pairing_digest="",
            pairing_expires_at=None,
            paired_at=now,
            last_seen_at=now,
            abilities={},  # this may be another device
            revoked_at=None,
        )
        if paired:
            record(tablet.depot.fleet, Act.PAIRED_TABLET, subject=tablet, code="used")
    return secret if paired else None


def tablet_by_secret(secret: str) -> Tablet | None:
    """The tablet that was given `secret`, even if it has since been revoked."""
    return Tablet.objects.select_related("depot__fleet").filter(digest=_digest(secret)).first()


def _code_digest(code: str) -> str:
    return _digest(re.sub(r"[\W_]", "", code).upper().translate(MISREAD))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
