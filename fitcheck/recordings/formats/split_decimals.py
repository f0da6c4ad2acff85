"""Intervals in seconds that a spreadsheet split at the decimal comma: "1,066" became 1 and 66.

They are refused, not mended: 1 and 1 may have been 1,001 or 1,1.
"""

import re

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings.content import is_smooth, is_waveform
from fitcheck.recordings.intervals import MEDIAN_MS
from fitcheck.recordings.recording import Hints, UnreadableError
from fitcheck.recordings.source import Source

PROBE_BYTES = 64 * 1024
LAST_TWO_CELLS = re.compile(rb'(?m)(?:^|[,;\t])"?([012])"?([,;\t])"?(\d{1,6})"?[,;\t ]{0,8}$')
MIN_ROWS = 20
# Fewer odd values than this are passed over as artefacts, and do no harm.
MIN_ODD_SHARE = 0.02
MESSAGE = (
    "A spreadsheet has split the intervals at their decimal commas, so that 1,066 became 1 and 66. "
    "Choose the file as the device exported it, without saving it in a spreadsheet."
)


def read(source: Source, hints: Hints) -> None:
    if hints.rate_hz or hints.channel or hints.signal in ("ecg", "ppg"):
        return
    table = source.table
    if table is None or (table.width > 1 and table.names[-1]):
        return  # a last cell with a name is a column in its own right
    head = (source.text or b"")[:PROBE_BYTES]
    rows = LAST_TWO_CELLS.findall(head)
    if len(rows) < max(MIN_ROWS, 0.9 * min(len(table), head.count(b"\n"))):
        return
    whole, decimals = (np.array([int(row[part]) for row in rows], float) for part in (0, 2))
    digits = np.array([len(row[2]) for row in rows])
    joined = whole + decimals / 10.0 ** digits.max()
    if table.width == 1:
        if any(row[2].startswith(b"0") and int(row[2]) for row in rows):
            return  # the zeros after the comma are still there
        as_read = whole + decimals / 10.0**digits
        is_odd = as_read != joined
    else:
        as_read = decimals
        is_odd = joined - whole < MEDIAN_MS[0] / 1000
    if digits.max() < 3 or is_odd.mean() < MIN_ODD_SHARE or is_smooth(joined) or is_waveform(joined):
        return
    if _roughness(joined) < 0.7 * _roughness(as_read):
        raise UnreadableError("damaged", MESSAGE)


def _roughness(values: Floats) -> float:
    return float(np.sqrt(np.mean(np.diff(values) ** 2)) / np.mean(values))
