"""What is said of a pattern. The driver and the manager read the same words."""

from dataclasses import asdict

from django.utils.dates import WEEKDAYS
from django.utils.translation import gettext_lazy as _

from fitcheck.sleepiness.last_night import RESTED_SLEEP_H
from fitcheck.sleepiness.patterns import Pattern

WORDINGS = {
    "weekday_flags": (
        _("Flags gather on one weekday"),
        _(
            "%(weekday)s: caution or unfit on %(count)d of %(days)d days, against %(other_count)d of "
            "%(other_days)d other days. The shift on that day may be the cause."
        ),
    ),
    "short_sleep": (
        _("Sleep is often short"),
        _("Under %(hours)d h before %(count)d of %(days)d working days. The shifts may leave little room."),
    ),
    "same_answers": (
        _("The same answers nearly every day"),
        _(
            "The same sleep times and rating on %(count)d of %(days)d days; on %(as_guessed)d of them the "
            "times were the tablet's offer. A steady routine can look like this too."
        ),
    ),
    "log_conflicts": (
        _("Sleep times and the duty log differ"),
        _("They overlap by an hour or more on %(count)d of %(days)d days with both. Either may be mistaken."),
    ),
}


def describe(pattern: Pattern) -> tuple[str, str]:
    """A title, and a sentence with the counts."""
    title, text = WORDINGS[pattern.code]
    values = asdict(pattern) | {"weekday": WEEKDAYS[pattern.weekday], "hours": RESTED_SLEEP_H}
    return str(title), text % values
