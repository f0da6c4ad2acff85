"""A file to its measurements, and those to JSON."""

import json
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, is_dataclass
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.cardio import Measurements, measure
from fitcheck.recordings import Hints, Recording, UnreadableError, read, read_path
from fitcheck.recordings.timeline import EPOCH_S

TIME_DECIMALS = 4  # a tenth of a millisecond: finer than any beat can be timed
SIGNIFICANT_DIGITS = 6
PULSE_POINTS = ("onset_s", "peak_s", "notch_s", "diastolic_peak_s")
JSON_BATCH = 4096  # beats written at a time: as Python objects, a million pulses take 400 MB
NO_HINTS = Hints()
WORKING_BYTES = 8 * 2**20  # more than the arrays of a two-minute check take

# glibc returns freed memory to the system beyond twice the largest block that was ever freed (mallopt(3),
# M_MMAP_THRESHOLD), and fetching it again for each file costs a sixth of the time. So one such is freed.
np.empty(WORKING_BYTES, np.uint8)


@dataclass(frozen=True)
class Analysis:
    recording: Recording | None  # None when the file is unreadable
    measurements: Measurements

    def summary(self) -> dict[str, Any]:
        """Everything but the lists of beats and pulses: small enough to store with a check."""
        recording, measured = self.recording, self.measurements
        return {
            "format": recording.format if recording else None,
            "signals": list(recording.signals) if recording else [],
            "sample_rate_hz": _plain(recording.sample_rate_hz) if recording else None,
            "duration_s": _time(recording.duration_s) if recording else None,
            "recorded_on": _recorded_on(recording) if recording else None,
            "status": measured.status,
            "reason": measured.reason,
            "message": measured.message,
            "sensor": measured.sensor,
            "window_s": [_time(edge_s) for edge_s in measured.window_s] if measured.window_s else None,
            "hrv": _plain(measured.hrv),
            "pulse_wave": _plain(measured.pulse_wave),
            "quality": _plain(measured.quality),
            "notes": [*(recording.notes if recording else ()), *measured.notes],
        }

    def to_json(self) -> dict[str, Any]:
        """The summary, with every detected beat and pulse."""
        return self.summary() | {"beats_s": self._beats(slice(None)), "pulses": self._pulses(slice(None))}

    def json_text(self, heading: dict[str, Any]) -> Iterator[str]:
        """The text of `heading | to_json()` in parts, so that a long recording's is never held whole."""
        yield json.dumps(heading | self.summary(), allow_nan=False).removesuffix("}")
        yield from _json_list("beats_s", self._beats)
        yield from _json_list("pulses", self._pulses)
        yield "}"

    def _beats(self, part: slice) -> list[float | None]:
        return _times(self.measurements.beats_s[part])

    def _pulses(self, part: slice) -> list[dict[str, float | None]]:
        pulses = self.measurements.pulses
        columns = [] if pulses is None else [_times(getattr(pulses, point)[part]) for point in PULSE_POINTS]
        return [dict(zip(PULSE_POINTS, row, strict=True)) for row in zip(*columns, strict=True)]


def analyze_bytes(data: bytes, hints: Hints = NO_HINTS) -> Analysis:
    """Read and measure an upload. Bad input raises nothing: the measurements say what is wrong."""
    try:
        recording = read(data, hints)
    except UnreadableError as error:
        return _unreadable(error)
    return Analysis(recording, measure(recording))


def analyze_path(path: str | PathLike[str], hints: Hints = NO_HINTS) -> Analysis:
    """As `analyze_bytes`, for a file on disk."""
    try:
        recording = read_path(Path(path), hints)
    except UnreadableError as error:
        return _unreadable(error)
    return Analysis(recording, measure(recording))


def _json_list(key: str, entries: Callable[[slice], list[Any]]) -> Iterator[str]:
    yield f', "{key}": ['
    first = 0
    while batch := entries(slice(first, first + JSON_BATCH)):
        yield (", " if first else "") + json.dumps(batch, allow_nan=False)[1:-1]
        first += JSON_BATCH
    yield "]"


def _unreadable(error: UnreadableError) -> Analysis:
    return Analysis(None, Measurements("unreadable", error.reason, error.message))


def _recorded_on(recording: Recording) -> str | None:
    """The day of the recording's end. A date outside `EPOCH_S` is a clock that was never set."""
    start_s = recording.started_s or recording.dated_s
    if start_s is None or not EPOCH_S[0] <= start_s < EPOCH_S[1]:
        return None
    return datetime.fromtimestamp(start_s + recording.duration_s, UTC).date().isoformat()


def _plain(value: Any) -> Any:
    """Dataclasses and NumPy numbers as what JSON can hold."""
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return float(f"{value:.{SIGNIFICANT_DIGITS}g}") if math.isfinite(value) else None
    return value


def _time(seconds: float) -> float | None:
    return round(float(seconds), TIME_DECIMALS) if math.isfinite(seconds) else None


def _times(seconds: Floats) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in seconds.round(TIME_DECIMALS).tolist()]
