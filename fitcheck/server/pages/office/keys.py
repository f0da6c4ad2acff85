"""The fleet's API keys."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.keys import digest, issue_key, revoke_key
from fitcheck.server.apps.fleets.models import Fleet, Role, validate_visible
from fitcheck.server.apps.fleets.uniqueness import name_taken
from fitcheck.server.pages.office.editing import link_to_show, posted, with_fleet_lock


class KeyForm(forms.Form):
    name = forms.CharField(
        validators=[validate_visible],
        label=_("Name"),
        max_length=200,
        help_text=_("What will use it, such as Dispatch."),
    )
    scopes = forms.MultipleChoiceField(
        label=_("Scopes"),
        initial=["read"],
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Choose at least one scope.")},
        choices=[
            ("read", _("read: drivers, shifts, verdicts and readiness")),
            ("write", _("write: drivers, depots, shifts, checks and decisions")),
            ("health", _("health: physiology too, for a health service only")),
        ],
    )

    def __init__(self, fleet: Fleet, data: Any) -> None:
        super().__init__(data)
        self.fleet = fleet

    def clean_name(self) -> str:
        # This also keeps a reload from making a second key that nobody knows of.
        name: str = self.cleaned_data["name"]
        if name_taken(name, self.fleet.keys.filter(revoked_at=None).values_list("name", flat=True)):
            raise ValidationError(_("A key with this name exists. Revoke it, or choose another name."))
        return name

    def clean_scopes(self) -> list[str]:
        scopes = list(dict.fromkeys(self.cleaned_data["scopes"]))
        if "health" in scopes and "read" not in scopes:
            raise ValidationError(_("The health scope adds to read. Choose read as well."))
        return scopes


@require_http_methods(["GET", "POST"])
@with_fleet_lock
def key_list(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    form = KeyForm(admin.fleet, posted(request))
    if form.is_valid():
        name, scopes = form.cleaned_data["name"], form.cleaned_data["scopes"]
        secret = issue_key(admin.fleet, name, scopes)
        record(admin, Act.ISSUED_KEY, subject=admin.fleet.keys.get(digest=digest(secret)), scopes=scopes)
        shown = {"name": name, "secret": secret, "address": link_to_show(request, "/api/v1/")}
        return render(request, "office/key_made.html", shown)
    keys = sorted(admin.fleet.keys.order_by("-created_at"), key=lambda key: bool(key.revoked_at))
    return render(
        request, "office/keys.html", {"form": form, "keys": keys, "depot": depots_for(admin).first()}
    )


@require_POST
@with_fleet_lock
def revoke(request: HttpRequest, key_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    key = get_object_or_404(admin.fleet.keys, pk=key_id)
    if not key.revoked_at:
        revoke_key(key)
        record(admin, Act.REVOKED_KEY, subject=key)
    messages.success(request, _("%(name)s is revoked.") % {"name": key.name})
    return redirect("keys")
