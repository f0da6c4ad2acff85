"""The PIN that goes with a driver's badge."""

import re
import secrets

from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.core.exceptions import ValidationError
from django.utils.crypto import salted_hmac
from django.utils.translation import gettext as _

from fitcheck.server.apps.fleets.models import Driver

PIN_FIELDS = ["pin_hash", "pin_failures", "pin_locked_until"]
SALT_BYTES = 16
# For PINs that are issued in bulk, until their first use. At full strength, hashing was two thirds of an
# import. Such a PIN is random, so unlike a chosen one it opens nothing outside FitCheck.
UNUSED_PIN_ITERATIONS = 20


class PinHasher(PBKDF2PasswordHasher):
    # No hash makes a few digits hard to search, and a whole depot signs in within minutes. What guards
    # a PIN is that it works only on a paired tablet, which locks it after wrong tries.
    iterations = 10_000


def validate_pin(pin: str) -> None:
    if not re.fullmatch(r"[0-9]{4,8}", pin):
        raise ValidationError(_("A PIN is four to eight digits."))


def new_pin() -> str:
    return f"{secrets.randbelow(10**6):06}"


def set_pin(driver: Driver, pin: str, iterations: int = PinHasher.iterations) -> None:
    """Also lifts a lock-out. The caller saves `PIN_FIELDS`."""
    driver.pin_hash = PinHasher().encode(pin, secrets.token_hex(SALT_BYTES), iterations)
    driver.pin_failures, driver.pin_locked_until = 0, None


def give_random_pin(driver: Driver) -> str:
    """As `set_pin`, but quick enough for thousands of drivers. Returns the PIN."""
    set_pin(driver, pin := new_pin(), UNUSED_PIN_ITERATIONS)
    return pin


def pin_matches(driver: Driver, pin: str) -> bool:
    if not driver.pin_hash:
        return False
    hasher = PinHasher()
    hasher.harden_runtime(pin, driver.pin_hash)  # or a quick answer would show that the driver exists
    return hasher.verify(pin, driver.pin_hash)


def full_strength_hash(driver: Driver, pin: str) -> str:
    """For the right PIN. The salt stays, since the PIN has not changed."""
    hasher = PinHasher()
    is_weak = hasher.must_update(driver.pin_hash)
    return hasher.encode(pin, pin_salt(driver.pin_hash)) if is_weak else driver.pin_hash


def pin_salt(pin_hash: str) -> str:
    """Changes with the PIN, and says nothing of it. Empty without a PIN."""
    return pin_hash.rpartition("$")[0].rpartition("$")[2]  # algorithm$iterations$salt$hash


def pin_version(driver: Driver) -> str:
    """The salt, in a form that a page may hold."""
    return salted_hmac("fitcheck.pin", pin_salt(driver.pin_hash)).hexdigest()
