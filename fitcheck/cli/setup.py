"""`fitcheck setup`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from zoneinfo import ZoneInfoNotFoundError

from django.core.exceptions import ValidationError
from django.db import DatabaseError, transaction
from tzlocal import get_localzone_name

from fitcheck.cli.startup import migrate, open_fleet, start_django
from fitcheck.server.ops import datadir

QUESTIONS = {
    "fleet": "Short name of the fleet, such as north-haulage",
    "name": "Full name of the fleet",
    "depot": "First depot",
    "time_zone": "The depot's time zone",
    "admin": "The admin's user name",
    "email": "The admin's e-mail (optional)",
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.epilog = "On a terminal, it asks for whatever is not given."
    parser.add_argument("--fleet", metavar="SLUG", help="a short name, such as north-haulage")
    parser.add_argument("--name", help="the fleet's full name; default: from SLUG")
    parser.add_argument("--depot", metavar="NAME", help="default: Main depot")
    parser.add_argument("--time-zone", metavar="ZONE", help="such as Europe/Oslo; default: this machine's")
    parser.add_argument("--admin", metavar="USERNAME", help="default: SLUG-admin")
    parser.add_argument("--email", metavar="ADDRESS", help="the admin's, for a password reset")
    parser.add_argument(
        "--reset-password", metavar="USERNAME", help="create nothing; let this admin in with a new password"
    )


def run(args: Namespace) -> int:
    if args.fleet is None and (args.reset_password or not sys.stdin.isatty()):
        sys.exit("Name the fleet, as in `fitcheck setup --fleet north-haulage`. See --help for the rest.")
    if args.reset_password:
        return _reset_password(args.fleet, args.reset_password)
    start_django()
    from fitcheck.server.apps.accounts.create_fleet import create_fleet

    try:
        migrate()
        answers: dict[str, str] = {}
        for field in QUESTIONS:
            answers[field] = _answer(field, getattr(args, field), _default(field, answers.get("fleet", "")))
        password = create_fleet(answers)
    except DatabaseError as error:
        sys.exit(f"The database refused the fleet, and nothing was created: {error}")
    print(f"Created {answers['name']}, with the depot {answers['depot']} ({answers['time_zone']}).")
    if not os.environ.get("DATABASE_URL"):
        print(f"Data folder: {datadir.data_dir()}")
    _print_login(answers["admin"], password)
    print("Next, run `fitcheck serve` here, sign in and open Fleet.")
    print("For tablets, run it as `fitcheck serve --https --host 0.0.0.0`.")
    return 0


def _answer(field: str, given: str | None, default: str) -> str:
    from fitcheck.server.apps.accounts.create_fleet import clean_answer

    asking = given is None and sys.stdin.isatty()
    while True:
        answer = _ask(field, default) if asking else default if given is None else given
        try:
            return clean_answer(field, answer)
        except ValidationError as error:
            reason = " ".join(error.messages)
            if not asking:
                sys.exit(f"--{field.replace('_', '-')} {answer!r}: {reason} Nothing was created.")
            print(f"  {reason}")


def _ask(field: str, default: str) -> str:
    try:
        return input(QUESTIONS[field] + (f" [{default}]: " if default else ": ")).strip() or default
    except EOFError:
        sys.exit("\nStopped. Nothing was created.")


def _default(field: str, slug: str) -> str:
    if field == "time_zone":
        try:
            return get_localzone_name() or "UTC"
        except (ZoneInfoNotFoundError, ValueError):
            return "UTC"
    name = slug.replace("-", " ").replace("_", " ").title()
    return {"name": name, "depot": "Main depot", "admin": f"{slug}-admin"}.get(field, "")


def _reset_password(slug: str, username: str) -> int:
    fleet = open_fleet(slug)
    from fitcheck.server.apps.accounts import throttle, totp
    from fitcheck.server.apps.accounts.create_fleet import give_new_password
    from fitcheck.server.apps.accounts.usernames import find_user
    from fitcheck.server.apps.audit.log import Act, record
    from fitcheck.server.apps.fleets.models import Role

    admins = fleet.users.filter(role=Role.ADMIN, is_active=True)
    user = find_user(username)
    if user is None or user not in admins:
        names = ", ".join(sorted(admin.username for admin in admins))
        sys.exit(f"{username!r} is not an active admin of this fleet. Its admins: {names}.")
    with transaction.atomic():
        password = give_new_password(user)
        throttle.unlock(user)
        record(fleet, Act.CHANGED_LOGIN, subject=user, change="password_reset")
        if had_second_step := totp.turn_off(user):
            record(fleet, Act.CHANGED_SECOND_FACTOR, subject=user, change="reset")
    _print_login(user.username, password)
    if had_second_step:
        print("Two-step sign-in is now off for this admin. Turn it on again under Your account.")
    return 0


def _print_login(username: str, password: str) -> None:
    print(f"\n  User name: {username}\n  Password:  {password}\n\nThe password is shown only this once.")
