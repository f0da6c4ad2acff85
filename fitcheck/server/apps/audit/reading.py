"""Entries as people read them. Names are looked up now, so whoever has been erased has none."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import Count, Max, Q
from django.utils.translation import gettext as _

from fitcheck.server.apps.audit.labels import label
from fitcheck.server.apps.audit.models import Act, ActorKind, Entry
from fitcheck.server.apps.fleets.models import Driver, Fleet, Role, Tablet

ID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


@dataclass(frozen=True)
class Line:
    entry: Entry
    act: str
    actor: str
    role: str
    driver: str
    staff_number: str
    subject: str
    details: list[str]


class Viewer(NamedTuple):
    actor_id: UUID | None
    name: str
    role: str
    times: int
    last_at: datetime


def lines(fleet: Fleet, entries: Iterable[Entry]) -> Iterator[Line]:
    names = _names(fleet, Q())
    drivers = {pk: named for pk, *named in fleet.drivers.values_list("pk", "name", "external_id")}
    acts, erased = dict(Act.choices), [_("Erased driver"), ""]
    for entry in entries:
        driver, number = drivers.get(entry.driver_id, erased) if entry.driver_id else ("", "")
        yield Line(
            entry,
            act=str(acts.get(entry.act, entry.act)),
            actor=_actor(entry.actor_id, names),
            role=_role(entry.actor_kind, entry.actor_role),
            driver=driver,
            staff_number=number,
            subject=names.get(entry.subject_id, ""),
            details=_details(entry.details, names),
        )


def viewers_of(driver: Driver) -> list[Viewer]:
    """Everyone who has viewed or downloaded the driver's physiology, the latest first."""
    views = Entry.objects.filter(driver_id=driver.pk, act__in=(Act.VIEWED_PHYSIOLOGY, Act.DOWNLOADED_DRIVER))
    counted = views.values_list("actor_id", "actor_kind", "actor_role").annotate(Count("id"), last=Max("at"))
    names = _names(driver.fleet, Q(pk__in=views.values("actor_id")))
    return [
        Viewer(actor_id, _actor(actor_id, names), _role(kind, role), times, last_at)
        for actor_id, kind, role, times, last_at in counted.order_by("-last")
    ]


def _names(fleet: Fleet, which: Q) -> dict[str, str]:
    named = (fleet.users, fleet.keys, fleet.depots, Tablet.objects.filter(depot__fleet=fleet))
    return {str(pk): name for rows in named for pk, name in rows.filter(which).values_list("pk", "name")}


def _actor(actor_id: UUID | None, names: Mapping[str, str]) -> str:
    return names.get(str(actor_id), _("Erased log-in")) if actor_id else _("The system")


def _role(kind: str, role: str) -> str:
    if kind == ActorKind.KEY:
        return _("API key")
    return str(Role(role).label) if role else ""


def _details(details: Mapping[str, Any], names: Mapping[str, str]) -> list[str]:
    """Sorted, since PostgreSQL does not keep the order of a mapping."""
    rest = dict(details)
    changed = []
    if isinstance(rest.get("before"), dict) and isinstance(rest.get("after"), dict):
        before, after = rest.pop("before"), rest.pop("after")
        changed = [
            f"{label(name)}: {_words(before.get(name), names)} → {_words(value, names)}"
            for name, value in sorted(after.items())
        ]
    return changed + [f"{label(name)}: {_words(value, names)}" for name, value in sorted(rest.items())]


def _words(value: Any, names: Mapping[str, str]) -> str:
    match value:
        case None | [] | "":
            return _("none")
        case bool():
            return _("yes") if value else _("no")
        case float():
            return str(value).removesuffix(".0")
        case list():
            return ", ".join(_words(each, names) for each in value)
        case dict():
            return ", ".join(_details(value, names))
    return names.get(str(value)) or (
        _("something removed") if ID.fullmatch(str(value)) else label(str(value))
    )
