"""The fleet's depots."""

from functools import cache
from uuid import UUID
from zoneinfo import available_timezones

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Depot, Role, languages
from fitcheck.server.apps.fleets.uniqueness import name_taken
from fitcheck.server.pages.office.editing import posted, with_fleet_lock


@cache
def zone_choices() -> list[tuple[str, str]]:
    # The city comes first, so that typing its name finds it in the list.
    labels = {}
    for zone in available_timezones() - {"localtime", "Factory"}:
        region, _slash, city = zone.replace("_", " ").rpartition("/")
        labels[zone] = f"{city} ({region})" if region else city
    return sorted(labels.items(), key=lambda choice: choice[1])


class DepotForm(forms.ModelForm):
    time_zone = forms.ChoiceField(
        label=_("Time zone"),
        choices=zone_choices,
        help_text=_("Drivers' sleep times and the time of day of a check are read in this zone."),
    )
    language = forms.ChoiceField(
        label=_("Drivers' language"),
        required=False,
        choices=[("", _("As the tablet or phone is set")), *languages()],
        help_text=_(
            "For the depot's tablets, and for drivers who have not chosen their own. The translations, the "
            "sleepiness scale's among them, are model-translated and not validated."
        ),
    )

    class Meta:
        model = Depot
        fields = ["name", "time_zone", "language"]

    def clean_name(self) -> str:
        name: str = self.cleaned_data["name"]
        others = self.instance.fleet.depots.exclude(pk=self.instance.pk)
        if "name" in self.changed_data and name_taken(name, others.values_list("name", flat=True)):
            raise ValidationError(_("Another depot has this name."))
        return name


def deletion_blocker(depot: Depot) -> str:
    """Why the depot cannot be deleted, or nothing if it can."""
    if depot.checks.exists():
        return str(_("Checks were taken at this depot, so it cannot be deleted."))
    if depot.drives.exists():
        return str(_("Drives began at this depot, so it cannot be deleted."))
    if depot.drivers.exists():
        return str(_("To delete this depot, first move its drivers, deactivated ones too."))
    if depot.tablets.filter(revoked_at=None).exists():
        return str(_("To delete this depot, first revoke its tablets."))
    if depot.fleet.depots.count() == 1:
        return str(_("The fleet's only depot cannot be deleted."))
    return ""


@require_safe
def depot_list(request: HttpRequest) -> HttpResponse:
    depots = depots_for(signed_in(request, Role.ADMIN)).order_by("name")
    depots = depots.annotate(driver_count=Count("drivers", filter=Q(drivers__active=True)))
    return render(request, "office/depots.html", {"depots": depots})


@require_http_methods(["GET", "POST"])
@with_fleet_lock
def edit_depot(request: HttpRequest, depot_id: UUID | None = None) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    depots = depots_for(admin)
    if depot_id:
        depot = get_object_or_404(depots, pk=depot_id)
    else:
        depot = Depot(fleet=admin.fleet, time_zone=depots.values_list("time_zone", flat=True).last() or "UTC")
    context = {"saved_name": depot.name, "deletion_blocker": depot_id and deletion_blocker(depot)}
    form = DepotForm(posted(request), instance=depot)
    if form.is_valid():
        form.save()
        messages.success(request, _("%(name)s is saved.") % {"name": depot.name})
        return redirect("depots")
    return render(request, "office/depot.html", {**context, "form": form})


@require_POST
@with_fleet_lock
def delete_depot(request: HttpRequest, depot_id: UUID) -> HttpResponse:
    depot = get_object_or_404(depots_for(signed_in(request, Role.ADMIN)), pk=depot_id)
    if reason := deletion_blocker(depot):
        messages.error(request, reason)
    else:
        depot.delete()
        messages.success(request, _("%(name)s is deleted.") % {"name": depot.name})
    return redirect("depots")
