"""Handing out PINs. Only hashes are kept, so a PIN is shown on the page that made it and never again."""

import hashlib
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.access import depots_for, drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Depot, Driver, Role, User
from fitcheck.server.apps.fleets.pins import PIN_FIELDS, give_random_pin, pin_salt
from fitcheck.server.apps.fleets.uniqueness import fleet_lock
from fitcheck.server.pages.office.editing import posted, set_choices


class SlipsForm(forms.Form):
    depot = forms.ModelChoiceField(
        Depot.objects.none(), label=_("Depot"), required=False, empty_label=_("Every depot")
    )
    who = forms.ChoiceField(
        label=_("Make a PIN for"),
        initial="missing",
        widget=forms.RadioSelect,
        choices=[
            ("missing", _("Drivers who have none")),
            ("all", _("Every driver. Their present PINs stop working at once.")),
        ],
    )

    def __init__(self, admin: User, data: Any) -> None:
        super().__init__(data)
        self.admin = admin
        set_choices(self.fields["depot"], depots_for(admin))

    def drivers(self) -> QuerySet[Driver]:
        drivers = drivers_for(self.admin).filter(active=True).select_related("depot")
        if depot := self.cleaned_data["depot"]:
            drivers = drivers.filter(depot=depot)
        if self.cleaned_data["who"] == "missing":
            drivers = drivers.filter(pin_hash="")
        return drivers.order_by("depot__name", "name")


def pins_version(admin: User) -> str:
    """A hash of all PINs. The form carries it, so that reloading a printed sheet cannot replace its PINs."""
    hashes = drivers_for(admin).exclude(pin_hash="").values_list("pin_hash", flat=True)
    return hashlib.sha256("".join(sorted(map(pin_salt, hashes))).encode()).hexdigest()


def issue_pins(admin: User, drivers: Sequence[Driver], version: str) -> list[tuple[Driver, str]]:
    """Each driver with a new PIN, or nobody if a PIN has changed since `version`."""
    slips = [(driver, give_random_pin(driver)) for driver in drivers]
    with fleet_lock(admin.fleet):
        if version != pins_version(admin):
            return []
        # An upsert, since bulk_update builds a CASE for each value and holds the lock far longer.
        Driver.objects.bulk_create(
            drivers, update_conflicts=True, unique_fields=["id"], update_fields=PIN_FIELDS
        )
        record(admin, Act.CHANGED_LOGIN, new_pins=len(slips))
    return slips


@require_http_methods(["GET", "POST"])
def pin_slips(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    form = SlipsForm(admin, posted(request))
    if form.is_valid():
        drivers = list(form.drivers())
        if slips := issue_pins(admin, drivers, request.POST.get("version", "")):
            return render(request, "office/pin_slips.html", {"slips": slips})
        stale = _("PINs have changed since this form was opened, so none was made. Send it again to go on.")
        form.add_error(None, stale if drivers else _("No active driver there needs a PIN."))
    missing = drivers_for(admin).filter(active=True, pin_hash="").count()
    return render(
        request, "office/pins.html", {"form": form, "missing": missing, "version": pins_version(admin)}
    )


@require_POST
def unlock_driver(request: HttpRequest, driver_id: UUID) -> HttpResponse:
    driver = get_object_or_404(drivers_for(signed_in(request, Role.ADMIN)), pk=driver_id)
    driver.pin_failures, driver.pin_locked_until = 0, None
    driver.save(update_fields=["pin_failures", "pin_locked_until"])
    messages.success(request, _("%(name)s can try the PIN again.") % {"name": driver.name})
    return redirect("driver-edit", driver.pk)
