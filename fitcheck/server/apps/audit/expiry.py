"""The one way in which entries leave the log: by age, if the operator has set FITCHECK_AUDIT_DAYS.

It is not a fleet's setting, because an admin could then delete the record of their own acts.
"""

from collections.abc import Collection
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from fitcheck.server.apps.audit import triggers
from fitcheck.server.apps.audit.models import Entry


def expired(now: datetime) -> QuerySet[Entry]:
    entries: QuerySet[Entry] = QuerySet(Entry)  # not `Entry.objects`, which refuses to delete
    days = settings.AUDIT_DAYS
    return entries.filter(at__lt=now - timedelta(days=days)) if days else entries.none()


def delete_expired(keys: Collection[int]) -> None:
    """Any of `keys` that has not expired stays."""
    with triggers.allowing_deletion():
        expired(timezone.now()).filter(pk__in=keys).delete()
