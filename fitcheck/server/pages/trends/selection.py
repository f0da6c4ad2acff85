"""Which checks a page or an export is about: some depots, and some days by each depot's own clock."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import reduce
from operator import or_
from typing import Any
from uuid import UUID

from django import forms
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.models import Check
from fitcheck.server.apps.fleets.models import Depot
from fitcheck.server.pages.periods import PeriodForm, day_field

USUAL_DAYS = 28  # whole weeks, so that each weekday counts as often as the others


@dataclass(frozen=True)
class Selection:
    depots: tuple[Depot, ...]
    first_day: date
    last_day: date

    def checks(self) -> QuerySet[Check]:
        by_zone: dict[str, list[Depot]] = {}
        for depot in self.depots:
            by_zone.setdefault(depot.time_zone, []).append(depot)
        spans = (Q(depot__in=depots) & self._days_at(depots[0]) for depots in by_zone.values())
        return Check.objects.filter(reduce(or_, spans, Q(pk__in=[]))).order_by()

    def _days_at(self, depot: Depot) -> Q:
        start = datetime.combine(self.first_day, time.min, depot.zone)
        end = datetime.combine(self.last_day + timedelta(days=1), time.min, depot.zone)
        return Q(at__gte=start, at__lt=end)


class SelectionForm(PeriodForm):
    """What the address leaves out is filled in: every depot, and the last four weeks."""

    start = day_field(_("From"))
    end = day_field(_("To"))
    depot = forms.TypedChoiceField(
        label=_("Depot"),
        coerce=UUID,
        required=False,
        error_messages={"invalid_choice": _("Choose one of your depots.")},
    )

    def __init__(self, depots: list[Depot], query: Mapping[str, Any]) -> None:
        self.depots = depots
        # Today in the depot that is furthest ahead, so that no depot's newest checks are left out.
        self.today = max(
            (timezone.localdate(timezone=depot.zone) for depot in depots), default=timezone.localdate()
        )
        usual = {"start": self.start_of_last(USUAL_DAYS), "end": self.today.isoformat(), "depot": ""}
        super().__init__({name: query.get(name) or value for name, value in usual.items()})
        choices = [("", _("All your depots")), *((depot.pk, depot.name) for depot in depots)]
        self.fields["depot"].choices = choices  # type: ignore[attr-defined]

    def start_of_last(self, days: int) -> str:
        return (self.today - timedelta(days=days - 1)).isoformat()

    def selection(self) -> Selection:
        given = self.cleaned_data
        depots = tuple(depot for depot in self.depots if given["depot"] in ("", depot.pk))
        return Selection(depots, given["start"], given["end"])
