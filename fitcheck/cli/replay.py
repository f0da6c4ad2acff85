"""Assess a history of checks, each on that driver's earlier ones. Needs no database."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from fitcheck.cli.cases import Line, UnreadableFileError, measured, read_lines
from fitcheck.cli.model_options import add_model_options, read_model_options
from fitcheck.cli.output import print_error
from fitcheck.sleepiness import Assessment, assess_all
from fitcheck.text import printable

# The keys that a line holds even when its case is bad.
RESULT_KEYS = ("verdict", "kss_estimate", "kss_low", "kss_high", "p_sleepy")


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("cases", type=Path, metavar="CASES.jsonl", help="one case of JSON per line")
    add_model_options(parser)
    parser.add_argument("--json", action="store_true", help="print one line of JSON per case")


def run(args: Namespace) -> int:
    try:
        model, policy = read_model_options(args)
        lines = read_lines(args.cases)
    except UnreadableFileError as error:
        print_error(str(error))
        return 1

    cases = [measured(line.case, args.cases.parent) for line in lines if line.case]
    results = iter(assess_all(cases, policy, model))
    for line in lines:
        result = next(results) if line.case else None
        if line.error:
            print_error(f"{args.cases}, line {line.number}: {line.error}")
        if args.json:
            print(json.dumps(_for_programs(line, result), allow_nan=False))
        elif result:
            print(printable(_for_people(line, result)))
    return 1 if any(line.error for line in lines) else 0


def _for_programs(line: Line, result: Assessment | None) -> dict[str, Any]:
    heading = {"driver": line.driver, "at": line.at}
    if result:
        return heading | result.to_json() | ({"ignored_keys": line.ignored_keys} if line.ignored_keys else {})
    return (
        heading
        | dict.fromkeys(RESULT_KEYS)
        | {"basis": [], "reasons": [], "line": line.number, "error": line.error}
    )


def _for_people(line: Line, result: Assessment) -> str:
    kss = "no estimate"
    if result.kss_estimate is not None:
        kss = f"KSS {result.kss_estimate:.1f} ({result.kss_low:.1f}-{result.kss_high:.1f})"
    reasons = "; ".join(reason.text.removesuffix(".") for reason in result.reasons)
    if line.ignored_keys:
        reasons += f" (ignored keys: {', '.join(line.ignored_keys)})"
    return f"{line.driver}  {line.at}  {result.verdict:<12}  {kss:<17}  {reasons}"
