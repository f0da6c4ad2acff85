"""Fit and evaluate every model on a file of cases, and write the report. Needs no database."""

import json
import signal
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from fitcheck.cli.cases import Line, UnreadableFileError, awaits_measuring, measured, read_lines
from fitcheck.cli.model_options import add_model_options, read_model_options
from fitcheck.cli.output import print_error
from fitcheck.sleepiness import Case
from fitcheck.text import printable
from fitcheck.training.methods import METHODS
from fitcheck.training.report import HTML_FILE, write_report
from fitcheck.training.results import Result, Skipped
from fitcheck.training.run import CORES, PROCESSES, run_methods
from fitcheck.training.table import build_table

Show = Callable[[int, str], None]

# How far along each stage starts, in per cent.
FEATURES_AT, METHODS_AT, REPORT_AT = 15, 20, 95
RECORDINGS_PER_MESSAGE = 100


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("cases", type=Path, metavar="CASES.jsonl", help="one case of JSON per line")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder for the report")
    add_model_options(parser)
    parser.add_argument("--json", action="store_true", help="print progress as lines of JSON")


def run(args: Namespace) -> int:
    try:
        model, policy = read_model_options(args)
        lines = read_lines(args.cases)
    except UnreadableFileError as error:
        print_error(str(error))
        return 1
    bad_lines = {line.number: line.error for line in lines if line.error}
    for number, problem in bad_lines.items():
        print_error(f"{args.cases}, line {number}: {problem}")
    if len(bad_lines) == len(lines):
        print_error(f"No line of {args.cases} is a case, so there is nothing to train on.")
        return 1
    try:  # now, and not after minutes of work
        args.out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=args.out).close()
    except OSError as error:
        return _cannot_write(args.out, error)

    show = _show_json if args.json else _show_text
    # Leave by an exception, so that the processes started below are ended too.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        cases = _distinct_cases(lines, args.cases, show)
        show(FEATURES_AT, f"Working out baselines and current estimates for {len(cases):,} cases")
        table = build_table(cases, model, policy)
        outcomes = run_methods(
            METHODS, table, lambda done, text: show(round(METHODS_AT + done * (REPORT_AT - METHODS_AT)), text)
        )
    finally:
        signal.signal(signal.SIGTERM, previous)
    show(REPORT_AT, "Writing the report")
    try:
        write_report(args.out, table, outcomes, bad_lines)
    except OSError as error:
        return _cannot_write(args.out, error)
    show(100, f"Wrote {args.out / HTML_FILE}")
    if not args.json:
        print("\nOn drivers left out:", *(printable(_summary(outcome)) for outcome in outcomes), sep="\n")
    return 1 if bad_lines else 0


def _cannot_write(folder: Path, error: OSError) -> int:
    print_error(f"Cannot write to {folder}: {error.strerror}. Give --out a folder that you may write to.")
    return 1


def _distinct_cases(lines: Sequence[Line], path: Path, show: Show) -> list[Case]:
    """With their recordings measured. Copies count once, as when overlapping exports were joined."""
    distinct: dict[str, tuple[int, Case]] = {}
    for line in lines:
        if line.case:
            distinct.setdefault(json.dumps(line.case.to_json(), sort_keys=True), (line.number, line.case))
    cases = dict(distinct.values())
    waiting = {number: case for number, case in cases.items() if awaits_measuring(case)}
    if not waiting:
        return list(cases.values())
    pool = ProcessPoolExecutor(CORES, PROCESSES)
    try:
        results = pool.map(partial(measured, folder=path.parent), waiting.values())
        for done, number in enumerate(waiting):
            if done % RECORDINGS_PER_MESSAGE == 0:
                show(
                    FEATURES_AT * done // len(waiting),
                    f"Measuring recording {done + 1:,} of {len(waiting):,}",
                )
            cases[number] = next(results)
            if (found := cases[number].measurements) and found.status == "unreadable":
                print_error(f"{path}, line {number}: the case is used without its recording. {found.message}")
    finally:
        pool.shutdown(cancel_futures=True)
    return list(cases.values())


def _show_json(percent: int, message: str) -> None:
    print(json.dumps({"percent": percent, "message": message}), flush=True)


def _show_text(percent: int, message: str) -> None:
    print(printable(f"{percent:3} %  {message}"), flush=True)


def _summary(outcome: Result | Skipped) -> str:
    if isinstance(outcome, Skipped):
        return f"  {outcome.name}: skipped. {outcome.reason}"
    parts = [
        f"{measure.upper()} {own.value:.2f} (mean {mean.value:.2f}, current {current.value:.2f})"
        for measure in ("rmse", "auc")
        if (own := getattr(outcome.scores, measure))
        and (mean := getattr(outcome.mean, measure))
        and (current := getattr(outcome.current, measure))
    ]
    return f"  {outcome.name}: {', '.join(parts) or 'no figure can be given'}"
