"""What a driver can do about their tracker. Only linking needs the service to be up."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.checks.readiness import store as readiness
from fitcheck.server.apps.checks.trackers import forget_tracker, set_tracker_declined
from fitcheck.server.apps.connections.clients import opened_for_page
from fitcheck.server.apps.connections.models import Connection, Revocation, Service, TrackerLink
from fitcheck.server.apps.connections.queue import revocations, trackers
from fitcheck.server.apps.connections.services.open_wearables import OpenWearables
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.jobs.broker import enqueue


def tracker_service(driver: Driver) -> Connection | None:
    return Connection.objects.filter(fleet=driver.fleet_id, service=Service.OPEN_WEARABLES).first()


def link(driver: Driver, provider: str, back_to: str) -> str:
    """Returns the address at which the driver consents. The link takes the place of any earlier one."""
    connection = tracker_service(driver)
    if not connection or provider not in connection.providers:
        raise RefusedError("provider", _("Choose one of the makes in the list."))
    _refuse_if_declined(driver)
    with opened_for_page(connection, OpenWearables) as client:
        remote_id = client.create_user()
        url = client.consent_url(remote_id, provider, back_to)
    with transaction.atomic():
        for locked in readiness.lock(driver.pk):
            _refuse_if_declined(locked)
            unlink(locked)
            connection.tracker_links.create(
                driver=locked, remote_id=remote_id, provider=provider, due_at=timezone.now()
            )
    return url


@transaction.atomic
def unlink(driver: Driver) -> None:
    """Takes effect here at once. The consent is withdrawn at the service as soon as that answers."""
    readiness.lock(driver.pk)
    if old := TrackerLink.objects.filter(driver=driver.pk).first():
        Revocation.objects.create(
            connection_id=old.connection_id, remote_id=old.remote_id, due_at=timezone.now()
        )
        old.delete()
        forget_tracker(driver)
        enqueue(revocations.task)


@transaction.atomic
def decline(driver: Driver) -> None:
    set_tracker_declined(driver, True)
    unlink(driver)


def sync_soon(driver: Driver) -> None:
    """A link that is waiting out a failure keeps waiting."""
    if TrackerLink.objects.filter(driver=driver.pk, failures=0).update(due_at=timezone.now()):
        enqueue(trackers.task)


def _refuse_if_declined(driver: Driver) -> None:
    if driver.tracker_declined_at:
        raise RefusedError("provider", _("You have declined trackers. Allow them first."))
