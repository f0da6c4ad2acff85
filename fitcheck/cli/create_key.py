"""`fitcheck create-key`."""

import sys
from argparse import ArgumentParser, Namespace

from django.db import transaction

from fitcheck.cli.startup import open_fleet

SCOPES = ("read", "write", "health")
LONGEST_NAME = 200  # ApiKey.name


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--fleet", required=True, metavar="SLUG")
    parser.add_argument("--name", default="Made on the command line", help="as shown in the list of keys")
    parser.add_argument(
        "--scopes", nargs="+", choices=SCOPES, default=["read", "write"], help="default: read write"
    )


def run(args: Namespace) -> int:
    if "health" in args.scopes and "read" not in args.scopes:
        sys.exit("The health scope adds to read. Give both: --scopes read health")
    name = args.name.strip()
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        sys.exit(f"--name takes 1 to {LONGEST_NAME} printable characters.")
    fleet = open_fleet(args.fleet)
    from fitcheck.server.apps.audit.log import Act, record
    from fitcheck.server.apps.fleets.keys import digest, issue_key

    scopes = [scope for scope in SCOPES if scope in args.scopes]
    with transaction.atomic():
        secret = issue_key(fleet, name, scopes)
        record(fleet, Act.ISSUED_KEY, subject=fleet.keys.get(digest=digest(secret)), scopes=scopes)
    print(secret)
    return 0
