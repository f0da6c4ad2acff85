"""CPU time from a two-minute ECG and PPG file to every measurement: `python -m benchmarks.speed`."""

import io
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from fitcheck.analysis import analyze_bytes
from fitcheck.cardio import measure
from fitcheck.recordings import read
from tests.datasets import ROOT

RATE_HZ = 300
WINDOW_S = 120
TURNS, OWN_RUNS, COMMAND_RUNS = 3, 5, 5
# How the numbers are written. The first is what loggers do, and the last what pandas does by default.
FORMS = {"5 decimals": "%.5f", "6 significant digits": "%.6g", "every digit": "%s"}
COMMAND = "from fitcheck.cli import main; main()"


def capnobase_files(root: Path, form: str) -> list[bytes]:
    """The first two minutes of CapnoBase records, as CSV files of time, ECG and PPG."""
    files = []
    for path in sorted((root / "signals/capnobase").glob("*.npz")):
        size, text = WINDOW_S * RATE_HZ, io.BytesIO()
        with np.load(path) as record:
            table = np.column_stack([np.arange(size) / RATE_HZ, record["ecg"][:size], record["ppg"][:size]])
        np.savetxt(text, table, fmt=form, delimiter=",", header="time_s,ecg,ppg", comments="")
        files.append(text.getvalue())
    return files


def cpu_ms(step: Callable[[], object], runs: int) -> float:
    """The median CPU time of a step, over all the process's threads."""
    spent_s = []
    for _ in range(runs):
        started_s = time.process_time()
        step()
        spent_s.append(time.process_time() - started_s)
    return 1000 * float(np.median(spent_s))


def record_ms(files: dict[str, bytes], has_peer: bool) -> dict[str, float]:
    """For one record in each form. FitCheck and the peer take turns, so the machine's load affects both.

    The peer gets only the first form, as parsing is about a hundredth of its time.
    """
    first = next(iter(files.values()))
    recording, turns = read(first), []
    for _ in range(TURNS):
        own = {
            f"FitCheck, {form}": cpu_ms(lambda data=data: analyze_bytes(data).to_json(), OWN_RUNS)
            for form, data in files.items()
        }
        peer = {"NeuroKit2": cpu_ms(lambda: neurokit(first), 1)} if has_peer else {}
        parts = {
            "Reading alone": cpu_ms(lambda: read(first), OWN_RUNS),
            "Measuring alone": cpu_ms(lambda: measure(recording), OWN_RUNS),
        }
        turns.append(own | parts | peer)
    found = {step: float(np.mean([turn[step] for turn in turns])) for step in turns[0]}
    if has_peer:
        found |= {f"  times {step}": found["NeuroKit2"] / found[step] for step in own}
    return found


def neurokit(data: bytes, rate_hz: int = RATE_HZ) -> None:
    import neurokit2
    import pandas

    table = pandas.read_csv(io.BytesIO(data))
    with warnings.catch_warnings(action="ignore"):
        _, peaks = neurokit2.ecg_process(table["ecg"], sampling_rate=rate_hz)
        neurokit2.ppg_process(table["ppg"], sampling_rate=rate_hz)
        neurokit2.hrv(peaks, sampling_rate=rate_hz)


def command_ms(data: bytes) -> float:
    """The median CPU time of `fitcheck analyze` as a new process, imports included."""
    spent_s = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording.csv"
        path.write_bytes(data)
        for _ in range(COMMAND_RUNS):
            before_s = _children_s()
            subprocess.run([sys.executable, "-c", COMMAND, "analyze", path], check=True, capture_output=True)
            spent_s.append(_children_s() - before_s)
    return 1000 * float(np.median(spent_s))


def _children_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    written = zip(*(capnobase_files(ROOT, form) for form in FORMS.values()), strict=True)
    # A refusal skips work, so only records that give every measurement are timed.
    records = [files for files in written if analyze_bytes(files[0]).measurements.pulse_wave]
    has_peer = find_spec("neurokit2") is not None
    if has_peer:
        neurokit(records[0][0])  # its imports are not timed
    times = [record_ms(dict(zip(FORMS, files, strict=True)), has_peer) for files in records]
    print(f"CPU ms from two minutes of ECG and PPG at {RATE_HZ} Hz to all results")
    print(f"The median of {len(records)} CapnoBase records (least to most)")
    for step in times[0]:
        least, usual, most = np.quantile([record[step] for record in times], [0, 0.5, 1])
        print(f"  {step:40}{usual:8.1f}  ({least:.1f} to {most:.1f})")
    if not has_peer:
        print("  NeuroKit2 is not installed")
    print(f"  {'`fitcheck analyze`, with start-up':40}{command_ms(records[0][0]):8.1f}")


if __name__ == "__main__":
    main()
