"""Writing to the audit log. Call it in the transaction of the act, so that both happen or neither."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.db.models import Model
from django.utils import timezone

from fitcheck.server.apps.audit.models import Act, ActorKind, Entry
from fitcheck.server.apps.fleets.models import ApiKey, Driver, Fleet, User

__all__ = ["Act", "Actor", "changes", "record", "record_view"]

Actor = User | ApiKey | Fleet  # a fleet stands for the system acting on it: a command or a scheduled job
CODE = re.compile(r"[a-z0-9_.:+-]{0,253}")  # as long as a host name can be
VIEW_DEDUPE_WINDOW = timedelta(minutes=15)  # looking again this soon is the same view


def record(
    actor: Actor, act: Act, *, driver: Driver | None = None, subject: Model | None = None, **details: Any
) -> Entry:
    """`subject` is the check, log-in, key or other row acted on; only its kind and id are kept.

    An entry cannot be erased, so `details` take numbers, dates, ids and lower-case codes, alone or in
    lists and mappings, and refuse other text. Never pass a health value.
    """
    return Entry.objects.create(
        **_identify(actor, act, driver, subject),
        actor_role=actor.role if isinstance(actor, User) else "",
        details=_safe_details(details),
    )


def record_view(actor: Actor, driver: Driver, subject: Model | None = None) -> None:
    """Record that physiology was shown. Repeats within `VIEW_DEDUPE_WINDOW`, as from polling, count once."""
    same = Entry.objects.filter(**_identify(actor, Act.VIEWED_PHYSIOLOGY, driver, subject))
    if not same.filter(at__gt=timezone.now() - VIEW_DEDUPE_WINDOW).exists():
        record(actor, Act.VIEWED_PHYSIOLOGY, driver=driver, subject=subject)


def changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    """The details `before` and `after`, holding only what differs. Empty when nothing does."""
    changed = [name for name in after if before.get(name) != after[name]]
    if not changed:
        return {}
    return {
        "before": {name: before.get(name) for name in changed},
        "after": {name: after[name] for name in changed},
    }


def _identify(actor: Actor, act: Act, driver: Driver | None, subject: Model | None) -> dict[str, Any]:
    if isinstance(actor, Fleet):
        who = {"fleet_id": actor.pk, "actor_kind": ActorKind.SYSTEM}
    else:
        kind = ActorKind.USER if isinstance(actor, User) else ActorKind.KEY
        who = {"fleet_id": actor.fleet_id, "actor_kind": kind, "actor_id": actor.pk}
    return {
        **who,
        "act": act,
        "driver_id": driver.pk if driver else None,
        "subject_kind": subject._meta.model_name if subject else "",
        "subject_id": str(subject.pk) if subject else "",
    }


def _safe_details(value: Any) -> Any:
    match value:
        case None | int() | float():
            return value
        case UUID():
            return str(value)
        case date():
            return value.isoformat()
        case str() if CODE.fullmatch(value):
            return str(value)
        case list() | tuple():
            return [_safe_details(each) for each in value]
        case Mapping():
            return {_safe_details(name): _safe_details(each) for name, each in value.items()}
    raise ValueError("An audit entry takes numbers, dates, ids and lower-case codes, and no other text.")
