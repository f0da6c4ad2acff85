"""Reasons to doubt that a check holds any fresh measurement of the driver."""

from contextlib import suppress
from datetime import date

from fitcheck.sleepiness.case import Case

# A device's clock may be in another time zone, so a recording from the day before is not old.
OLDEST_RECORDING_DAYS = 1
CODES = ("nothing_measured", "recording_old", "recording_reused")


def doubts(case: Case) -> tuple[str, ...]:
    """Those of `CODES` that hold."""
    measured, test = case.measurements if case.log_hrv else None, case.reaction_test
    found = {
        "nothing_measured": measured is None and not (test and test.valid),
        "recording_old": measured and measured.recorded_on and _is_old(measured.recorded_on, case.at.date()),
        "recording_reused": measured and measured.reused,
    }
    return tuple(code for code, holds in found.items() if holds)


def has_stale_recording(case: Case) -> bool:
    return bool({"recording_old", "recording_reused"}.intersection(doubts(case)))


def _is_old(recorded_on: str, today: date) -> bool:
    day = date.fromisoformat(recorded_on)
    with suppress(ValueError):  # a file does not say whether 05/12 is in May or in December
        if abs((today - date(day.year, day.day, day.month)).days) <= OLDEST_RECORDING_DAYS:
            return False
    return (today - day).days > OLDEST_RECORDING_DAYS
