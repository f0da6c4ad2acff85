"""A recording's signals as plain CSV. Only numbers are written, so nothing else in the upload can follow."""

import math
from collections.abc import Iterator

import numpy as np

from fitcheck.recordings import Intervals, Recording, Waveform

ROWS_PER_CHUNK = 20_000


def signal_files(recording: Recording) -> dict[str, Iterator[bytes]]:
    """The content of each file, by its signals' name. An ECG and a PPG share a file if they share a clock."""
    waves = {name: wave for name, wave in (("ecg", recording.ecg), ("ppg", recording.ppg)) if wave}
    grids = {(wave.rate_hz, wave.start_s, len(wave.samples)) for wave in waves.values()}
    if recording.synchronous and len(grids) == 1:
        files = {"-".join(waves): _wave_table(waves)}
    else:
        files = {name: _wave_table({name: wave}) for name, wave in waves.items()}
    if recording.rr:
        files["rr"] = _interval_table(recording.rr)
    return files


def _wave_table(waves: dict[str, Waveform]) -> Iterator[bytes]:
    yield f"time_s,{','.join(waves)}\n".encode()
    grid = next(iter(waves.values()))
    row = "%.7f" + ",%.10g" * len(waves) + "\n"
    for start in range(0, len(grid.samples), ROWS_PER_CHUNK):
        columns = [wave.samples[start : start + ROWS_PER_CHUNK] for wave in waves.values()]
        time_s = grid.start_s + (start + np.arange(len(columns[0]))) / grid.rate_hz
        values = np.column_stack([time_s, *columns]).ravel().tolist()
        yield ((row * len(time_s)) % tuple(values)).replace("nan", "").encode()


def _interval_table(intervals: Intervals) -> Iterator[bytes]:
    """An empty value marks a gap: beats are missing, or the device flagged an interval as unreliable."""
    yield b"time_s,ppi_ms\n" if intervals.optical else b"time_s,rr_ms\n"
    kept_ms = np.where(intervals.trusted, intervals.rr_ms, np.nan)
    for place, (end_s, rr_ms) in enumerate(zip(intervals.end_s, kept_ms, strict=True)):
        if place and not intervals.follows[place]:
            yield f"{end_s - intervals.rr_ms[place] / 1000:.6f},\n".encode()
        yield (f"{end_s:.6f},\n" if math.isnan(rr_ms) else f"{end_s:.6f},{rr_ms:.10g}\n").encode()
