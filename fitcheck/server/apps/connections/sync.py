"""A connection's scheduled sync. Nothing is written from an answer until all of its pages have come."""

from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta

from django.utils import timezone

from fitcheck.server.apps.checks.duties import replace_duties
from fitcheck.server.apps.connections.clients import TELEMATICS, opened
from fitcheck.server.apps.connections.duty_logs import LOOK_BACK, duties_from
from fitcheck.server.apps.connections.models import Connection
from fitcheck.server.apps.connections.queue import connections
from fitcheck.server.apps.connections.services.http import ServiceError
from fitcheck.server.apps.connections.services.interface import Person, Telematics
from fitcheck.server.apps.connections.services.open_wearables import OpenWearables
from fitcheck.sleepiness.sleeps import Span

RosterImport = Callable[[Connection, list[Person]], None]

EVERY, FULL_EVERY = timedelta(minutes=10), timedelta(hours=1)
RECENT = timedelta(days=3)  # covers all that a check looks at
LATE = timedelta(days=8)  # drivers' devices hold, and let them edit, a week and a day


def sync_connection(connection: Connection, import_roster: RosterImport) -> None:
    """The roster's rules belong to the import page, a layer above, so the task hands them in."""
    try:
        if connection.is_telematics:
            _sync_telematics(connection, import_roster)
        else:
            with opened(connection, OpenWearables, connections.http(connection)) as client:
                client.test()
                connections.succeed(connection, FULL_EVERY, providers=client.providers())
    except ServiceError as error:
        connections.fail(connection, error)


def _sync_telematics(connection: Connection, import_roster: RosterImport) -> None:
    now = timezone.now()
    full = not connection.full_sync_at or now - connection.full_sync_at >= FULL_EVERY
    with opened(connection, TELEMATICS[connection.service], connections.http(connection)) as client:
        if full:
            people = client.people()
            connections.renew(connection)
            import_roster(connection, people)
        _sync_duties(connection, client, Span(now - (LATE if full else RECENT), now))
    connections.succeed(connection, EVERY, full_sync_at=now if full else connection.full_sync_at)


def _sync_duties(connection: Connection, client: Telematics, window: Span) -> None:
    logs = defaultdict(list)
    for log in client.logs(Span(window.start - LOOK_BACK, window.end)):
        logs[log.remote_id].append(log)
    connections.renew(connection)  # stops here if the connection was changed or removed meanwhile
    for link in list(connection.driver_links.select_related("driver")):
        connections.keep(connection)
        replace_duties(link.driver, connection.service, window, duties_from(logs[link.remote_id], window.end))
