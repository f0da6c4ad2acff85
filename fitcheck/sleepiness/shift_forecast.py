"""Sleepiness on planned shifts, before any check. A model's forecast: not validated, and never a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from math import ceil

from fitcheck.sleepiness.diary import MEMORY_H
from fitcheck.sleepiness.estimate import on_scale, p_sleepy, rating_sd
from fitcheck.sleepiness.last_night import hours_ending_after, last_night_since
from fitcheck.sleepiness.likely_sleep import DAY, likely_sleeps
from fitcheck.sleepiness.model import Model
from fitcheck.sleepiness.policy import Policy
from fitcheck.sleepiness.sleeps import Sleep, Span
from fitcheck.sleepiness.three_process import lasting_kss, sleep_state
from fitcheck.sleepiness.times import HOUR, clock_hour, local

RISKS = ORDINARY, RAISED, HIGH = ("ordinary", "raised", "high")
MEMORY = MEMORY_H * HOUR
WORK_MATTERS_FOR = MEMORY + 2 * DAY  # the oldest sleep that counts depends on the work before it


@dataclass(frozen=True)
class ShiftForecast:
    start: datetime
    end: datetime
    risk: str
    peak_at: datetime
    peak_kss: float
    p_sleepy: float  # at the peak
    sleep_h: float  # the likely sleep "last night", as a check at the start would count it
    awake_h: float  # at the end


def forecast_shifts(
    shifts: Sequence[Span],
    other_work: Sequence[Span],
    zone: tzinfo,
    habit_h: float | None,
    policy: Policy,
    model: Model,
) -> list[ShiftForecast]:
    """One for each of a driver's `shifts`. Give their other shifts and duties of WORK_MATTERS_FOR before."""
    if not shifts:
        return []
    shifts = [_in_utc(shift) for shift in shifts]
    period = Span(min(shifts).start - MEMORY, max(shifts).start)
    sleeps = likely_sleeps([*shifts, *map(_in_utc, other_work)], period, zone, habit_h)
    return [_forecast(shift, sleeps, zone, habit_h, policy, model) for shift in shifts]


def _forecast(
    shift: Span, sleeps: Sequence[Sleep], zone: tzinfo, habit_h: float | None, policy: Policy, model: Model
) -> ShiftForecast:
    at, since = local(shift.start, zone), shift.start - MEMORY
    before = [sleep for sleep in sleeps if since < sleep.end <= shift.start]
    # A roster that leaves no time for sleep means awake throughout, and not unknown.
    state = sleep_state(before or [Sleep(since, since)], at, habit_h)
    assert state is not None
    length_h = (shift.end - shift.start) / HOUR
    kss, later_h = max(
        (lasting_kss(state, clock_hour((shift.start + h * HOUR).astimezone(zone)), model.sleep, h), h)
        for h in (*range(ceil(length_h)), length_h)
    )
    chance = p_sleepy(on_scale(kss), rating_sd(None, state, model), model.calibration)
    return ShiftForecast(
        start=shift.start,
        end=shift.end,
        risk=HIGH if chance >= policy.unfit_p else RAISED if chance >= policy.caution_p else ORDINARY,
        peak_at=shift.start + later_h * HOUR,
        peak_kss=on_scale(kss),
        p_sleepy=chance,
        sleep_h=round(hours_ending_after(before, last_night_since(at, "pre_shift")), 2),
        awake_h=round(state.awake_h + length_h, 2),
    )


def _in_utc(span: Span) -> Span:
    """Subtracting two times in one named zone would ignore a clock change."""
    return Span(span.start.astimezone(UTC), span.end.astimezone(UTC))
