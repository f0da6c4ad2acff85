"""The `fitcheck` command. Each sub-command is a module, imported only when it is the one asked for."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from fitcheck import __version__

COMMANDS = {
    "setup": "create a fleet, its first depot and its admin",
    "serve": "migrate the database and serve the pages and the API",
    "worker": "assess checks from Redis, beside a separate web process",
    "scheduler": "send the timed jobs to separate workers",
    "migrate": "bring the database up to this version",
    "backup": "copy a running installation into one file",
    "restore": "bring an installation back from a backup",
    "rotate-key": "encrypt stored secrets again, after a change of the secret key",
    "create-key": "print a new API key",
    "analyze": "measure recordings, without a database",
    "replay": "assess a history of checks, without a database",
    "export": "write a fleet's checks as cases, under pseudonyms",
    "train": "fit and evaluate models on a file of cases, without a database",
    "monitor": "find drowsy episodes in a long recording (experimental)",
    "train-monitor": "retrain the drive autoencoder on awake recordings",
}


def main(argv: Sequence[str] | None = None) -> int:
    # The matrices here are tiny: BLAS threads cost more than they save, and take cores from other workers.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    argv = sys.argv[1:] if argv is None else argv
    parser = argparse.ArgumentParser(prog="fitcheck", description="A fit-for-duty check for drivers.")
    parser.add_argument("--version", action="version", version=f"fitcheck {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        if argv and argv[0] == name:
            module = import_module(f"fitcheck.cli.{name.replace('-', '_')}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
