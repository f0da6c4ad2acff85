"""Which of a fleet's entries the admin asks for."""

from contextlib import suppress
from datetime import UTC, datetime, time, tzinfo
from typing import Any
from uuid import UUID

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.audit.models import Act, ActorKind, Entry
from fitcheck.server.apps.fleets.models import Fleet, Role
from fitcheck.server.pages.periods import PeriodForm, day_field


class FilterForm(PeriodForm):
    act = forms.ChoiceField(label=_("What"), required=False, choices=[("", _("Everything")), *Act.choices])
    actor = forms.ChoiceField(label=_("Who"), required=False)
    driver = forms.CharField(
        label=_("Driver"),
        required=False,
        max_length=100,
        widget=forms.TextInput(attrs={"placeholder": _("Staff number")}),
    )
    start = day_field(_("From"), required=False)
    end = day_field(_("To"), required=False)

    def __init__(self, fleet: Fleet, query: Any) -> None:
        super().__init__(query)
        self.fleet, self.depot = fleet, fleet.depots.first()
        staff = fleet.users.exclude(role=Role.DRIVER).order_by("name").values_list("pk", "name")
        keys = fleet.keys.order_by("name").values_list("pk", "name")
        groups = [(_("Staff"), list(staff)), (_("API keys"), list(keys))]
        self.fields["actor"].choices = [  # type: ignore[attr-defined]
            ("", _("Anyone")),
            (Role.DRIVER.value, _("Any driver")),
            (ActorKind.SYSTEM.value, _("The system")),
            *(group for group in groups if group[1]),
        ]

    @property
    def zone(self) -> tzinfo:
        """The log is one list for every depot, so it keeps the first depot's clock."""
        return self.depot.zone if self.depot else UTC

    def clean_driver(self) -> UUID | None:
        given = self.cleaned_data["driver"]
        if not given:
            return None
        if driver := self.fleet.drivers.filter(external_id=given).first():
            return driver.pk
        with suppress(ValueError):
            return UUID(given)
        raise ValidationError(_("No driver has this staff number. For an erased driver, give the id."))

    def entries(self) -> QuerySet[Entry]:
        given = self.cleaned_data
        actor_column = {Role.DRIVER: "actor_role", ActorKind.SYSTEM: "actor_kind"}
        wanted = {
            "act": given["act"],
            actor_column.get(given["actor"], "actor_id"): given["actor"],
            "driver_id": given["driver"],
            "at__gte": given["start"] and datetime.combine(given["start"], time.min, self.zone),
            "at__lte": given["end"] and datetime.combine(given["end"], time.max, self.zone),
        }
        conditions = {column: value for column, value in wanted.items() if value}
        return Entry.objects.filter(fleet_id=self.fleet.pk, **conditions)
