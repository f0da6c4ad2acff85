"""The personal offset: how this driver's earlier ratings lay against the sleep model.

The departures are a Gaussian process with a lasting part, a part tied to the hour of day and a part that
drifts. With the lasting part alone this is Ingre's rule: the mean departure times n / (n + k).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitcheck.sleepiness.case import Case
from fitcheck.sleepiness.diary import NO_ROOM_FOR_SLEEP_H, RESTED_KSS
from fitcheck.sleepiness.model import Model, RatingModel
from fitcheck.sleepiness.records import Record
from fitcheck.sleepiness.three_process import expected_kss, is_short, sleep_state
from fitcheck.sleepiness.times import clock_hour

# Ratings this many clock hours apart share 61 % of the time-of-day part.
SIMILAR_HOURS = 3.0
# The drifting part fades to 37 % in this time.
DRIFT_H = 48.0


@dataclass(frozen=True)
class RatingOffset(Record):
    kss: float
    variance: float  # what is still unknown about the offset
    count: int
    sleepy_kss: float = 0  # what the ratings of 7 or more add: all that a verdict uses


def rating_offset(
    case: Case, earlier: Sequence[Case], model: Model, habit_h: float | None = None
) -> RatingOffset | None:
    rated = [check for check in earlier if check.kss is not None]
    if not rated:
        return None
    departures = np.array([departure(check, model, habit_h) for check in rated])
    shared = covariance([*rated, case], model.ratings)
    noise = [model.ratings.noise + (0 if check.sleeps else model.ratings.unknown_sleep) for check in rated]
    with_now = shared[-1, :-1]
    weights = np.linalg.solve(shared[:-1, :-1] + np.diag(noise), with_now)
    # Without sleep times there is nothing about today for an older rating to add to.
    sleepy = [
        (check.kss or 0) > RESTED_KSS and (bool(case.sleeps) or case.at_h - check.at_h <= NO_ROOM_FOR_SLEEP_H)
        for check in rated
    ]
    return RatingOffset(
        kss=round(float(weights @ departures), 4),
        variance=round(float(shared[-1, -1] - weights @ with_now), 4),
        count=len(rated),
        sleepy_kss=round(max(float(weights @ np.where(sleepy, departures, 0)), 0), 4),
    )


def departure(check: Case, model: Model, habit_h: float | None = None) -> float:
    """The check's rating less that of an average person with the same sleep."""
    assert check.kss is not None
    # With the same habit as in the estimate, or short sleep would count twice.
    state = sleep_state(check.sleeps, check.at, habit_h) if is_short(habit_h) else check.own_sleep_state
    return check.kss - expected_kss(state, clock_hour(check.at), model.sleep)


def covariance(checks: Sequence[Case], model: RatingModel) -> NDArray[np.float64]:
    same_hour, same_days = similarities(checks)
    return model.person + model.time_of_day * same_hour + model.drift * same_days


def similarities(checks: Sequence[Case]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """For each pair of checks, from 0 to 1: closeness in hour of day, and closeness in time."""
    per_hour = 2 * np.pi / 24
    angle = per_hour * np.array([clock_hour(check.at) for check in checks])
    at_h = np.array([check.at_h for check in checks])
    same_hour = np.exp((np.cos(angle[:, None] - angle) - 1) / (per_hour * SIMILAR_HOURS) ** 2)
    return same_hour, np.exp(-np.abs(at_h[:, None] - at_h) / DRIFT_H)
