"""`fitcheck scheduler`."""

from argparse import ArgumentParser, Namespace

from fitcheck.cli.startup import require_redis, start_django


def add_arguments(parser: ArgumentParser) -> None:
    """It takes none."""


def run(args: Namespace) -> int:
    require_redis("scheduler")
    start_django(database="unused")
    from workers.app import app

    print("The scheduler is running.", flush=True)
    app.Beat(quiet=True, redirect_stdouts=False).run()
    return 0
