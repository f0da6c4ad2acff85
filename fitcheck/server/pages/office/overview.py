"""The fleet's first page: what is left to set up, and how the server is doing."""

from django import forms
from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from fitcheck.server.apps.checks.models import Group, Readiness
from fitcheck.server.apps.fleets.access import depots_for, drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Fleet, Role, Tablet
from fitcheck.server.pages.office import server_status
from fitcheck.server.pages.office.editing import posted


class NameForm(forms.ModelForm):
    class Meta:
        model = Fleet
        fields = ["name"]


def is_set_up(fleet: Fleet) -> bool:
    """Whether it has drivers, a saved policy, and a way for their checks to arrive."""
    if fleet.is_demo:
        return True
    drivers = fleet.drivers.filter(active=True)
    paired = Tablet.objects.filter(depot__fleet=fleet, paired_at__isnull=False, revoked_at=None)
    at_a_tablet = paired.exists() and drivers.exclude(pin_hash="").exists()
    return bool(fleet.policy_settings) and drivers.exists() and (at_a_tablet or fleet.checks.exists())


@require_http_methods(["GET", "POST"])
def overview(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    # A separate instance, since a form writes even an invalid name into its instance.
    form = NameForm(posted(request), instance=Fleet.objects.get(pk=admin.fleet_id))
    if form.is_valid():
        form.instance.save(update_fields=["name"])
        messages.success(request, _("The fleet's name is saved."))
        return redirect("fleet")
    depots = depots_for(admin)
    paired = Tablet.objects.filter(depot__in=depots, paired_at__isnull=False, revoked_at=None)
    managers = admin.fleet.users.filter(role=Role.MANAGER, is_active=True)
    drivers = drivers_for(admin).filter(active=True)
    context = {
        "form": form,
        "is_recommended": admin.fleet.policy == admin.fleet.policy.recommended(),
        "to_decide": Readiness.objects.filter(depot__in=depots, group=Group.DECIDE).count(),
        "depots": depots,
        "drivers": drivers.aggregate(all=Count("pk"), without_pin=Count("pk", filter=Q(pin_hash=""))),
        "without_tablet": depots.exclude(tablets__in=paired),
        "without_manager": depots.exclude(managers__in=managers),
        "has_reviewer": admin.fleet.users.filter(role=Role.REVIEWER, is_active=True).exists(),
        "has_key": admin.fleet.keys.filter(revoked_at=None).exists(),
        "workers": server_status.worker_status(admin.fleet),
        "mail": server_status.mail_status(admin.fleet),
        "backup": server_status.backup_status(),
    }
    return render(request, "office/overview.html", context)
