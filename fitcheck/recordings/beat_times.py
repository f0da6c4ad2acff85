"""A list of when the beats came, as times or as sample numbers, to the intervals between them."""

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings import columns, labels
from fitcheck.recordings.intervals import MEDIAN_MS, build_intervals
from fitcheck.recordings.labels import Role
from fitcheck.recordings.limits import MAX_INTERVALS
from fitcheck.recordings.recording import Hints, Intervals, UnreadableError
from fitcheck.recordings.table import Table
from fitcheck.recordings.timeline import EPOCH_S, UNITS_S

MIN_BEATS = 10
# Samples between beats: a fast heart at 25 Hz. Smaller whole steps are a counter or a sampling clock.
MIN_POSITION_STEP = 10
NO_RATE = (
    "The values keep rising, so they are the positions of the beats and not the intervals between them, "
    "and the file does not say in what unit. Give the sample rate in Hz that they were counted at, or "
    "1000 if they are milliseconds."
)
WRONG_RATE = (
    "The values keep rising, so they are the positions of the beats and not the intervals between them, "
    "but at this sample rate they are no heartbeat. Check the sample rate, or export the RR intervals."
)


def read_beats(table: Table, roles: list[Role], hints: Hints) -> tuple[Intervals, tuple[str, ...]] | None:
    """As `build_intervals`; None unless the table's only content is a list of beats."""
    if not MIN_BEATS <= len(table) <= MAX_INTERVALS:
        return None
    unclear = None
    for column in _candidates(table, roles, hints):
        clock_s = table.clock_s(column)
        values = table.numbers(column) if clock_s is None else clock_s
        if not _rises_by_beats(values):
            continue
        rate_hz = hints.rate_hz or columns.stated_rate_hz(table, roles)
        try:
            unit_s = _unit_s(values, table.names[column], rate_hz) if clock_s is None else 1.0
        except UnreadableError as error:
            unclear = error
            continue
        if unit_s and _is_heartbeat(values, unit_s):
            intervals, notes = build_intervals(np.diff(values) * unit_s * 1000)
            return intervals, ("The values were read as the times of the beats, not as intervals.", *notes)
    if unclear:
        raise unclear
    return None


def _candidates(table: Table, roles: list[Role], hints: Hints) -> list[int]:
    if hints.channel and hints.channel.strip():
        column = labels.find_channel(hints.channel, table.names)
        return [column] if hints.signal or roles[column] not in ("ecg", "ppg", "light") else []
    if {"ecg", "ppg", "light", "bpm"} & set(roles):
        return []
    rising = []
    for column, role in enumerate(roles):
        if role in ("time", "counter") or columns.rises(table.numbers(column)):
            rising.append(column)
        elif role != "rate" and np.isfinite(table.numbers(column)).mean() > 0.5:
            return []  # the times belong to these values
    return rising


def _rises_by_beats(values: Floats) -> bool:
    """Whether the values climb by steps that are alike, but not all the same as a clock's are."""
    steps = np.diff(values[np.isfinite(values)])
    if len(steps) < MIN_BEATS - 1 or np.mean(steps > 0) < 0.95:
        return False
    ratios = steps / np.median(steps)
    return bool(np.mean((ratios > 1 / 3) & (ratios < 3)) > 0.8 and np.mean(np.abs(ratios - 1) < 1e-4) < 0.8)


def _is_heartbeat(values: Floats, unit_s: float) -> bool:
    return bool(MEDIAN_MS[0] <= np.nanmedian(np.diff(values)) * unit_s * 1000 <= MEDIAN_MS[1])


def _unit_s(values: Floats, name: str, rate_hz: float | None) -> float | None:
    if unit_s := labels.seconds_per_unit(name):
        return unit_s
    known = values[np.isfinite(values)]
    unit_s = next((unit_s for unit_s in UNITS_S if _is_heartbeat(known, unit_s)), None)
    if np.any(known % 1) or (unit_s and EPOCH_S[0] <= known[0] * unit_s < EPOCH_S[1]):
        return unit_s
    if np.median(np.diff(known)) < MIN_POSITION_STEP:
        return None
    if rate_hz and _is_heartbeat(known, 1 / rate_hz):
        return 1 / rate_hz
    if labels.role_of(name) == "time" and not rate_hz:
        return unit_s
    # Sample numbers at 500 Hz pass for milliseconds, and would double the heart rate.
    raise UnreadableError("needs_rate", WRONG_RATE if rate_hz else NO_RATE)
