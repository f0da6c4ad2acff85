"""Peak memory of whole commands on the largest files within the limits. Linux only."""

import gzip
import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fitcheck.arrays import Floats
from fitcheck.recordings.limits import MAX_BYTES, MAX_CELLS, MAX_INTERVALS, MAX_SAMPLES
from tests.recordings import packing
from tests.recordings.signals import RR_MS, csv, ecg, ppg

REPEAT_S = 600  # simulated once, and then repeated
DRIVE_S = 14 * 3600
ANALYZE = ("analyze", "--json")
# The child reads its own peak: what the system reports for a child starts at its parent's size.
CHILD = """
import re, runpy, sys, time
try:
    runpy.run_module("fitcheck", run_name="__main__")
finally:
    peak_kb = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
    print(peak_kb, time.process_time(), file=sys.stderr)
"""


@dataclass(frozen=True)
class Run:
    file_mb: float
    cpu_s: float
    peak_mb: float  # resident, with the interpreter and its libraries
    outcome: str

    def __str__(self) -> str:
        return f"{self.file_mb:6.1f} MB{self.cpu_s:7.1f} s{self.peak_mb:6.0f} MB peak  {self.outcome}"


def edf(seconds: int, paused: bool = False, **channels: Floats) -> bytes:
    """Records of ten seconds, from REPEAT_S of each channel. A `paused` file loses every hundredth."""
    count = seconds // 10
    parts = {
        name: np.resize(wave.astype("<i2"), (count, len(wave) * 10 // REPEAT_S))
        for name, wave in channels.items()
    }
    if paused:
        onsets = [b"+%d\x14\x14" % (10 * (at + at // 100)) for at in range(count)]
        parts["EDF Annotations"] = np.array(onsets, "S16").view("<i2").reshape(count, -1)
    header = f"{0:<168}01.01.2600.00.00{256 * (len(parts) + 1):<8}{'EDF+D' * paused:44}"
    header += f"{count:<8}{10:<8}{len(parts):<4}" + "".join(f"{name:16}" for name in parts)
    header += " " * 88 * len(parts) + "".join(f"{end:<8}" * len(parts) for end in (-32768, 32767) * 2)
    header += " " * 80 * len(parts) + "".join(f"{part.shape[1]:<8}" for part in parts.values())
    return (header + " " * 32 * len(parts)).encode() + np.hstack(list(parts.values())).tobytes()


def column(header: str, samples: Floats, line_end: bytes = b"\n") -> bytes:
    rows = b"".join(b"%d%s" % (value, line_end) for value in samples)
    return header.encode() + line_end + rows * min(MAX_CELLS // len(samples) - 1, MAX_BYTES // len(rows) - 1)


def timed(rate_hz: int, lossy: bool = False) -> bytes:
    """Times and ECG, up to the size limit. A `lossy` file lacks a second in every thousand."""
    rows = np.arange(MAX_BYTES // 13)
    stamps = (rows + lossy * rate_hz * (rows // (1000 * rate_hz))) * 1000 // rate_hz
    values = np.resize(ecg(rate_hz, REPEAT_S).astype(int), len(rows))
    text = b"time_ms,ecg\n" + b"".join(
        map(b"%d,%d\n".__mod__, zip(stamps.tolist(), values.tolist(), strict=True))
    )
    return text[: text.rindex(b"\n", 0, MAX_BYTES)]


def _files() -> Iterator[tuple[str, tuple[str, ...], Callable[[], bytes]]]:
    def heart(rate_hz: int) -> Floats:
        return ecg(rate_hz, REPEAT_S)

    def pulse(rate_hz: int) -> Floats:
        return ppg(rate_hz, REPEAT_S)

    def session() -> bytes:
        return packing.zipped({"a.csv": timed(250), "b.csv": column("ppg fs=64", pulse(64))})

    def noise() -> bytes:
        return edf(MAX_SAMPLES // 20, PPG=np.random.default_rng(1).normal(0, 99, 20 * REPEAT_S))

    yield "EDF, a day of ECG, 256 Hz", ANALYZE, lambda: edf(86_400, ECG=heart(256))
    yield "EDF, the same with pauses", ANALYZE, lambda: edf(86_400, paused=True, ECG=heart(256))
    yield "EDF, a day of ECG and pulse", ANALYZE, lambda: edf(86_400, ECG=heart(256), PPG=pulse(128))
    yield "EDF, 4 days of pulse, 64 Hz", ANALYZE, lambda: edf(4 * 86_400, PPG=pulse(64))
    yield "EDF, 14 days of pulse, 20 Hz", ANALYZE, lambda: edf(MAX_SAMPLES // 20, PPG=pulse(20))
    yield "EDF, 14 days of noise, 20 Hz", ANALYZE, noise
    yield "Text, 5 days of pulse, 25 Hz", (*ANALYZE, "--rate=25"), lambda: column("ppg", pulse(25), b"\r\n")
    yield "Text, no header", (*ANALYZE, "--rate=130"), lambda: column("", heart(130))
    yield "Text, times and ECG", ANALYZE, lambda: timed(250)
    yield "Gzip, times with losses", ANALYZE, lambda: gzip.compress(timed(130, lossy=True), 1)
    yield "Zip, two full files", ANALYZE, session
    yield "A million intervals", ANALYZE, lambda: csv("", RR_MS * (MAX_INTERVALS // len(RR_MS)))
    yield (
        "Monitor, 14 h of ECG and pulse",
        ("monitor", "--json"),
        lambda: edf(DRIVE_S, ECG=heart(450), PPG=pulse(200)),
    )


def run(arguments: tuple[str, ...], content: bytes) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "recording")
        path.write_bytes(content)
        command = [sys.executable, "-c", CHILD, *arguments, str(path)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    peak_kb, cpu_s = map(float, done.stderr.split()[-2:])
    reason = json.loads(done.stdout)["reason"]
    return Run(len(content) / 1e6, cpu_s, peak_kb * 1024 / 1e6, reason or "ok")


def runs(wanted: str = "") -> Iterator[tuple[str, Run]]:
    """For each file whose name holds `wanted`."""
    return ((name, run(arguments, write())) for name, arguments, write in _files() if wanted in name)
