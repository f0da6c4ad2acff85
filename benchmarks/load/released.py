"""The yardstick for the server's cost: the CPU time that FitCheck 0.1.0 needs to measure the same files."""

import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

COMMIT = "6b6746d"
REPOSITORY = Path(__file__).resolve().parents[2]
# It measures a file each second, so that it meets the machine as the server does. A line asks for the mean.
MEASURE = """
import pickle, select, sys, time
from itertools import cycle
from fitcheck.analysis import analyze_bytes
files, spent = pickle.load(open("files", "rb")), []
for file in cycle(files):
    analyze_bytes(file)  # so that the timed call finds the processor's caches warm
    began = time.process_time()
    analyze_bytes(file).summary()
    spent.append(time.process_time() - began)
    if select.select([sys.stdin], [], [], 1)[0]:
        break
print(1000 * sum(spent) / len(spent))
"""


class Yardstick:
    ms: float | None = None  # None outside a clone with its history


@contextmanager
def measuring(files: Sequence[bytes]) -> Iterator[Yardstick]:
    """Runs beside the block, on about 3 % of a core. The result is there once the block has ended."""
    yardstick = Yardstick()
    source = subprocess.run(["git", "archive", COMMIT, "fitcheck"], cwd=REPOSITORY, capture_output=True)
    if source.returncode:
        yield yardstick
        return
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "x"], input=source.stdout, cwd=folder, check=True)
        Path(folder, "files").write_bytes(pickle.dumps(list(files)))
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, "-c", MEASURE], cwd=folder, **pipes) as process:
            yield yardstick
            yardstick.ms = float(process.communicate(b"\n")[0])
