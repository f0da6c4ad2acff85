"""`fitcheck worker`."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

from fitcheck.cli.startup import require_redis, start_django
from workers.schedule import QUEUES


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--concurrency", type=_count, metavar="N", help="processes (default: one per core, up to 16)"
    )
    parser.add_argument(
        "--queues",
        nargs="+",
        choices=QUEUES,
        default=QUEUES,
        metavar="Q",
        help="serve only these, of: %(choices)s",
    )
    parser.add_argument(
        "--no-scheduler", action="store_true", help="leave the timed jobs to `fitcheck scheduler`"
    )


def run(args: Namespace) -> int:
    require_redis("worker")
    start_django(database="wait")
    from workers import separate

    print(f"The worker serves: {', '.join(args.queues)}.", flush=True)
    return separate.run(args.queues, args.concurrency, scheduler=not args.no_scheduler)


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number of 1 or more")
    return int(text)
