"""Starting Django for the commands that need the database."""

import logging
import os
import sys
import time
from typing import TYPE_CHECKING, Literal

import django
from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection

from fitcheck.server.ops import datadir

if TYPE_CHECKING:
    from fitcheck.server.apps.fleets.models import Fleet

logger = logging.getLogger(__name__)

RETRY_S = 2


def start_django(database: Literal["unused", "connect", "migrate", "wait"] = "connect") -> None:
    """Set Django up and prepare the database, or exit with a message that says what to put right.

    "wait" is for a service, which may start before its database is up or `fitcheck migrate` has run.
    """
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fitcheck.settings")
    try:
        if not apps.ready:  # a second set-up would close every log handler, and some close their stream
            django.setup()
        if database == "wait":
            _wait_for_database()
        elif database != "unused":
            connection.ensure_connection()
    except datadir.WeakKeyError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"Cannot use the data folder: {error}. Set FITCHECK_DATA_DIR to a folder you can write to.")
    except (DatabaseError, ImproperlyConfigured) as error:
        sys.exit(f"Cannot open the database: {error}\nCheck DATABASE_URL and FITCHECK_DATA_DIR.")
    if database == "migrate":
        migrate()


def _wait_for_database() -> None:
    from fitcheck.server.ops.probes import is_migrated

    logged = None
    while True:
        try:
            if is_migrated():
                return
            reason = "it is not set up for this version. Run `fitcheck migrate`."
        except DatabaseError as error:
            reason = " ".join(str(error).split())
        finally:
            connection.close()
        if reason != logged:
            logger.warning("Waiting for the database: %s", reason)
        logged = reason
        time.sleep(RETRY_S)


def require_redis(role: str) -> None:
    if not os.environ.get("REDIS_URL"):
        sys.exit(f"A separate {role} needs REDIS_URL. Without it, `fitcheck serve` runs its own {role}.")


def migrate() -> None:
    from fitcheck.server.apps.events.restores import skip_ahead

    try:
        call_command("migrate", verbosity=0, interactive=False)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    skip_ahead()


def open_installation() -> None:
    """Start Django on a database that exists and is of this version."""
    if not os.environ.get("DATABASE_URL") and not datadir.database_file().exists():
        sys.exit(
            f"There is no FitCheck database in {datadir.data_dir()}. Run this from the folder "
            "where `fitcheck serve` runs, or set FITCHECK_DATA_DIR."
        )
    start_django()
    from fitcheck.server.ops.probes import is_migrated

    if not is_migrated():
        sys.exit("The database is not set up for this version. Run `fitcheck migrate` first.")


def open_fleet(slug: str) -> "Fleet":
    open_installation()
    from fitcheck.server.apps.fleets.models import Fleet

    fleets = {fleet.slug: fleet for fleet in Fleet.objects.order_by("slug")}
    if slug not in fleets:
        sys.exit(f"There is no fleet {slug!r}. Fleets here: {', '.join(fleets) or 'none'}.")
    return fleets[slug]
