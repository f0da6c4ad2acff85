"""Who has which log-in, and handing out the link that sets its password."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django import forms
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from fitcheck.server.apps.accounts.last_admin import refuse_if_last_admin
from fitcheck.server.apps.accounts.links import link_days, mail_link, password_path
from fitcheck.server.apps.accounts.usernames import free_username
from fitcheck.server.apps.audit.log import Act, Actor, changes, record
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Depot, Role, User
from fitcheck.server.apps.fleets.uniqueness import lock_fleet
from fitcheck.server.apps.status.mail import has_mail_server
from fitcheck.server.pages.office.editing import is_local, link_to_show


@transaction.atomic
def set_access(by: Actor, person: User, role: str, active: bool, depots: Iterable[Depot] = ()) -> None:
    """Save `person`. Every change to a role, its depots or the right to sign in goes through here."""
    lock_fleet(person.fleet)
    if person == by and role == Role.REVIEWER:
        raise ValidationError(_("You cannot make yourself a health reviewer. Ask another admin."))
    if not (active and role == Role.ADMIN):
        refuse_if_last_admin(person)
    stored = User.objects.filter(pk=person.pk).first()
    before = _access(stored) if stored else {}
    if person._state.adding:
        person.set_unusable_password()
    person.role, person.is_active = role, active
    # Named fields, so that a password set in the meantime is not written over.
    changed = ["username", "name", "email", "role", "is_active"]
    person.save(update_fields=None if person._state.adding else changed)
    person.depots.set(depots if role == Role.MANAGER else ())
    details = changes(before, _access(person))
    # That these changed is logged, since password links go there, but not what they say.
    if stored and (
        new := [name for name in ("username", "email") if getattr(stored, name) != getattr(person, name)]
    ):
        details["new"] = new
    if details:
        _record_login(by, person, **details)


def _access(person: User) -> dict[str, Any]:
    depots = sorted(person.depots.values_list("pk", flat=True)) if person.role == Role.MANAGER else None
    return {"role": person.role, "active": person.is_active, "depots": depots or None}


def _record_login(by: Actor, person: User, **details: Any) -> None:
    record(by, Act.CHANGED_LOGIN, driver=getattr(person, "driver", None), subject=person, **details)


class LoginForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["username", "email"]
        help_texts = {"email": _("Optional. Password links go here.")}

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        return free_username(username, self.instance) if "username" in self.changed_data else username


def link_page(request: HttpRequest, person: User) -> HttpResponse:
    """Mails after the commit, so that a slow mail server holds no lock. The page is rendered after that."""
    _record_login(signed_in(request), person, new=["password_link"])
    link = link_to_show(request, password_path(person))
    context = {
        "person": person,
        "link": link,
        "local": is_local(link),
        "days": link_days(),
        "has_mail_server": has_mail_server(),
    }
    transaction.on_commit(lambda: context.update(mailed=mail_link(person)))
    return TemplateResponse(request, "office/password_link.html", context)


@require_POST
def password_link(request: HttpRequest, user_id: UUID) -> HttpResponse:
    users = signed_in(request, Role.ADMIN).fleet.users
    return link_page(request, get_object_or_404(users, pk=user_id, is_active=True))
