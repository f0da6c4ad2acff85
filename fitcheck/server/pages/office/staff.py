"""Admins, managers and health reviewers."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_safe

from fitcheck.server.apps.accounts import totp
from fitcheck.server.apps.accounts.models import Identity, IdentityInvitation
from fitcheck.server.apps.accounts.sso.identities import is_linked
from fitcheck.server.apps.accounts.sso.providers import provider_of
from fitcheck.server.apps.fleets.access import depots_for, signed_in
from fitcheck.server.apps.fleets.models import Depot, Role, User
from fitcheck.server.pages.office.editing import posted, set_choices, with_fleet_lock
from fitcheck.server.pages.office.logins import LoginForm, link_page, set_access


class StaffForm(LoginForm):
    role = forms.ChoiceField(
        label=_("Role"),
        widget=forms.RadioSelect,
        choices=[
            (Role.MANAGER, _("Manager: decides on checks at their own depots")),
            (Role.REVIEWER, _("Health reviewer: sees physiology at every depot")),
            (Role.ADMIN, _("Admin: sets the fleet up, and decides at every depot")),
        ],
    )
    depots = forms.ModelMultipleChoiceField(
        Depot.objects.none(),
        label=_("A manager's depots"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )
    active = forms.BooleanField(label=_("Active: may sign in"), required=False)

    class Meta(LoginForm.Meta):
        fields = ["name", "username", "email"]
        help_texts = {"email": _("Optional. Password links and word of a flagged check go here.")}

    def __init__(self, admin: User, person: User, data: Any) -> None:
        super().__init__(data, instance=person, initial={"role": person.role, "active": person.is_active})
        set_choices(self.fields["depots"], depots_for(admin))
        if person._state.adding:
            del self.fields["active"]
        else:
            self.initial["depots"] = list(person.depots.all())

    def clean_depots(self) -> Any:
        depots, role = self.cleaned_data["depots"], self.cleaned_data.get("role")
        if role == Role.MANAGER and not depots and self.data.get("active", self.instance._state.adding):
            raise ValidationError(_("Choose at least one depot, or this manager would see nothing."))
        return depots


def _staff(admin: User) -> QuerySet[User]:
    return admin.fleet.users.exclude(role=Role.DRIVER)


@require_safe
def staff_list(request: HttpRequest) -> HttpResponse:
    staff = _staff(signed_in(request, Role.ADMIN)).order_by("-is_active", "name").prefetch_related("depots")
    linked = Exists(Identity.objects.filter(user=OuterRef("pk")))
    return render(request, "office/staff.html", {"staff": staff.annotate(linked=linked)})


@require_http_methods(["GET", "POST"])
@with_fleet_lock
def edit_staff(request: HttpRequest, user_id: UUID | None = None) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    if user_id:
        person = get_object_or_404(_staff(admin), pk=user_id)
    else:
        person = User(fleet=admin.fleet, role=Role.MANAGER)
    context = {
        "saved_name": person.name,
        "can_sign_in": user_id and person.is_active,
        "can_erase": user_id and person != admin,
        "has_second_factor": user_id and totp.is_on(person),
        "offers_sso": user_id and provider_of(admin.fleet),
        "linked": user_id and is_linked(person),
        "invited": user_id and IdentityInvitation.objects.filter(user=person).exists(),
    }
    form = StaffForm(admin, person, posted(request))
    if form.is_valid():
        given = form.cleaned_data
        try:
            set_access(admin, person, given["role"], given.get("active", True), given["depots"])
        except ValidationError as refusal:
            form.add_error(None, refusal)
        else:
            if not user_id:
                return link_page(request, person)
            messages.success(request, _("%(name)s is saved.") % {"name": person.name})
            return redirect("home" if person == admin and person.role != Role.ADMIN else "staff")
    return render(request, "office/staff_member.html", {**context, "form": form})
