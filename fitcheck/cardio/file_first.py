"""Word a refusal so that the file is ruled out before the person or the sensor is blamed."""

import numpy as np

from fitcheck.cardio.problem import Problem
from fitcheck.cardio.sources import Source
from fitcheck.recordings.recording import Recording

SEATED_BPM = (40.0, 150.0)  # outside this, a mistyped rate is likelier than the heart
# These say nothing of the person, and a wrong rate or channel does not cause them, or they name it already.
PLAIN_REASONS = ("flat", "low_rate")
NO_HEART_CHANNEL = Problem(
    "needs_channel",
    "No channel of the file is named as an ECG or a pulse wave, and the one that looked most like one gave "
    "no steady heartbeat. If the file holds a heart signal, give its channel and the kind of signal; "
    "otherwise export the ECG or the pulse wave.",
)


def file_first(problem: Problem, source: Source, recording: Recording) -> Problem:
    """The problem, led or replaced by what the file left open: its channel or its sample rate."""
    if source.signal == "rr" or problem.reason in PLAIN_REASONS:
        return problem
    if recording.channel_guessed and problem.reason != "too_short":
        return NO_HEART_CHANNEL
    if not recording.rate_given:
        return problem
    # In noise the beats that were found say nothing about the rate.
    if problem.reason not in ("noisy", "no_beats") and (doubt := rate_doubt(source, recording)):
        return Problem("implausible_rate", doubt)
    lead = f"First check the sample rate that was given, {recording.sample_rate_hz:g} Hz. If it is right:"
    return Problem(problem.reason, f"{lead} {problem.message}")


def rate_doubt(source: Source, recording: Recording) -> str | None:
    """What to say when a given sample rate makes the heart unusually fast or slow."""
    if source.signal == "rr" or not recording.rate_given or not len(source.intervals.rr_ms):
        return None
    rate_bpm = 60_000 / float(np.median(source.intervals.rr_ms))
    if SEATED_BPM[0] <= rate_bpm <= SEATED_BPM[1]:
        return None
    return (
        f"At the sample rate that was given, {recording.sample_rate_hz:g} Hz, the beats come at "
        f"{rate_bpm:.0f} a minute, which is unusual at rest. Check the sample rate in the device's settings; "
        "if it is right, rest and record again."
    )
