"""A reader that files can trip. It runs in the reader's child process, so it needs no Django.

A recording whose first line is `# hold NAME` or `# hang NAME` stops it until the file NAME.go exists. One
with `# crash NAME` kills it. Each first adds the ids of the process and of its parent to NAME.pids.
"""

import os
import signal
import time
import zlib
from pathlib import Path

from fitcheck.server.apps.checks.reader import measure as real_measure


def measure(deflated, hints):
    data = zlib.decompress(deflated)
    if data.startswith((b"# hold ", b"# hang ", b"# crash ")):
        line, _, data = data.partition(b"\n")
        spring(*line.decode().split()[1:])
    return real_measure(zlib.compress(data), hints)


def spring(trap, name):
    with Path(f"{name}.pids").open("a") as pids:
        print(os.getpid(), os.getppid(), file=pids)
    if trap == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    while not Path(f"{name}.go").exists():
        time.sleep(0.02)
