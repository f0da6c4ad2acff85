"""Erasing a staff log-in. What the person did stays, since it is part of the drivers' records."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from fitcheck.server.apps.accounts.last_admin import refuse_if_last_admin
from fitcheck.server.apps.accounts.sessions import end_sessions
from fitcheck.server.apps.accounts.throttle import unlock
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.audit.models import Entry
from fitcheck.server.apps.checks.models import BaselineChange
from fitcheck.server.apps.events.models import Event
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.apps.fleets.uniqueness import fleet_lock
from fitcheck.server.apps.learning.models import Promotion
from fitcheck.server.apps.privacy import secure_delete

ERASED = "Erased log-in"  # as the audit log shows it
SAME_ACT = timedelta(seconds=2)  # an act's audit entry is written straight after its row


def erase_staff(person: User, by: User, *, keep_name: bool = False) -> None:
    """Raises `ValidationError`. The second step, work account and alerts go by cascade."""
    if person == by:
        raise ValidationError(_("You cannot erase your own log-in. Ask another admin."))
    with fleet_lock(by.fleet):
        # Asked under the lock, so that two admins cannot erase each other and leave none.
        if not by.fleet.users.filter(pk=by.pk, role=Role.ADMIN, is_active=True).exists():
            raise ValidationError(_("You are no longer an admin. Nothing was erased."))
        # With the row locked, no new decision can refer to it.
        if not by.fleet.users.select_for_update().filter(pk=person.pk).first():
            return  # another request was quicker
        refuse_if_last_admin(person)
        if not keep_name:
            _remove_name(person)
        record(by, Act.ERASED, subject=person, role=person.role, name_kept=keep_name)
        end_sessions(person)
        unlock(person)  # forgets failed sign-ins
        User.objects.filter(pk=person.pk).delete()
        transaction.on_commit(secure_delete.scrub, robust=True)


def baseline_changes_by(person: User) -> QuerySet[BaselineChange]:
    theirs = _made_by(person, "changed_by", Act.CHANGED_BASELINE, driver_id=OuterRef("driver"))
    return BaselineChange.objects.filter(theirs, driver__fleet=person.fleet_id)


def promotions_by(person: User) -> QuerySet[Promotion]:
    return person.fleet.promotions.filter(_made_by(person, "promoted_by", Act.PROMOTED_MODEL))


def _made_by(person: User, name_column: str, act: Act, **same: Any) -> Q:
    """These rows hold only the name at the time. The audit log tells namesakes apart, and earlier names."""
    entries = Entry.objects.filter(
        fleet_id=person.fleet_id,
        act=act,
        at__gte=OuterRef("created_at"),
        at__lt=OuterRef("created_at") + SAME_ACT,
        **same,
    )
    theirs = Q(Exists(entries.filter(actor_id=person.pk)))
    anothers = Q(Exists(entries.exclude(actor_id=person.pk)))
    has_name = Q(**{name_column: person.name})
    return (theirs & (has_name | ~anothers)) | (has_name & ~anothers)


def _remove_name(person: User) -> None:
    decided = dict(person.decisions.values_list("pk", "decided_by"))
    _remove_from_events(person, {str(key) for key in decided}, set(decided.values()))
    person.decisions.update(decided_by=ERASED)
    baseline_changes_by(person).update(changed_by=ERASED)
    promotions_by(person).update(promoted_by=ERASED)


def _remove_from_events(person: User, decision_ids: Collection[str], names: Collection[str]) -> None:
    """An event's `data` is a decision, or is a readiness that holds one."""
    for name in names:
        named = Q(data__decided_by=name) | Q(data__decision__decided_by=name)
        for key, data in list(person.fleet.events.filter(named).values_list("pk", "data")):
            decision = data.get("decision") or data
            if decision["id"] in decision_ids:
                decision["decided_by"] = ERASED
                Event.objects.filter(pk=key).update(data=data)
