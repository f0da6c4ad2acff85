"""Polar Flow: the RR export (`duration,offline`), and the session export that is often sent instead."""

import re

import numpy as np

from fitcheck.recordings import assembly, preamble, refusals
from fitcheck.recordings.intervals import build_intervals, infer_unit_ms
from fitcheck.recordings.recording import Hints, Recording
from fitcheck.recordings.source import Source

SESSION = re.compile(r"\bsport\b.*\baverage heart rate \(bpm\)|sample rate\W+time\W+hr \(bpm\)")
ADVICE = (
    "In Polar Flow, export the session's HRV data (CSV), which holds the RR intervals. "
    "It is offered for sessions recorded with a chest strap."
)


def read(source: Source, hints: Hints) -> Recording | None:
    opening = preamble.opening(source)
    if "(bpm)" in opening and SESSION.search(opening):
        raise refusals.averaged_bpm(ADVICE)
    names, table = preamble.column_words(source), source.table
    if table is None or not {"duration", "offline"} <= set(names):
        return None
    durations = table.numbers(names.index("duration"))
    # An offline row is no heartbeat: it says how long the strap was out of touch.
    values = np.where(table.flags(names.index("offline")), np.nan, durations)
    end_s = np.nancumsum(durations) * (infer_unit_ms(values) or 1) / 1000
    return assembly.of_intervals("polar_flow", build_intervals(values, end_s, stamped="ends"), hints)
