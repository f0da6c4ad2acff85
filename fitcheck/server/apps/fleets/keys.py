"""Issuing and recognising API keys."""

import hashlib
import secrets
from collections.abc import Iterable
from datetime import timedelta

from django.utils import timezone

from fitcheck.server.apps.fleets.models import ApiKey, Fleet
from fitcheck.server.jobs import sql
from fitcheck.server.jobs.outages import put_off_in_outage

PREFIX = "fitcheck_"  # lets secret scanners, and people, tell what a leaked string is
SHOWN_LENGTH = 15
LAST_USE_STEP = timedelta(minutes=1)  # finer than this would turn every read into a write


def digest(secret: str) -> str:
    # The secret is 256 random bits, so a plain hash is enough, and it outlives a change of SECRET_KEY.
    return hashlib.sha256(secret.encode()).hexdigest()


def issue_key(fleet: Fleet, name: str, scopes: Iterable[str] = ("read", "write")) -> str:
    secret = PREFIX + secrets.token_urlsafe(32)
    fleet.keys.create(name=name, prefix=secret[:SHOWN_LENGTH], digest=digest(secret), scopes=list(scopes))
    return secret


def use_key(secret: str) -> ApiKey | None:
    source = """FROM fleets_apikey JOIN fleets_fleet ON fleets_fleet.id = fleet_id
        WHERE digest = %(digest)s AND revoked_at IS NULL"""
    key: ApiKey | None = next(iter(sql.select((ApiKey, Fleet), source, digest=digest(secret))), None)
    now = timezone.now()
    if key and (key.last_used_at is None or now - key.last_used_at > LAST_USE_STEP):
        with put_off_in_outage("noting the use of a key"):  # dispatch can still read from a full disk
            ApiKey.objects.filter(pk=key.pk).update(last_used_at=now)
    return key


def revoke_key(key: ApiKey) -> None:
    ApiKey.objects.filter(pk=key.pk, revoked_at=None).update(revoked_at=timezone.now())
