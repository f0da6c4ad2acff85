"""What a plain table's columns hold: values, times, or a sample rate."""

import re

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings import labels
from fitcheck.recordings.labels import Role
from fitcheck.recordings.table import Table

# Averaged heart rates fall in this range; intervals in seconds lie below it, in milliseconds above.
BPM = (25.0, 240.0)
STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|\bfs\b|abtastrate)\W{0,4} {0,40}(?:hz\W{0,4})?"
    r"(\d+(?:[.,]\d+)?(?:e\+?0?\d\b)?) ?(khz)?",
    re.IGNORECASE,
)
NUMERIC = re.compile(rb"[-+]?[.,]?\d")
# Unix time from 2001 to 2033, in seconds, milliseconds, microseconds or nanoseconds.
UNIX_TIME = re.compile(rb"1\d{9}(\d{3}){0,3}([.,]\d*)?")
# Other unnamed columns further right than this are not converted to see whether they are a clock.
LEADING_COLUMNS = 3


def roles_of(table: Table) -> list[Role]:
    """Each column's role by its name, or by its values for a clock or a counter with no telling name."""
    roles = [labels.role_of(name) for name in table.names]
    for column, role in enumerate(roles):
        sample = table.sample(column)
        is_numeric = 2 * sum(bool(NUMERIC.match(cell)) for cell in sample[::8]) > len(sample[::8])
        if role == "unknown" and not is_numeric:
            roles[column] = "other"
        elif role == "unknown" and sample[-1].count(b":"):
            roles[column] = "time"
        elif role == "unknown" and table.width > 1 and (column < LEADING_COLUMNS or _is_unix(sample)):
            if np.isnan(values := table.numbers(column)).all():
                roles[column] = "other"
            elif rises(values):
                roles[column] = "counter" if table.names[column] and _counts(values) else "time"
        elif role == "time" and table.width == 1 and not rises(table.numbers(column)):
            roles[column] = "unknown"  # a bare unit, "ms", above a list of intervals
    return roles


def interval_values(table: Table, column: int) -> tuple[Floats, tuple[str, ...]]:
    """A column of intervals, in milliseconds if its name gives a fraction of a second, with a note."""
    values = table.numbers(column)
    if ticks := labels.ticks_per_second(table.names[column]):
        return values * (1000 / ticks), (f"Intervals were read as 1/{ticks} s, as the header says.",)
    return values, ()


def _is_unix(sample: list[bytes]) -> bool:
    return all(UNIX_TIME.fullmatch(cell) for cell in sample)


def rises(values: Floats) -> bool:
    """Whether the values climb as a clock does, allowing for repeats and a rare reset."""
    steps = np.diff(values[np.isfinite(values)])
    ups, downs = int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))
    return ups > max(50 * downs, 2)


def _counts(values: Floats) -> bool:
    return bool(np.mean(np.diff(values) == 1) > 0.9)


def is_bpm(values: Floats) -> bool:
    """Whether the values could be an averaged heart rate. Devices write 0 until they have one."""
    rates = values[np.isfinite(values) & (values != 0)]
    return len(rates) > 0 and bool(np.mean((rates >= BPM[0]) & (rates <= BPM[1])) > 0.98)


def stated_rate_hz(table: Table, roles: list[Role]) -> float | None:
    """The rate that a column or a title line gives."""
    if "rate" in roles:
        values = table.numbers(roles.index("rate"))
        if len(rates := values[values > 0]):
            return float(rates[0])
    for line in (*table.titles, *table.names):
        if match := STATED_RATE.search(line):
            return float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
    return None
