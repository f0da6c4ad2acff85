"""The depots' tablets: adding, pairing and revoking them."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from fitcheck.server.apps.accounts import pairing
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Role, Tablet, User
from fitcheck.server.apps.fleets.uniqueness import name_taken
from fitcheck.server.pages.office.editing import posted, set_choices, with_fleet_lock
from fitcheck.server.pages.office.reachability import reachability
from fitcheck.server.pages.qr_codes import qr_code


class TabletForm(forms.ModelForm):
    class Meta:
        model = Tablet
        fields = ["name", "depot", "model"]
        help_texts = {
            "name": _("Where it stands, such as Gate 1."),
            "model": _("Optional. Tablets with the same text here share reaction baselines."),
        }

    def __init__(self, admin: User, tablet: Tablet | None, data: Any) -> None:
        super().__init__(data, instance=tablet)
        set_choices(self.fields["depot"], depots_for(admin))

    def clean(self) -> None:
        name, depot = self.cleaned_data.get("name"), self.cleaned_data.get("depot")
        if name and depot:
            others = depot.tablets.filter(revoked_at=None).exclude(pk=self.instance.pk)
            if name_taken(name, others.values_list("name", flat=True)):
                raise ValidationError({"name": _("Another tablet at this depot has this name.")})


def _tablets(admin: User) -> QuerySet[Tablet]:
    return Tablet.objects.filter(depot__in=depots_for(admin)).select_related("depot")


def _code_page(request: HttpRequest, tablet: Tablet) -> HttpResponse:
    code = pairing.start_pairing(tablet)
    record(signed_in(request), Act.PAIRED_TABLET, subject=tablet, code="issued")
    reach = reachability(request)
    link = reach.origin + pairing.pairing_path(code)
    context = {
        "tablet": tablet,
        "code": code,
        "link": link,
        "reach": reach,
        "typed_address": reach.origin + reverse("tablet"),
        "picture": qr_code(link),
        "authority_picture": reach.authority and qr_code(reach.authority_link),
    }
    return render(request, "office/tablet_code.html", context)


@require_safe
def tablet_list(request: HttpRequest) -> HttpResponse:
    tablets = _tablets(signed_in(request, Role.ADMIN)).order_by("depot__name", "name")
    in_use_first = sorted(tablets, key=lambda tablet: bool(tablet.revoked_at))
    return render(request, "office/tablets.html", {"tablets": in_use_first, "reach": reachability(request)})


@require_http_methods(["GET", "POST"])
@with_fleet_lock
def edit_tablet(request: HttpRequest, tablet_id: UUID | None = None) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    tablet = get_object_or_404(_tablets(admin), pk=tablet_id) if tablet_id else None
    context = {"tablet": tablet, "saved_name": tablet and tablet.name}
    form = TabletForm(admin, tablet, posted(request))
    if not form.is_valid():
        return render(request, "office/tablet.html", {**context, "form": form})
    if tablet is None:
        return _code_page(request, form.save())
    # Only the form's fields, since the device may be pairing at this moment.
    tablet.save(update_fields=TabletForm.Meta.fields)
    messages.success(request, _("%(name)s is saved.") % {"name": tablet.name})
    return redirect("tablets")


@require_POST
@with_fleet_lock
def new_code(request: HttpRequest, tablet_id: UUID) -> HttpResponse:
    return _code_page(request, get_object_or_404(_tablets(signed_in(request, Role.ADMIN)), pk=tablet_id))


@require_POST
@with_fleet_lock
def revoke_tablet(request: HttpRequest, tablet_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    tablet = get_object_or_404(_tablets(admin), pk=tablet_id)
    pairing.revoke(tablet)
    record(admin, Act.REVOKED_TABLET, subject=tablet)
    messages.success(request, _("%(name)s is revoked. A new code pairs it again.") % {"name": tablet.name})
    return redirect("tablets")
