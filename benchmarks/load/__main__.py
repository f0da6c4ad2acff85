"""A shift start on both set-ups, then the pages of a large fleet: `python -m benchmarks.load`.

The exit status is 1 when a check is refused, lost or doubled. A missed time is only printed.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys

os.environ.setdefault("OMP_NUM_THREADS", "1")  # as the product sets it, and before NumPy is loaded

from benchmarks.load import peer, setups, trials
from benchmarks.load.recordings import SETS, recordings
from tests.servers import postgres_programs


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--drivers", type=int, default=1000, help="default: %(default)s")
    parser.add_argument("--seconds", type=float, default=60, help="in which they arrive; default: 60")
    parser.add_argument("--recordings", choices=SETS, default="capnobase", help="default: %(default)s")
    parser.add_argument("--only", choices=("embedded", "large"), help="one set-up alone")
    parser.add_argument("--verdicts-only", action="store_true", help="a webhook without readiness events")
    parser.add_argument("--no-scale", action="store_true", help="leave out `python -m benchmarks.scale`")
    args = parser.parse_args()
    if args.drivers < 2 or not 0 <= args.seconds <= 3600:
        parser.error("give at least 2 drivers, and 0 to 3600 seconds")
    if args.only != "embedded" and not (postgres_programs() and shutil.which("redis-server")):
        parser.error("the large set-up needs PostgreSQL and Redis. Install them, or add `--only embedded`")
    return args


def shift_start(setup: setups.Setup, args: argparse.Namespace) -> list[bool]:
    first = trials.first_checks(setup, args.drivers / max(args.seconds, 1))
    setup.add_webhook(verdicts_only=args.verdicts_only)
    return [first, trials.lone(setup, args.drivers), trials.rush(setup, args.drivers, args.seconds)]


def main() -> int:
    args, whole = arguments(), []
    uploads = recordings(args.recordings)
    size_kb = sum(map(len, uploads.files)) / len(uploads.files) / 1000
    print(f"{os.cpu_count()} CPUs, load {os.getloadavg()[0]:.1f}, Python {platform.python_version()}")
    print(
        f"{len(uploads.files)} recordings ({uploads.origin}): 2 min of ECG and PPG, {size_kb:.0f} kB of CSV"
    )
    print("\n== CPU from file to measurements ==")
    peer.compare(uploads)
    if args.only != "large":
        print("\n== Embedded: fitcheck serve, SQLite ==", flush=True)
        with setups.embedded(args.drivers, uploads) as setup:
            whole += shift_start(setup, args)
    if args.only != "embedded":
        print("\n== Large: gunicorn, PostgreSQL, Redis, Celery workers ==", flush=True)
        with setups.large(args.drivers, uploads) as setup:
            whole += shift_start(setup, args)
            whole += [trials.backlog(setup, args.drivers, workers) for workers in (1, 2)]
    if not args.no_scale:
        print("\n== Pages of a large fleet ==", flush=True)
        whole.append(subprocess.run([sys.executable, "-m", "benchmarks.scale"]).returncode == 0)
    return 0 if all(whole) else 1


if __name__ == "__main__":
    sys.exit(main())
