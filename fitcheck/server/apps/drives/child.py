"""The analysis of a whole drive. It runs in a child process, so it must not import Django."""

from typing import Any

from fitcheck.monitoring.recording import intervals_of
from fitcheck.recordings import UnreadableError, read
from fitcheck.server.apps.drives.findings import OPTICAL, STRAP, Findings, advance, begin, build_detector
from fitcheck.server.apps.drives.series import LONGEST_S, join_chunks
from fitcheck.sleepiness import Model

OVERRUN_S = 60  # a recorder that is set to 14 hours does not stop on the beat
TOO_LONG = "A drive may last 14 hours. Cut the recording into drives, and upload each."
NOTHING_WATCHED = (
    "Nothing could be watched: the recording has too few clean heartbeats after the first minutes, "
    "which set the baseline. `fitcheck monitor FILE` names the cause."
)


def analyse(job: dict[str, Any]) -> Findings:
    if "hints" in job:
        intervals = intervals_of(read(job["data"], job["hints"]))
        clock_s = float(intervals.end_s.max(initial=0))
        if clock_s > LONGEST_S + OVERRUN_S:
            raise UnreadableError("too_large", TOO_LONG)
    else:
        intervals, clock_s = join_chunks(job["pieces"])
    detector = build_detector(job["detector"], Model.from_json(job["model"]), job["weights"])
    state = begin(detector, job["profiles"], OPTICAL if intervals.optical else STRAP)
    found = advance(detector, state, intervals, clock_s, finish=job["finish"])
    if "hints" in job and not found.trace:  # else it would look like a drive with no drowsiness
        raise UnreadableError("no_signal", NOTHING_WATCHED)
    return found


def answer(job: dict[str, Any]) -> Findings | str:
    """The findings, or a message for a person that says why there are none."""
    try:
        return analyse(job)
    except UnreadableError as error:
        return error.message
