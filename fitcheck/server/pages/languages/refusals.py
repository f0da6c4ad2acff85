"""Refusals and failures whose English comes from code that knows no other language."""

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.pages.languages.active import is_english
from fitcheck.sleepiness import CaseError

BY_FIELD = {
    "sleeps": _("The sleep times are not possible. Check their dates and times."),
    "shift_end": _("The end of the shift is not possible. Check its date and time."),
    "reaction_ms": _("The reaction times are not valid. Take the test again."),
}
ANY_FIELD = _("An answer is not valid. Check your answers and try again.")


def refusal_text(refusal: RefusedError) -> str:
    if is_english() or not isinstance(refusal.__cause__, CaseError):
        return refusal.message
    return str(BY_FIELD.get(refusal.field, ANY_FIELD))


def failure_text(failure: str) -> str:
    """Why the worker gave up on a check or a drive, which it stores in English."""
    if is_english() or not failure:
        return failure
    return gettext("This could not be assessed. Tell an admin.")
