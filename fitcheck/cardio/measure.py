"""The whole measurement: choose a signal, then measure it or refuse."""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.cardio.ecg import Beats, find_beats
from fitcheck.cardio.ecg.trace import MIN_RATE_HZ
from fitcheck.cardio.file_first import file_first, rate_doubt
from fitcheck.cardio.hrv import compute_hrv
from fitcheck.cardio.hrv.features import SPECTRUM_S, SPREAD_S
from fitcheck.cardio.measurements import Measurements, Quality
from fitcheck.cardio.pulse import Pulses, find_pulses, pulse_problem, pulse_wave
from fitcheck.cardio.pulse.trace import LOWEST_RATE_HZ
from fitcheck.cardio.resolution import held_rate_hz, interval_tick_ms, supported
from fitcheck.cardio.sources import Source, ecg_source, ppg_source, rr_source
from fitcheck.recordings.recording import Recording

logger = logging.getLogger(__name__)

NAMES = {"ecg": "ECG", "ppg": "pulse wave", "rr": "device's beat intervals"}
NO_SIGNAL = "The recording holds no ECG, pulse wave or beat intervals. Export one of these and try again."
SHORT = (
    f"SDNN and pNN50 need {SPREAD_S:.0f} s of clean heartbeats, and LF and HF power {SPECTRUM_S:.0f} s. "
    "Record for two minutes to get them all."
)
FAILED = (
    "FitCheck failed while measuring this recording. Record again; if it happens again, ask your "
    "administrator to look at the log."
)


def measure(recording: Recording) -> Measurements:
    """Measure the best two minutes of the best signal. Never raises: a refusal has a reason and a message."""
    try:
        return _measure(recording)
    except Exception:
        # A fault of ours must end as "could not measure", and must not cost the other files of a batch.
        logger.exception("Measuring a recording of format %s failed", recording.format)
        return Measurements("unusable", "internal_error", FAILED)


def _measure(recording: Recording) -> Measurements:
    beats = find_beats(recording.ecg) if recording.ecg else None
    pulses = find_pulses(recording.ppg) if recording.ppg else None
    source, passed_over = _choose(_sources(recording, beats, pulses))
    if source is None:
        return Measurements("unusable", "no_beats", NO_SIGNAL)

    quality = _quality(source)
    measured = Measurements(
        status="ok",
        reason=None,
        message=f"Measured {quality.clean_s:.0f} s of clean heartbeats from the {NAMES[source.signal]}.",
        sensor="optical" if source.signal == "ppg" or source.intervals.optical else "electrical",
        window_s=source.window_s,
        quality=quality,
        beats_s=_beats_s(recording, beats, pulses),
        pulses=pulses,
        beats=beats,
        intervals=source.intervals,
        normal=source.normal,
    )
    if source.problem:
        problem = file_first(source.problem, source, recording)
        return replace(measured, status="unusable", reason=problem.reason, message=problem.message)

    notes = [
        f"The {NAMES[other.signal]} could not be used, so the {NAMES[source.signal]} gave the beats."
        for other in passed_over
    ]
    if beats and beats.inverted and source.signal == "ecg":
        notes.append("The ECG's main wave points down, and was read that way.")
    if pulses is not None:
        if pulse_problem(pulses, source.window_s):
            notes.append("The pulse wave was too poor in this stretch to measure its shape.")
        else:
            timed_by_ecg = source.signal == "ecg" and recording.synchronous
            r_peaks_s = beats.r_s[beats.good] if beats and timed_by_ecg else None
            measured = replace(measured, pulse_wave=pulse_wave(pulses, source.window_s, r_peaks_s))
    if quality.clean_s < SPECTRUM_S:
        notes.append(SHORT)
    if doubt := rate_doubt(source, recording):
        notes.append(doubt)
    hrv = compute_hrv(source.intervals, source.normal)
    if coarse := _coarse_clock(source, recording):
        tick_ms, cause = coarse
        hrv, left_out = supported(hrv, tick_ms)
        if left_out:
            notes.append(f"{cause}. That is too coarse for {left_out}, which were left out.")
        if source.signal == "ppg":
            measured = replace(measured, pulse_wave=None)
            notes.append("The pulse wave has too few new samples a second to measure its shape.")
    return replace(measured, hrv=hrv, notes=tuple(notes))


def _coarse_clock(source: Source, recording: Recording) -> tuple[float, str] | None:
    """The step in ms to which the beats are timed, and why, if it is coarse enough to matter."""
    wave, lowest_hz = (
        (recording.ecg, MIN_RATE_HZ) if source.signal == "ecg" else (recording.ppg, LOWEST_RATE_HZ)
    )
    if source.signal == "rr" or wave is None:
        tick_ms = interval_tick_ms(source.intervals.rr_ms[source.normal])
        return (tick_ms, f"Every interval is a multiple of {tick_ms:.3g} ms") if tick_ms else None
    rate_hz = held_rate_hz(wave, source.window_s)
    if rate_hz is None or rate_hz >= lowest_hz:
        return None
    return 1000 / rate_hz, f"The sensor delivers only {rate_hz:.3g} new samples a second, and repeats each"


def _sources(recording: Recording, beats: Beats | None, pulses: Pulses | None) -> Iterator[Source]:
    """Most exact first. A wave, whose quality we can see, comes before the device's own account of it."""
    rr = recording.rr
    if recording.ecg and beats is not None:
        yield ecg_source(recording.ecg, beats, pulses)
    if rr and not rr.optical:
        yield rr_source(rr)
    if recording.ppg and pulses is not None:
        yield ppg_source(recording.ppg, pulses)
    if rr and rr.optical:
        yield rr_source(rr)


def _choose(sources: Iterator[Source]) -> tuple[Source | None, list[Source]]:
    """The source to report, and the better kinds of signal that were too poor to use."""
    refused: list[Source] = []
    for source in sources:
        if source.problem is None or source.shows_uneven_heart:
            return source, refused
        refused.append(source)
    return (refused[0] if refused else None), []


def _beats_s(recording: Recording, beats: Beats | None, pulses: Pulses | None) -> Floats:
    if beats is not None:
        return beats.r_s
    if pulses is not None:
        return pulses.peak_s[np.isfinite(pulses.peak_s)]
    return recording.rr.end_s if recording.rr else np.empty(0)


def _quality(source: Source) -> Quality:
    intervals, (start_s, end_s) = source.intervals, source.window_s
    clean_s = float(intervals.rr_ms[source.normal].sum()) / 1000
    runs = int(np.count_nonzero(~intervals.follows[1:])) + 1 if len(intervals.rr_ms) else 0
    return Quality(
        signal=source.signal,
        beats=len(intervals.rr_ms) + runs,  # each unbroken run has one beat more than it has intervals
        intervals=len(intervals.rr_ms),
        left_out=int(np.count_nonzero(~source.normal)),
        clean_s=clean_s,
        coverage_pct=min(100.0, 100 * clean_s / (end_s - start_s)) if end_s > start_s else 0.0,
    )
