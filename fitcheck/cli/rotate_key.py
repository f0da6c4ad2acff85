"""`fitcheck rotate-key`."""

from argparse import ArgumentParser, Namespace

from django.conf import settings

from fitcheck.cli.startup import open_installation
from fitcheck.server.ops import datadir

STEPS = (
    "First give every process the new key, with the old one in FITCHECK_OLD_SECRET_KEYS or in the data "
    f"folder's file {datadir.OLD_KEYS}. The server may keep running, and this can be run again at any time."
)


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = STEPS


def run(args: Namespace) -> int:
    open_installation()
    from fitcheck.server.apps.privacy import secure_delete
    from fitcheck.server.ops.key_rotation import COLUMNS, encrypt_again

    remedies = []
    for column in COLUMNS:
        done = encrypt_again(column)
        remedies += done.unreadable
        print(
            f"{column.title}: {done.encrypted_again} encrypted again, {done.already_current} already under "
            f"the current key, {len(done.unreadable)} unreadable."
        )
    secure_delete.flush()
    if remedies:
        print(
            "Some were encrypted under a key that is not known here. Add it to FITCHECK_OLD_SECRET_KEYS, "
            "restart, and run this again. If that key is lost:",
            *(f"  {remedy}" for remedy in dict.fromkeys(remedies)),
            sep="\n",
        )
        return 1
    if settings.SECRET_KEY_FALLBACKS:
        print(
            "No stored secret needs an old key now. Remove the old keys in a week, when sessions, password "
            "links and checks waiting on tablets no longer do. Remove a key that has leaked at once."
        )
    else:
        print(f"There is no old key, so nothing was rotated. {STEPS}")
    return 0
