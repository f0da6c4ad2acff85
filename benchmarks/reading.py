"""What reading costs, how that grows, and how soon too much is refused: `python -m benchmarks.reading`."""

import argparse
import gzip
import io
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from benchmarks import long_files
from fitcheck.recordings import MAX_BYTES, UnreadableError, read
from tests.recordings import packing
from tests.recordings.signals import RR_MS, csv, ecg, ppg

RATE_HZ = 300
CHECK_S = 120


@dataclass(frozen=True)
class Cost:
    file_mb: float
    cpu_ms: float
    peak_mb: float  # of Python's and NumPy's memory; the workbook library's own is not seen
    outcome: str


def cpu_ms(step: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        step()
        times.append(1000 * (time.process_time() - start))
    return float(np.median(times))


def outcome(content: bytes) -> str:
    try:
        return read(content).format
    except UnreadableError as error:
        return error.reason


def cost(content: bytes) -> Cost:
    spent_ms = cpu_ms(partial(outcome, content), repeats=3)
    tracemalloc.start()
    result = outcome(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return Cost(len(content) / 1e6, spent_ms, peak / 1e6, result)


def samples(seconds: int) -> np.ndarray:
    time_s = np.arange(seconds * RATE_HZ) / RATE_HZ
    return np.column_stack([time_s, ecg(RATE_HZ, seconds) / 1000, ppg(RATE_HZ, seconds) / 100])


def table(seconds: int, number_format: str = "%.4f") -> bytes:
    file = io.BytesIO()
    np.savetxt(file, samples(seconds), number_format, ",", header="time,ecg,ppg", comments="")
    return file.getvalue()


def beats(seconds: int) -> list[int]:
    return RR_MS * round(1000 * seconds / sum(RR_MS))


def beside_numpy() -> dict[str, tuple[float, float]]:
    """CPU in ms, ours and `numpy.loadtxt`'s. The peer is told the layout, and only converts the numbers."""
    figures = {}
    for number_format in ("%.4f", "%.18e"):
        content = table(CHECK_S, number_format)
        peer = partial(lambda text: np.loadtxt(io.BytesIO(text), delimiter=",", skiprows=1), content)
        figures[number_format] = cpu_ms(partial(read, content), 31), cpu_ms(peer, 31)
    return figures


def growth() -> dict[str, tuple[Cost, Cost]]:
    """Each kind of file at its usual size, and at ten times that."""
    kinds: dict[str, tuple[int, Callable[[int], bytes]]] = {
        "CSV, 2 min": (CHECK_S, table),
        "workbook, 2 min": (
            CHECK_S,
            lambda s: packing.workbook([["time", "ecg", "ppg"], *samples(s).round(4)]),
        ),
        "RR list, 24 h": (86_400, lambda s: csv("", beats(s))),
        "FIT, 1 h": (3600, lambda s: packing.fit(beats(s))),
        "SML, 1 h": (3600, lambda s: packing.sml(beats(s), samples=s)),
        "Empatica zip, 1 h": (3600, lambda s: packing.zipped(packing.empatica(ppg(64, s), [0.9] * s))),
    }
    return {
        name: (cost(write(seconds)), cost(write(10 * seconds))) for name, (seconds, write) in kinds.items()
    }


def _past_limits() -> Iterator[tuple[str, bytes]]:
    yield "65 MB", bytes(MAX_BYTES + 2**20)
    yield "1.4 million intervals", b"812\n790\n" * 700_000
    yield "10 million intervals", b"812\n790\n" * 5_000_000
    yield "30 million values", b"1,2\n" * 15_000_000
    yield "10 million intervals, JSON", packing.suunto_json([800] * 10_000_000)
    yield "7 million intervals, SML", packing.sml([800] * 7_000_000)
    yield "15 million XML tags", b"<sml>" + b"<a/>" * 15_000_000
    yield "zip of 300 MB", packing.zipped({"rr": bytes(300_000_000)})
    yield "gzip of 300 MB", gzip.compress(bytes(300_000_000), 1)
    yield "workbook, last cell used", packing.workbook('<row><c r="XFD1048576"><v>1</v></c></row>')


def refusals() -> dict[str, Cost]:
    return {name: cost(content) for name, content in _past_limits()}


def _shown(found: Cost) -> str:
    return f"{found.file_mb:8.2f} MB{found.cpu_ms:8.1f} ms{found.peak_mb:7.1f} MB peak  {found.outcome:12}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--long", nargs="?", const="", metavar="NAME", help="the largest files' peak memory")
    if (wanted := parser.parse_args().long) is not None:
        for name, run in long_files.runs(wanted):
            print(f"  {name:32}{run}", flush=True)
        return
    print(f"CPU for a two-minute CSV of time, ECG and PPG at {RATE_HZ} Hz")
    for number_format, (ours_ms, peer_ms) in beside_numpy().items():
        print(f"  {number_format:8}FitCheck{ours_ms:6.1f} ms   numpy.loadtxt{peer_ms:6.1f} ms")
    print("The usual size, and ten times that")
    for name, (usual, tenfold) in growth().items():
        print(f"  {name:18}{_shown(usual)}{_shown(tenfold)}")
    print("Past a limit")
    for name, found in refusals().items():
        print(f"  {name:28}{_shown(found)}")


if __name__ == "__main__":
    main()
