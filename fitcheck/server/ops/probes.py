"""Whether the database and the broker are there."""

import logging
from functools import cache

from django.conf import settings
from django.db import Error, connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from kombu import Connection

from fitcheck.server.jobs.redis_tls import verified

logger = logging.getLogger(__name__)

BROKER_TIMEOUT_S = 0.3  # a prober commonly waits one second, and a silent Redis must not use that up


def database() -> str:
    try:
        return "ok" if is_migrated() else "not_migrated"
    except Error:
        return "unreachable"


def is_migrated() -> bool:
    """Also true of a database that is ahead of this code, as it is while many hosts are being upgraded."""
    return _needed_migrations() <= MigrationRecorder(connection).applied_migrations().keys()


@cache
def _needed_migrations() -> frozenset[tuple[str, str]]:
    return frozenset(MigrationLoader(None).graph.leaf_nodes())


def broker() -> str:
    if not settings.REDIS_URL:
        return "embedded"
    options = {"socket_connect_timeout": BROKER_TIMEOUT_S, "socket_timeout": BROKER_TIMEOUT_S}
    try:
        with Connection(verified(settings.REDIS_URL), transport_options=options) as link:
            link.ensure_connection(max_retries=0)  # it ends in a PING; `connect` would pause and try again
    except Exception as error:  # the client and kombu each have their own family of errors
        logger.warning("Redis failed the probe (%r). Check it, and REDIS_URL.", error)
        return "unreachable"
    return "ok"
