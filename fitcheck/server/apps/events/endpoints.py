"""What an admin or an integrator can do with a fleet's webhooks. None of it touches the network."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from fitcheck.server.apps.audit.log import CODE, Act, Actor, changes, record
from fitcheck.server.apps.encryption import DecryptionError, encrypt
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.events import feed, targets
from fitcheck.server.apps.events.models import Delivery, Endpoint, Event, Secret
from fitcheck.server.apps.events.signing import new_secret
from fitcheck.server.apps.fleets.models import Fleet

MAX_ENDPOINTS = 10  # per fleet; each can keep one thread waiting
OVERLAP = timedelta(hours=24)  # how long a replaced secret still signs
MAX_SECRETS = 5  # each one lengthens a header


@transaction.atomic
def register(
    actor: Actor, fleet: Fleet, url: str, types: list[str], active: bool = True
) -> tuple[Endpoint, str]:
    """The endpoint and its secret."""
    feed.lock(fleet.pk)
    if fleet.webhooks.count() >= MAX_ENDPOINTS:
        message = _("A fleet can have %(most)d webhooks. Delete one first.") % {"most": MAX_ENDPOINTS}
        raise RefusedError("url", message)
    _refuse_duplicate(fleet.webhooks.all(), url)
    endpoint = fleet.webhooks.create(url=url, types=sorted(set(types)), active=active)
    _audit(actor, endpoint, "registered", types=endpoint.types)
    return endpoint, _add_secret(endpoint)


def change(actor: Actor, endpoint: Endpoint, **fields: Any) -> Endpoint:
    """`fields` are any of `url`, `types` and `active`."""
    feed.number_new(endpoint.fleet_id)  # what has happened so far goes out under the old settings
    with _locked(endpoint) as endpoint:
        before, old_url = _settings(endpoint), endpoint.url
        endpoint.url = fields.get("url", endpoint.url)
        endpoint.types = sorted(set(fields.get("types", endpoint.types)))
        endpoint.active = fields.get("active", endpoint.active)
        _refuse_duplicate(endpoint.fleet.webhooks.exclude(pk=endpoint.pk), endpoint.url)
        endpoint.save(update_fields=["url", "types", "active"])
        if (differences := changes(before, _settings(endpoint))) or endpoint.url != old_url:
            _audit(actor, endpoint, "changed", **differences)
    return endpoint


def pause_gone(endpoint: Endpoint) -> None:
    with transaction.atomic():
        if Endpoint.objects.filter(pk=endpoint.pk, url=endpoint.url, active=True).update(active=False):
            _audit(endpoint.fleet, endpoint, "paused_by_receiver")


def remove(actor: Actor, endpoint: Endpoint) -> None:
    with _locked(endpoint) as endpoint:
        _audit(actor, endpoint, "deleted")
        endpoint.delete()


def rotate(actor: Actor, endpoint: Endpoint) -> str:
    with _locked(endpoint):
        endpoint.secrets.filter(expires_at=None).update(expires_at=timezone.now() + OVERLAP)
        kept = list(_readable(endpoint))[: MAX_SECRETS - 1]
        endpoint.secrets.exclude(pk__in=kept).delete()
        _audit(actor, endpoint, "rotated_secret")
        return _add_secret(endpoint)


def _add_secret(endpoint: Endpoint) -> str:
    row, secret = Secret(endpoint=endpoint), new_secret()
    row.encrypted = encrypt({"secret": secret}, row.encryption_purpose)
    row.save()
    return secret


def live_secrets(endpoint: Endpoint) -> QuerySet[Secret]:
    """The newest first."""
    return endpoint.secrets.exclude(expires_at__lte=timezone.now())


def signing_secrets(endpoint: Endpoint) -> list[str]:
    """The live ones that can be read. After a change of the secret key, that may be none."""
    return list(_readable(endpoint).values())


def _readable(endpoint: Endpoint) -> dict[int, str]:
    readable = {}
    for secret in live_secrets(endpoint):
        with suppress(DecryptionError):
            readable[secret.pk] = secret.value
    return readable


def delivery_log(endpoint: Endpoint) -> QuerySet[Delivery]:
    return endpoint.deliveries.select_related("event").prefetch_related("attempts")


def send(endpoint: Endpoint, event: Event | None = None) -> Delivery:
    """Replay an event or, without one, send a test. One that is still waiting is brought forward."""
    feed.number_new(endpoint.fleet_id)
    with _locked(endpoint):
        feed.wake_sender(endpoint.fleet_id)
        waiting = endpoint.deliveries.filter(event=event, due_at__isnull=False)
        waiting.update(due_at=timezone.now())
        return waiting.first() or endpoint.deliveries.create(event=event)


@contextmanager
def _locked(endpoint: Endpoint) -> Iterator[Endpoint]:
    """The endpoint as it is now, in a transaction in which nobody else changes it or claims it."""
    with transaction.atomic():
        feed.lock(endpoint.fleet_id)
        yield get_object_or_404(Endpoint.objects.select_for_update(), pk=endpoint.pk)


def _refuse_duplicate(others: QuerySet[Endpoint], url: str) -> None:
    # This also keeps a reload from making a second secret that nobody knows of.
    if others.filter(url=url).exists():
        raise RefusedError("url", _("A webhook with this address exists."), "duplicate")


def _settings(endpoint: Endpoint) -> dict[str, Any]:
    return {"types": endpoint.types, "active": endpoint.active}


def _audit(actor: Actor, endpoint: Endpoint, change: str, **details: Any) -> None:
    host = targets.parse(endpoint.url).host  # and not the path, which may hold a token
    shown = host if CODE.fullmatch(host) else None
    record(actor, Act.CHANGED_WEBHOOK, subject=endpoint, change=change, host=shown, **details)
