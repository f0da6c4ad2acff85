"""What an admin can do with a fleet's connections."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.audit.log import CODE, Act, record
from fitcheck.server.apps.connections.clients import client_class, opened_for_page, seal
from fitcheck.server.apps.connections.models import Connection
from fitcheck.server.apps.connections.queue import connections
from fitcheck.server.apps.events import targets
from fitcheck.server.apps.fleets.models import User
from fitcheck.server.apps.fleets.uniqueness import fleet_lock
from fitcheck.server.jobs.broker import enqueue

# A change to one of these can change who is who, or what a sync does to the roster.
NEEDS_PREVIEW = ("url", "options", "imports_roster")


def save(admin: User, service: str, credentials: Mapping[str, str] | None, **fields: Any) -> Connection:
    """Add or change a connection. Without `credentials`, it keeps those that it has."""
    with fleet_lock(admin.fleet):
        stored = admin.fleet.connections.select_for_update().filter(service=service).first()
        connection = stored or Connection(fleet=admin.fleet, service=service)
        changed = {name for name, value in fields.items() if getattr(connection, name) != value}
        for name, value in fields.items():
            setattr(connection, name, value)
        if credentials:
            connection.credentials = seal(connection, credentials)
        if changed.intersection(NEEDS_PREVIEW):
            connection.approved_at, connection.left_out = None, 0
            connection.driver_links.all().delete()
        # Without its lease, a sync that is running under the old settings stops.
        connection.session, connection.lease_until, connection.due_at = "", None, None
        connection.failures, connection.error = 0, ""
        connection.save()
        _audit(admin, connection, "changed" if stored else "added", new_credentials=bool(credentials))
        sync_soon(connection)
    return connection


def test(connection: Connection) -> None:
    """Raises `ServiceError`."""
    with opened_for_page(connection, client_class(connection)) as client:
        client.test()


@transaction.atomic
def approve(admin: User, connection: Connection) -> None:
    connection.approved_at = timezone.now()
    Connection.objects.filter(pk=connection.pk).update(approved_at=connection.approved_at)
    _audit(admin, connection, "approved_roster")
    sync_soon(connection)


def sync_soon(connection: Connection) -> None:
    if not connection.awaits_approval:
        Connection.objects.filter(pk=connection.pk).update(due_at=timezone.now(), full_sync_at=None)
        connection.tracker_links.filter(failures__gt=0).update(due_at=timezone.now())
        enqueue(connections.task)


@transaction.atomic
def remove(admin: User, connection: Connection) -> None:
    """The drivers and duties that came from it stay."""
    _audit(admin, connection, "removed")
    connection.delete()


def _audit(admin: User, connection: Connection, change: str, **details: Any) -> None:
    host = targets.parse(connection.url).host
    details |= {
        "change": change,
        "service": connection.service,
        "host": host if CODE.fullmatch(host) else None,
    }
    record(admin, Act.CHANGED_CONNECTION, subject=connection, **details)
