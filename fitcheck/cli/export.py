"""`fitcheck export`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from fitcheck.cli.output import write_out
from fitcheck.cli.startup import open_fleet


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--fleet", required=True, metavar="SLUG")
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: the standard output")


def run(args: Namespace) -> int:
    fleet = open_fleet(args.fleet)
    from fitcheck.server.apps.learning.cases import export_lines

    if fleet.is_demo:
        print("These cases are simulated. A model fitted to them is of no use for people.", file=sys.stderr)
    if args.out is None:
        sys.stdout.writelines(export_lines(fleet))
        return 0
    count = write_out(args.out, export_lines(fleet))
    print(f"Cases written to {args.out}: {count:,}. They are health data.", file=sys.stderr)
    return 0
