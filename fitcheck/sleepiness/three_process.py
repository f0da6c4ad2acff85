"""The three-process model of alertness (Ingre et al. 2014). Times are in hours."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from math import cos, exp, sin, tau

from fitcheck.sleepiness.body_clock import delay_h
from fitcheck.sleepiness.model import SleepModel
from fitcheck.sleepiness.sleeps import Sleep, slept_between
from fitcheck.sleepiness.times import HOUR

# Process S, the alertness reserve: it drains while awake and refills during sleep.
LOWEST_S, BRAKE_S, HIGHEST_S = 2.4, 12.2, 14.3
DRAIN_PER_H = 0.0353
LINEAR_REFILL_PER_H = 0.800849
REFILL_PER_H = 0.381356
# S at bedtime after an ordinary day: what came before the first known sleep is unknown, not sleepless.
BEDTIME_S = 7.96

# The published line from alertness (S + C + U) to KSS.
PUBLISHED_KSS_AT_ZERO, PUBLISHED_KSS_PER_UNIT = 9.68, -0.46
# Our two added terms. Ratings climb faster once alertness is below its level in an ordinary evening,
# and sleep under Dawson and McCulloch's 5 h in 24 may cost more than S says.
EVENING_ALERTNESS = 10
ENOUGH_SLEEP_H = 5
# A doze too short for deep sleep leaves less grogginess, in proportion to its length. Our own choice.
FULL_INERTIA_AFTER_H = 1 / 6


@dataclass(frozen=True)
class SleepState:
    """Where the known sleeps leave a driver at the time of a check."""

    s_at_waking: float
    awake_h: float
    slept_24h: float
    delay_h: float = 0  # how far the body clock runs behind the wall clock
    inertia_share: float = 1


def sleep_state(sleeps: Sequence[Sleep], at: datetime, habit_h: float | None = None) -> SleepState | None:
    """`sleeps` are in order and do not overlap. None when there are none.

    `habit_h` is the driver's usual sleep, which the unknown nights before the first are taken not to exceed.
    """
    if not sleeps:
        return None
    s, woke = _bedtime_s(habit_h), sleeps[0].start
    for sleep in sleeps:
        s = s_awake(s, (sleep.start - woke) / HOUR)
        s = s_asleep(s, (sleep.end - sleep.start) / HOUR)
        woke = sleep.end
    inertia_share = min((woke - sleeps[-1].start) / HOUR / FULL_INERTIA_AFTER_H, 1)
    return SleepState(s, (at - woke) / HOUR, hours_slept(sleeps, at, 24), delay_h(sleeps, at), inertia_share)


def is_short(habit_h: float | None) -> bool:
    """Whether the habit leaves less reserve at bedtime than an ordinary day does."""
    return _bedtime_s(habit_h) < BEDTIME_S


@lru_cache(maxsize=256)
def _bedtime_s(habit_h: float | None) -> float:
    """After a week of nights of this length, and never more than after an ordinary day."""
    s = BEDTIME_S
    if habit_h is None:
        return s
    for _ in range(7):
        s = s_awake(s_asleep(s, habit_h), 24 - habit_h)
    return min(s, BEDTIME_S)


def hours_slept(sleeps: Sequence[Sleep], at: datetime, window_h: float) -> float:
    return slept_between(sleeps, at - window_h * HOUR, at) / HOUR


def s_awake(s: float, awake_h: float) -> float:
    return LOWEST_S + (s - LOWEST_S) * exp(-DRAIN_PER_H * awake_h)


def s_asleep(s: float, asleep_h: float) -> float:
    linear_h = min(asleep_h, max(0.0, (BRAKE_S - s) / LINEAR_REFILL_PER_H))
    s += LINEAR_REFILL_PER_H * linear_h
    return HIGHEST_S - (HIGHEST_S - s) * exp(-REFILL_PER_H * (asleep_h - linear_h))


def circadian(clock_h: float) -> float:
    """Process C."""
    return 2.5 * cos(tau * (clock_h - 16.8) / 24)


def ultradian(clock_h: float) -> float:
    """Process U, the afternoon dip."""
    return -0.5 + 0.5 * cos(tau * (clock_h - 19.8) / 12)


def inertia(awake_h: float) -> float:
    """Process W, grogginess after waking."""
    return -5.72 * exp(-1.51 * awake_h)


def terms(state: SleepState | None, clock_h: float, later_h: float = 0) -> dict[str, float]:
    """The terms that a SleepModel weighs, `later_h` after the check and with no more sleep."""
    if state is None:
        # The hour stands in for the unknown time awake too, so its phase is left free.
        angle = tau * clock_h / 24
        waves = {
            "cos_24h": cos(angle),
            "sin_24h": sin(angle),
            "cos_12h": cos(2 * angle),
            "sin_12h": sin(2 * angle),
        }
        return {"constant": 1.0, **waves}
    awake_h, body_h = state.awake_h + later_h, clock_h - state.delay_h
    s, c, u = s_awake(state.s_at_waking, awake_h), circadian(body_h), ultradian(body_h)
    return {
        "constant": 1.0,
        "reserve": s,
        "circadian": c,
        "ultradian": u,
        "inertia": state.inertia_share * inertia(awake_h),
        "depletion": max(EVENING_ALERTNESS - (s + c + u), 0),
        "shortfall": max(ENOUGH_SLEEP_H - state.slept_24h, 0),
    }


def expected_kss(state: SleepState | None, clock_h: float, model: SleepModel, later_h: float = 0) -> float:
    """The rating of an average person."""
    weights = model.clock_only if state is None else model.with_sleep_times
    values = terms(state, clock_h, later_h)
    # Sorted, because a database may reorder a stored model's keys and the sum must not change.
    kss = sum(weight * values[name] for name, weight in sorted(weights.items()))
    return kss if state else min(kss, model.clock_only_ceiling)


def inertia_kss(state: SleepState | None, model: SleepModel, later_h: float = 0) -> float:
    """The part of `expected_kss` that is grogginess after waking."""
    if state is None:
        return 0.0
    return model.with_sleep_times.get("inertia", 0) * state.inertia_share * inertia(state.awake_h + later_h)


def lasting_kss(state: SleepState | None, clock_h: float, model: SleepModel, later_h: float = 0) -> float:
    """Without grogginess. Limits apply to this, or waking earlier could earn a better verdict."""
    return expected_kss(state, clock_h, model, later_h) - inertia_kss(state, model, later_h)


def published_kss(state: SleepState, clock_h: float) -> float:
    alertness = s_awake(state.s_at_waking, state.awake_h) + circadian(clock_h) + ultradian(clock_h)
    return PUBLISHED_KSS_AT_ZERO + PUBLISHED_KSS_PER_UNIT * alertness
