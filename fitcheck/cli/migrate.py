"""`fitcheck migrate`."""

from argparse import ArgumentParser, Namespace

from fitcheck.cli.startup import start_django


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none."""


def run(args: Namespace) -> int:
    start_django(database="migrate")
    print("The database is up to date.")
    return 0
