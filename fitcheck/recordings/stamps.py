"""Which of a table's time columns to believe, and in what unit."""

from dataclasses import replace

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings import channels, columns, labels, refusals, timeline
from fitcheck.recordings.assembly import RATE_TOLERANCE
from fitcheck.recordings.clock import moment_s
from fitcheck.recordings.intervals import infer_unit_ms
from fitcheck.recordings.labels import Role
from fitcheck.recordings.recording import Hints, UnreadableError
from fitcheck.recordings.table import Table
from fitcheck.recordings.timeline import Timeline

# A camera or a busy logger runs this far under its nominal rate, and its own clock knows better.
MEASURED_RATE_TOLERANCE = 0.1


def sample_timeline(table: Table, roles: list[Role], hints: Hints) -> Timeline:
    """By the file's times, else by the rate it states, else by the rate given. Never by a default."""
    stated_hz = columns.stated_rate_hz(table, roles)
    clocks = [column for column, role in enumerate(roles) if role == "time"][: channels.MAX_INSPECTED]
    if len(clocks) > 1:
        clocks.sort(key=lambda column: _doubt(table, column))
    is_rounded = bool(clocks) and all(_is_rounded(table, column) for column in clocks)
    refusal = refusals.rounded_times() if is_rounded else refusals.needs_rate()
    for column in clocks:
        time_s = _time_s(table, column, stated_hz or hints.rate_hz)
        # Row numbers have no rate of their own.
        counts_rows = time_s is not None and not stated_hz and _counts_rows(table, column)
        try:
            if time_s is not None and (found := timeline.from_times(time_s)):
                return replace(found, given=counts_rows)
        except UnreadableError as error:
            refusal = error
    if rate_hz := stated_hz or hints.rate_hz:
        return Timeline(timeline.checked_rate(rate_hz), given=not stated_hz)
    raise refusal


def at_given_rate(grid: Timeline, hints: Hints) -> Timeline:
    """Let the user's rate win where the file really disagrees: loggers invent stamps from a wrong rate."""
    tolerance = MEASURED_RATE_TOLERANCE if grid.measured else RATE_TOLERANCE
    if not hints.rate_hz or abs(hints.rate_hz / grid.rate_hz - 1) <= tolerance:
        return grid
    note = (
        f"The rate that was given, {hints.rate_hz:g} Hz, was used instead of the file's own, "
        f"{grid.rate_hz:.5g} Hz. Leave the rate out if the file is right."
    )
    if grid.uneven is not None:
        return Timeline(hints.rate_hz, notes=(note,), given=True)
    return replace(grid, rate_hz=hints.rate_hz, notes=(*grid.notes, note), given=True)


def _doubt(table: Table, column: int) -> int:
    """A sensor's named count is steadier than a phone's date-time. An unnamed one may count packets."""
    if any(b":" in cell for cell in table.sample(column)[:3]):
        return 1
    return 0 if labels.role_of(table.names[column]) == "time" or started_s(table, column) else 2


def _is_rounded(table: Table, column: int) -> bool:
    """Whether cells from all over the column are mostly the same, as in 1.62E+12 or 13:58."""
    sample = table.sample(column)
    return len(sample) > 4 * len(set(sample))


def _counts_rows(table: Table, column: int) -> bool:
    if labels.seconds_per_unit(table.names[column]) or b":" in b"".join(table.sample(column)):
        return False
    return timeline.typical_step(table.numbers(column)) == 1 and not started_s(table, column)


def _time_s(table: Table, column: int, rate_hz: float | None) -> Floats | None:
    if (time_s := table.clock_s(column)) is not None:
        return time_s
    stamps = table.numbers(column)
    if unit_s := labels.seconds_per_unit(table.names[column]):
        return _scaled(table, column, unit_s)
    step = timeline.typical_step(stamps)
    unit_s = timeline.infer_unit_s(stamps)
    if rate_hz and step >= 1 and (unit_s is None or abs(step * unit_s * rate_hz - 1) > 0.1):
        # Whole numbers in no stated unit that disagree with a known rate are ticks of the device's own.
        return stamps / rate_hz if step == 1 else None
    return _scaled(table, column, unit_s) if unit_s else None


def _scaled(table: Table, column: int, unit_s: float) -> Floats:
    time_s = table.numbers(column) * unit_s
    table.forget()  # placing the rows takes more memory than any other step
    return time_s


def beat_times_s(table: Table, roles: list[Role], values: Floats) -> Floats | None:
    """The first time column that advances by about one interval for each interval."""
    unit_ms, rows = infer_unit_ms(values), values > 0
    if unit_ms is None:
        return None
    interval_s = np.median(values[rows]) * unit_ms / 1000
    for column in (column for column, role in enumerate(roles) if role == "time"):
        units_s: tuple[float, ...] = (1.0,)
        stamps = table.clock_s(column)
        if stamps is None:
            stamps, unit_s = table.numbers(column), labels.seconds_per_unit(table.names[column])
            units_s = (unit_s,) if unit_s else timeline.UNITS_S
            if not unit_s and np.all(np.diff(stamps) == 1):
                continue  # the beat's number
        step = timeline.typical_step(stamps[rows])
        for unit_s in units_s:
            if 0.15 < step * unit_s / interval_s < 20:
                return stamps * unit_s
    return None


def started_s(table: Table, column: int) -> float | None:
    """The first stamp of a column of date-times or of Unix times, in seconds since 1970."""
    if (sample := table.sample(column)) and b":" in sample[0]:
        return moment_s(sample[0].decode(errors="replace"))
    earliest_s, latest_s = timeline.EPOCH_S
    readings = (float(table.numbers(column)[0]) * unit_s for unit_s in timeline.UNITS_S)
    return next((seconds for seconds in readings if earliest_s <= seconds < latest_s), None)


def dated_s(table: Table, roles: list[Role]) -> float | None:
    """The first stamp that holds a date, in any of the table's time columns."""
    stamps = (started_s(table, column) for column, role in enumerate(roles) if role == "time")
    return next((stamp for stamp in stamps if stamp and stamp >= timeline.EPOCH_S[0]), None)
