"""Words for the codes in an entry's details."""

from django.utils.translation import gettext_lazy as _

# Any other code reads well enough with spaces for its underscores.
LABELS = {
    "new_pins": _("new PINs"),
    "pin": _("PIN"),
    "email": _("e-mail address"),
    "username": _("user name"),
    "what": _("of"),
    "on": _("turned on"),
    "caution_p": _("caution from a chance of"),
    "unfit_p": _("unfit from a chance of"),
    "unfit_sleep_24h": _("unfit below, hours last night"),
    "caution_sleep_24h": _("caution below, hours last night"),
    "caution_sleep_48h": _("caution below, hours in 48"),
    "awake_rule": _("compare with a rested driver"),
    "required": _("required parts"),
    "baseline_kind": _("baseline"),
    "valid_hours": _("hours that a verdict holds"),
    "retest_minutes": _("minutes before a retest"),
    "require_measurement": _("require a measurement"),
    "require_fresh_recording": _("require a new recording"),
    "recording_days": _("days that recordings are kept"),
    "check_days": _("days that checks are kept"),
}


def label(code: str) -> str:
    return str(LABELS.get(code, code.replace("_", " ")))
