"""The second step: codes from an authenticator app (RFC 6238), and recovery codes."""

import hashlib
import logging
import math
import secrets
import unicodedata

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django_otp.oath import TOTP
from django_otp.plugins.otp_totp.models import TOTPDevice

from fitcheck.server.apps.accounts.models import Authenticator, RecoveryCode
from fitcheck.server.apps.encryption import DecryptionError
from fitcheck.server.apps.fleets.models import User

logger = logging.getLogger(__name__)

RECOVERY_CODES = 10
# No characters that look alike. Sixteen give 79 bits, so a plain hash is enough to store them.
ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789"


def is_on(user: User) -> bool:
    return bool(TOTPDevice.objects.filter(user=user).exists())


def recovery_codes_left(user: User) -> int:
    return RecoveryCode.objects.filter(device__user=user).count()


def verify_enrolment(device: Authenticator, typed: str) -> bool:
    """Whether `typed` is a valid code for a device that is not yet saved. The code cannot be used again."""
    code, clock = _plain(typed), TOTP(device.bin_key)
    if not (code.isdecimal() and clock.verify(int(code), device.tolerance)):
        return False
    device.last_t = clock.t()
    return True


@transaction.atomic
def turn_on(device: Authenticator) -> list[str]:
    """Returns the recovery codes, which cannot be read again."""
    User.objects.select_for_update().get(pk=device.user_id)  # a double click must leave one device
    turn_off(device.user)
    device.save()
    codes = [random_code() for _n in range(RECOVERY_CODES)]
    RecoveryCode.objects.bulk_create(RecoveryCode(device=device, digest=_digest(code)) for code in codes)
    return codes


def turn_off(user: User) -> bool:
    """Returns whether two-step sign-in was on."""
    return bool(TOTPDevice.objects.filter(user=user).delete()[0])


def use_code(user: User, typed: str) -> bool:
    """Use up a code, or raise a ValidationError. Returns whether it was a recovery code."""
    # The lock stops two requests from sharing a code. The error comes after the commit, so a failure counts.
    with transaction.atomic():
        if device := Authenticator.objects.select_for_update().filter(user=user).first():
            _refuse_while_paused(device)
            if device.recovery_codes.filter(digest=_digest(typed)).delete()[0]:
                device.throttle_reset()
                return True
            if _verify(device, typed):
                return False
    raise ValidationError(_("This code is wrong or used already. Wait for the app's next one."))


def _verify(device: Authenticator, typed: str) -> bool:
    try:
        return bool(device.verify_token(_plain(typed)))
    except DecryptionError:
        logger.error("An authenticator's key cannot be decrypted. Run `fitcheck rotate-key`.")
        message = _(
            "The app's codes cannot be checked, because the server's secret key has changed. "
            "Use a recovery code, or ask an admin to turn off your two-step sign-in."
        )
        raise ValidationError(message) from None


def _refuse_while_paused(device: Authenticator) -> None:
    allowed, why = device.verify_is_allowed()
    if not allowed:
        seconds = max(1, math.ceil((why["locked_until"] - timezone.now()).total_seconds()))
        message = ngettext(
            "After a wrong code there is a pause. Try again in %(seconds)d second.",
            "After a wrong code there is a pause. Try again in %(seconds)d seconds.",
            seconds,
        )
        raise ValidationError(message % {"seconds": seconds})


def random_code() -> str:
    """A recovery code or a first password, such as `k7mp-x2qa-9dne-w4hs`."""
    return "-".join("".join(secrets.choice(ALPHABET) for _n in range(4)) for _group in range(4))


def _plain(typed: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", typed).lower()))


def _digest(code: str) -> str:
    return hashlib.sha256(_plain(code).encode()).hexdigest()
