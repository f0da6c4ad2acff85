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
OWN_RUNS, COMMAND_RUNS = 7, 3
# How the numbers are written. The first is what loggers do, and the last what pandas does by default.
FORMS = {"5 decimals": "%.5f", "6 significant digits": "%.6g", "every digit": "%s"}
COMMAND = "from fitcheck.cli import main; main()"


def capnobase_files(root: Path, form: str = "%.5f") -> list[bytes]:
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


def step_ms(data: bytes, has_peer: bool) -> dict[str, float]:
    """FitCheck runs before and after the peer, so that a change in the machine's load affects both."""

    def own_ms() -> float:
        return cpu_ms(lambda: analyze_bytes(data).to_json(), OWN_RUNS)

    recording, before_ms = read(data), own_ms()
    peer_ms = cpu_ms(lambda: neurokit(data), 1) if has_peer else None
    both_ms = (before_ms + own_ms()) / 2
    found = {
        "FitCheck, file to results": both_ms,
        "  reading alone": cpu_ms(lambda: read(data), OWN_RUNS),
        "  measuring alone": cpu_ms(lambda: measure(recording), OWN_RUNS),
    }
    if peer_ms is not None:
        found |= {"NeuroKit2, file to results": peer_ms, "  times as much": peer_ms / both_ms}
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
    has_peer = find_spec("neurokit2") is not None
    first = capnobase_files(ROOT)[0]
    if has_peer:
        neurokit(first)  # its imports are not timed
    else:
        print("NeuroKit2 is not installed")
    print(f"CPU ms for two minutes of ECG and PPG at {RATE_HZ} Hz: the median record (least to most)")
    for name, form in FORMS.items():
        # A refusal skips work, so only files that give every measurement are timed.
        files = [data for data in capnobase_files(ROOT, form) if analyze_bytes(data).measurements.pulse_wave]
        records = [step_ms(data, has_peer) for data in files]
        print(f"  {len(files)} CapnoBase records, written with {name}")
        for step in records[0]:
            least, usual, most = np.quantile([record[step] for record in records], [0, 0.5, 1])
            print(f"    {step:34}{usual:8.1f}  ({least:.1f} to {most:.1f})")
    print(f"  {'`fitcheck analyze`, with start-up':36}{command_ms(first):8.1f}")


if __name__ == "__main__":
    main()
