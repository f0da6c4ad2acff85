"""`fitcheck migrate`."""

from argparse import ArgumentParser, Namespace

from fitcheck.cli.startup import start_django


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--restored",
        action="store_true",
        help="the database was put back without `fitcheck restore`: keep cursors of the change feed safe",
    )


def run(args: Namespace) -> int:
    start_django(database="migrate")
    if args.restored:
        from fitcheck.server.apps.events.restores import skip_ahead

        skip_ahead(restored=True)
        print("The change feed goes on from a higher number than any that it has given out.")
    print("The database is up to date.")
    return 0
