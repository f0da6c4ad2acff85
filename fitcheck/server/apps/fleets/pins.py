"""The PIN that goes with a driver's badge."""

import re
import secrets

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.core.exceptions import ValidationError
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from fitcheck.server.apps.fleets.models import Driver

PIN_FIELDS = ["pin_hash", "pin_failures", "pin_locked_until"]


class PinHasher(PBKDF2PasswordHasher):
    # No hash makes a few digits hard to search, and a whole depot signs in within minutes. What guards
    # a PIN is that it works only on a paired tablet, which locks it after wrong tries.
    iterations = 10_000


def validate_pin(pin: str) -> None:
    if not re.fullmatch(r"[0-9]{4,8}", pin):
        raise ValidationError(_("A PIN is four to eight digits."))


def new_pin() -> str:
    return f"{secrets.randbelow(10**6):06}"


def set_pin(driver: Driver, pin: str) -> None:
    """Also lifts a lock-out. The caller saves `PIN_FIELDS`."""
    hasher = PinHasher()
    driver.pin_hash = hasher.encode(pin, hasher.salt())
    driver.pin_failures, driver.pin_locked_until = 0, None


def pin_matches(driver: Driver, pin: str) -> bool:
    return bool(driver.pin_hash) and PinHasher().verify(pin, driver.pin_hash)


def pin_version(driver: Driver) -> str:
    """Changes with the PIN, and says nothing of it."""
    return salted_hmac("fitcheck.pin", driver.pin_hash).hexdigest()
