"""Time the board, a driver's page and a readiness call at a million checks, and at a tenth of that."""

import argparse
import math
import shutil
import sys
import tempfile
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from benchmarks.scale import inside
from benchmarks.scale.sites import Cost, Site, postgres_in, site

LIMIT_MS, MOST_GROWTH = 200, 2
POLICY_CHANGES = 5
BYTES_PER_DRIVER = 900_000  # in one database, at both sizes
PAGES = {
    "Board, depots of 100": "board",
    "Driver's page": "driver",
    "Driver's page, long history": "veteran",
    "Readiness, long history": "readiness",
}


def main(argv: Sequence[str] | None = None) -> int:
    """The exit status is 1 if a target is missed."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scale", description=__doc__)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the databases here, and reuse them")
    parser.add_argument("--only", choices=["sqlite", "postgresql"])
    parser.add_argument("--drivers", type=int, default=10_000, help="each has 100 checks (default 10000)")
    parser.add_argument("--tries", type=int, default=30, help="of each request (default 30)")
    parser.add_argument("--work", action="store_true", help="also count the work of lists and sweeps")
    args = parser.parse_args(argv)
    if args.drivers < 100 or args.tries < 1:
        parser.error("Give at least 100 drivers and one try.")
    met = True
    for database in [args.only] if args.only else ["sqlite", "postgresql"]:
        with ExitStack() as stack:
            folder = args.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
            folder.mkdir(parents=True, exist_ok=True)
            if not args.keep:
                folder.chmod(0o711)  # PostgreSQL may run as another user
            small, large = _start(stack, folder.resolve(), database, args.drivers)
            print(f"\n{database}: {small.access.checks:,} and {large.access.checks:,} checks")
            met &= compare(small, large, args.tries, work=args.work)
    return 0 if met else 1


def _start(stack: ExitStack, folder: Path, database: str, drivers: int) -> list[Site]:
    needed = drivers * BYTES_PER_DRIVER
    if not (folder / f"{database}-{drivers}").exists() and shutil.disk_usage(folder).free < needed:
        raise SystemExit(f"{folder} needs {needed / 1e9:.0f} GB free. Name another folder with --keep.")
    postgres = stack.enter_context(postgres_in(folder)) if database == "postgresql" else None

    def start(size: int) -> Site:
        return stack.enter_context(site(folder / f"{database}-{size}", size, postgres))

    print(f"Preparing {database}. The first time takes minutes.", file=sys.stderr)
    with ThreadPoolExecutor() as pool:
        return list(pool.map(start, (drivers // 10, drivers)))


def compare(small: Site, large: Site, tries: int, *, work: bool) -> bool:
    print(f"{'Median ms: waited, then CPU':32}" + 2 * f"{'a tenth':>10}{'all':>8}{'growth':>8}", flush=True)
    small.settle()
    large.settle()
    met = [_timed(name, page, small, large, tries) for name, page in PAGES.items()]
    counted = [each.run(inside.work) for each in (small, large)] if work else []
    met += _board_by_depot_size(large, tries)
    if counted:
        print("The database's work: SQLite's steps, or PostgreSQL's rows and index entries")
        for name, at_a_tenth in counted[0].items():
            print(f"{name:32}{at_a_tenth:14,}{counted[1][name]:14,}")
    return all(met)


def _timed(name: str, page: str, small: Site, large: Site, tries: int) -> bool:
    """By turns, so that a busy machine slows both sizes alike."""
    tenth, whole = zip(*((small.ask(page), large.ask(page)) for _ in range(tries)), strict=True)
    return _judged(name, _median(tenth), _median(whole), LIMIT_MS)


def _judged(name: str, before: Cost, after: Cost, limit_ms: float = math.inf) -> bool:
    met = after.wall_ms < limit_ms and after.wall_ms <= MOST_GROWTH * before.wall_ms
    print(_line(name, before, after), " met" if met else " MISSED", flush=True)
    return met


def _line(name: str, tenth: Cost, whole: Cost) -> str:
    pairs = zip(tenth, whole, strict=True)
    return f"{name:32}" + "".join(f"{a:10.0f}{b:8.0f}{b / a if a else math.nan:8.2f}" for a, b in pairs)


def _board_by_depot_size(large: Site, tries: int) -> list[bool]:
    """A depot of 100 against one of all the drivers, in the same database."""
    print(f"{'The board of a depot':32}" + 2 * f"{'of 100':>10}{'of all':>8}{'growth':>8}", flush=True)
    large.run(inside.refresh_readiness)
    small = _looks(large, tries)
    large.run(inside.gather_in_one_depot)
    whole = _looks(large, tries)
    return [_judged(name, small[name], whole[name]) for name in small]


def _looks(site: Site, tries: int) -> dict[str, Cost]:
    site.settle()
    first, later, lapsed = site.ask("board"), [site.ask("board") for _ in range(tries)], []
    for _ in range(POLICY_CHANGES):
        site.run(inside.save_policy)
        lapsed.append(site.ask("board"))
    return {"The first look": first, "Later looks": _median(later), "After a new policy": _median(lapsed)}


def _median(costs: Sequence[Cost]) -> Cost:
    return Cost(*map(median, zip(*costs, strict=True)))


if __name__ == "__main__":
    sys.exit(main())
