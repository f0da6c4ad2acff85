"""The jobs of tracker links: reading one driver's sleep, and withdrawing one consent."""

import hashlib
from datetime import timedelta

from django.db import transaction
from django.utils import timezone

from fitcheck.server.apps.checks.trackers import store_tracker
from fitcheck.server.apps.connections import wear
from fitcheck.server.apps.connections.clients import opened
from fitcheck.server.apps.connections.models import Revocation, TrackerLink
from fitcheck.server.apps.connections.queue import revocations, trackers
from fitcheck.server.apps.connections.services.http import RateLimitError, ServiceError, UnreachableError
from fitcheck.server.apps.connections.services.open_wearables import OpenWearables
from fitcheck.server.apps.connections.tracker_links import unlink
from fitcheck.server.apps.errors import RefusedError
from fitcheck.sleepiness.sleeps import Span
from fitcheck.sleepiness.tracker import Tracker

EVERY = timedelta(minutes=10)  # shorter than the time from waking to a check
WEAR_EVERY = timedelta(hours=3)  # it takes many pages, so it is read sooner only when the sleeps change
RECENT = timedelta(days=3)  # covers all that a check looks at
MARGIN = timedelta(days=1)  # so that a sleep across either end of the window is listed


def sync_tracker(link: TrackerLink) -> None:
    if not link.driver.active or link.driver.tracker_declined_at:  # a leaver cannot sign in to unlink
        unlink(link.driver)
        return
    try:
        with opened(link.connection, OpenWearables, trackers.http(link)) as client:
            if client.consents(link.remote_id):
                _read(link, client)
            else:
                trackers.succeed(link, EVERY, consented=False)
    except RefusedError:  # declined meanwhile
        unlink(link.driver)
    except ServiceError as error:
        trackers.fail(link, error)
        if isinstance(error, RateLimitError | UnreachableError):  # the other links would meet the same
            link.connection.tracker_links.filter(due_at__lt=link.due_at).update(due_at=link.due_at)


def revoke(revocation: Revocation) -> None:
    try:
        with opened(revocation.connection, OpenWearables, revocations.http(revocation)) as client:
            client.revoke(revocation.remote_id)
    except ServiceError as error:
        revocations.fail(revocation, error)
    else:
        revocations.held(revocation).delete()


def _read(link: TrackerLink, client: OpenWearables) -> None:
    now = timezone.now()
    window = Span(now - RECENT, now)
    sleeps = client.sleeps(link.remote_id, Span(window.start - MARGIN, now + MARGIN))
    digest = hashlib.sha256(repr(sleeps).encode()).hexdigest() if sleeps else ""
    fresh = link.wear_read_at and now - link.wear_read_at < WEAR_EVERY
    if digest == link.sleeps_digest and (fresh or not sleeps):
        trackers.succeed(link, EVERY, consented=True)
        return
    known = wear.settled(sleeps)
    pulses = []
    if known and known.end > window.start:
        pulses = client.pulse_times(link.remote_id, Span(max(known.start, window.start), known.end))
    with transaction.atomic():  # undone if the driver has unlinked meanwhile
        store_tracker(link.driver, Tracker(wear.worn(pulses, sleeps), sleeps), window)
        trackers.succeed(link, EVERY, consented=True, sleeps_digest=digest, wear_read_at=now)
