"""Starting Django for the commands that need the database."""

import logging
import os
import sys
import time
from typing import TYPE_CHECKING

import django
from django.apps import apps
from django.core.exceptions import ImproperlyConfigured
from django.core.management import call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor

from fitcheck.server.ops import datadir

if TYPE_CHECKING:
    from fitcheck.server.apps.fleets.models import Fleet

logger = logging.getLogger(__name__)

RETRY_S = 2
NO_DATABASE = "Cannot open the database: {}\nCheck DATABASE_URL and FITCHECK_DATA_DIR."


def load_django() -> None:
    if apps.ready:  # a second set-up would close every log handler, and some close their stream
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "fitcheck.settings")
    try:
        django.setup()
    except datadir.WeakKeyError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"Cannot use the data folder: {error}. Set FITCHECK_DATA_DIR to a folder you can write to.")
    except ImproperlyConfigured as error:
        sys.exit(NO_DATABASE.format(error))


def start_django() -> None:
    load_django()
    try:
        connection.ensure_connection()
    except (DatabaseError, ImproperlyConfigured) as error:
        sys.exit(NO_DATABASE.format(error))


def wait_for_database() -> None:
    """For a service, which may be started before its database is up, or before `fitcheck migrate` has run."""
    said = None
    while reason := _not_ready():
        if reason != said:
            logger.warning("Waiting for the database: %s", reason)
        said = reason
        time.sleep(RETRY_S)


def _not_ready() -> str | None:
    try:
        executor = MigrationExecutor(connection)
        behind = executor.migration_plan(executor.loader.graph.leaf_nodes())
    except DatabaseError as error:
        return " ".join(str(error).split())
    except ImproperlyConfigured as error:
        sys.exit(NO_DATABASE.format(error))
    finally:
        connection.close()
    return "it is not set up for this version. Run `fitcheck migrate`." if behind else None


def require_redis(role: str) -> None:
    if not os.environ.get("REDIS_URL"):
        sys.exit(f"A separate {role} needs REDIS_URL. Without it, `fitcheck serve` runs its own {role}.")


def migrate() -> None:
    call_command("migrate", verbosity=0, interactive=False)


def open_fleet(slug: str) -> "Fleet":
    """Start Django on an existing installation and find a fleet in it."""
    if not os.environ.get("DATABASE_URL") and not datadir.database_file().exists():
        sys.exit(
            f"There is no FitCheck database in {datadir.data_dir()}. Run this from the folder "
            "where `fitcheck serve` runs, or set FITCHECK_DATA_DIR."
        )
    start_django()
    from fitcheck.server.apps.fleets.models import Fleet

    try:
        fleets = {fleet.slug: fleet for fleet in Fleet.objects.order_by("slug")}
    except DatabaseError:
        sys.exit("The database is not set up for this version. Run `fitcheck migrate` first.")
    if slug not in fleets:
        sys.exit(f"There is no fleet {slug!r}. Fleets here: {', '.join(fleets) or 'none'}.")
    return fleets[slug]
