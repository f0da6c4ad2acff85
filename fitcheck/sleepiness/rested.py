"""A driver beside a well-rested one on the same shift. Risk that both have is the roster's, and no flag."""

from dataclasses import replace
from datetime import datetime

from fitcheck.sleepiness.diary import USUAL_DAY_H, USUAL_NIGHT_H
from fitcheck.sleepiness.model import SleepModel
from fitcheck.sleepiness.three_process import SleepState, lasting_kss
from fitcheck.sleepiness.times import HOUR, clock_hour

RESTED_S = 13.8  # the reserve on waking from ordinary nights
RISING_HOUR = 7
EARLY_STARTS = range(2, 8)  # the clock hours of a check for which a rested driver has just got up
WAKING_TO_CHECK_H = 1
LONGEST_RESTED_DAY_H = 18  # nobody who has been awake for longer is well rested, whatever the shift
STEP_H = 0.5


def end_of_day_kss(at: datetime, model: SleepModel) -> float:
    """What a rested driver would rate at this hour, at the end of an ordinary waking day."""
    return lasting_kss(SleepState(RESTED_S, USUAL_DAY_H, USUAL_NIGHT_H), clock_hour(at), model)


def excess_kss(state: SleepState, at: datetime, shift_end: datetime, model: SleepModel) -> float:
    """The most by which the driver's forecast lies above the rested driver's during the shift.

    Both get the same body clock, so only sleep sets them apart, and each sleep counts by its length.
    """
    length_h, clock_h = (shift_end - at) / HOUR, clock_hour(at)
    own, awake_h = replace(state, delay_h=0), _rested_awake_h(at, length_h)

    def gap(later_h: float) -> float:
        rested = SleepState(RESTED_S, min(awake_h + later_h, LONGEST_RESTED_DAY_H), USUAL_NIGHT_H)
        return lasting_kss(own, clock_h + later_h, model, later_h) - lasting_kss(
            rested, clock_h + later_h, model
        )

    return max(gap(step * STEP_H) for step in range(int(length_h / STEP_H) + 1))


def _rested_awake_h(at: datetime, length_h: float) -> float:
    """At the check. They rose at the usual hour, or later if the shift would outlast an ordinary day."""
    if at.hour in EARLY_STARTS:
        return WAKING_TO_CHECK_H
    return max(min((clock_hour(at) - RISING_HOUR) % 24, USUAL_DAY_H - length_h), WAKING_TO_CHECK_H)
