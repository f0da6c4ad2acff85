"""RR intervals as a list, or as a column of a table that has no waveform."""

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings import beat_times, columns, labels, refusals, stamps
from fitcheck.recordings.content import is_smooth, is_waveform
from fitcheck.recordings.intervals import build_intervals, in_one_unit, infer_unit_ms
from fitcheck.recordings.labels import Role
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source
from fitcheck.recordings.table import Table
from fitcheck.recordings.timeline import typical_step

# With a rate given, values that would last this long as samples are taken for samples.
MIN_WAVEFORM_S = 10.0
# Intervals stay within a factor of three of their median, but for artefacts.
MIN_PLAUSIBLE_SHARE = 0.8


def read(source: Source, hints: Hints) -> Recording | None:
    table = source.table
    if table is None or hints.signal in ("ecg", "ppg"):
        return None
    roles = source.roles
    if beats := beat_times.read_beats(table, roles, hints):
        return Recording(
            "plain_rr", rr=beats[0], notes=table.notes + beats[1], dated_s=stamps.dated_s(table, roles)
        )
    column = _interval_column(table, roles, hints)
    if column is None:
        return None
    values, unit_notes = columns.interval_values(table, column)
    if not np.isfinite(values).any():
        raise refusals.empty()
    if columns.is_bpm(values):
        raise refusals.averaged_bpm()
    time_s = stamps.beat_times_s(table, roles, in_one_unit(values))
    intervals, notes = build_intervals(values, time_s, optical=labels.is_optical(table.names[column]))
    if roles[column] != "rr" and any(table.names) and not hints.signal:
        notes = (f"Column {column + 1} was read as intervals, going by its values.", *notes)
    return Recording(
        "plain_rr", rr=intervals, notes=table.notes + unit_notes + notes, dated_s=stamps.dated_s(table, roles)
    )


def _interval_column(table: Table, roles: list[Role], hints: Hints) -> int | None:
    unnamed = [column for column, role in enumerate(roles) if role == "unknown"]
    named = [column for column, role in enumerate(roles) if role == "rr"]
    if hints.channel and hints.channel.strip():
        column = labels.find_channel(hints.channel, table.names)
        if hints.signal or roles[column] == "rr":
            return column
        named, unnamed = [], [column] if column in unnamed else []
    elif not hints.signal and {"ecg", "ppg"} & set(roles):
        return None
    if named:
        # A monitor's "RR" is the respiratory rate, which no unit turns into intervals.
        return next((column for column in named if infer_unit_ms(table.numbers(column))), named[0])
    plausible = [column for column in unnamed if _could_be_intervals(table.numbers(column))]
    if hints.signal:
        if len(plausible) == 1 or len(unnamed) == 1:
            return (plausible or unnamed)[0]
        if "bpm" in roles and not unnamed:
            raise refusals.averaged_bpm()
        raise refusals.needs_channel(table.width) if unnamed else refusals.no_such_signal("rr")
    # Among several columns, one that merely has the right size could be anything.
    stands_out = len(plausible) == 1 and len(unnamed) <= (1 if any(table.names) else 2)
    if stands_out and not _is_sampled(table, roles, plausible[0], hints):
        return plausible[0]
    return None


def _could_be_intervals(values: Floats) -> bool:
    values = in_one_unit(values)
    if infer_unit_ms(values) is None or (len(values) > 10 and columns.rises(values)):
        return False
    ratios = values[values > 0] / np.median(values[values > 0])
    return bool(np.mean((ratios > 1 / 3) & (ratios < 3)) >= MIN_PLAUSIBLE_SHARE)


def _is_sampled(table: Table, roles: list[Role], column: int, hints: Hints) -> bool:
    """Raw counts around 512 and volts around 1 look like intervals, so seek any sign of a waveform."""
    values = table.numbers(column)
    rate_hz = columns.stated_rate_hz(table, roles) or hints.rate_hz
    if rate_hz and len(values) >= MIN_WAVEFORM_S * rate_hz:
        return True
    has_clock = any(
        role == "time" and typical_step(table.numbers(place)) != 1 for place, role in enumerate(roles)
    )
    if has_clock and stamps.beat_times_s(table, roles, values) is None:
        return True
    return is_smooth(values) or is_waveform(values)
