"""Opening a connection's client: the only place where credentials are decrypted."""

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from django.utils.translation import gettext as _

from fitcheck.server.apps.connections.models import Connection, Service
from fitcheck.server.apps.connections.services.geotab import Geotab
from fitcheck.server.apps.connections.services.http import Http, ServiceError
from fitcheck.server.apps.connections.services.interface import Account, Client, Telematics
from fitcheck.server.apps.connections.services.open_wearables import OpenWearables
from fitcheck.server.apps.connections.services.samsara import Samsara
from fitcheck.server.apps.encryption import DecryptionError, decrypt, encrypt

Kind = TypeVar("Kind", bound=Client)

TELEMATICS: dict[str, type[Telematics]] = {Service.SAMSARA: Samsara, Service.GEOTAB: Geotab}
PAGE_DEADLINE_S = 20.0
# Pages that wait for a service that hangs must not use up the web threads, which also take in checks.
_waiting_pages = threading.BoundedSemaphore(2)


def client_class(connection: Connection) -> type[Client]:
    return TELEMATICS.get(connection.service, OpenWearables)


def seal(connection: Connection, secrets: Mapping[str, str]) -> str:
    return encrypt(secrets, connection.encryption_purpose)


@contextmanager
def opened(connection: Connection, kind: type[Kind], http: Http) -> Iterator[Kind]:
    """Never inside a transaction. A new session is kept even if the work fails, as sign-ins are rationed."""
    try:
        credentials = decrypt(connection.credentials, connection.encryption_purpose)
        session = decrypt(connection.session, connection.encryption_purpose) if connection.session else {}
    except DecryptionError:
        raise ServiceError(_("FitCheck's secret key has changed. Enter the credentials again.")) from None
    account = Account(connection.url, connection.options, credentials, dict(session))
    try:
        yield kind(account, http)
    finally:
        if account.session != session:
            connection.session = seal(connection, account.session)
            unchanged = Connection.objects.filter(pk=connection.pk, credentials=connection.credentials)
            unchanged.update(session=connection.session)


@contextmanager
def opened_for_page(connection: Connection, kind: type[Kind]) -> Iterator[Kind]:
    """For the few calls whose answer someone is waiting to see."""
    if not _waiting_pages.acquire(blocking=False):
        raise ServiceError(_("FitCheck is waiting for other answers. Try again in a minute."))
    try:
        with opened(connection, kind, Http(PAGE_DEADLINE_S)) as client:
            yield client
    finally:
        _waiting_pages.release()
