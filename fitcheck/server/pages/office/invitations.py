"""Log-ins for many drivers at once, each on a slip with a QR code."""

from itertools import count
from typing import Any, NamedTuple

from django import forms
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import SafeString
from django.utils.text import slugify
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods

from fitcheck.server.apps.accounts.links import link_days, password_path
from fitcheck.server.apps.accounts.usernames import find_user
from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.fleets.access import depots_for, drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Depot, Driver, Role, User
from fitcheck.server.apps.fleets.uniqueness import fleet_lock
from fitcheck.server.pages.office.editing import is_local, link_to_show, posted, set_choices
from fitcheck.server.pages.office.logins import set_access
from fitcheck.server.pages.qr_codes import qr_code

MOST_AT_ONCE = 300  # new log-ins, so that one request stays short


class Invitation(NamedTuple):
    driver: Driver
    link: str
    code: SafeString


class InviteForm(forms.Form):
    depot = forms.ModelChoiceField(
        Depot.objects.none(), label=_("Depot"), required=False, empty_label=_("Every depot")
    )
    who = forms.ChoiceField(
        label=_("Invite"),
        initial="new",
        widget=forms.RadioSelect,
        choices=[
            ("new", _("Drivers who have no log-in")),
            ("waiting", _("Drivers who were invited and have not set a password")),
        ],
    )

    def __init__(self, admin: User, data: Any) -> None:
        super().__init__(data)
        self.admin = admin
        set_choices(self.fields["depot"], depots_for(admin))

    def drivers(self) -> QuerySet[Driver]:
        drivers = drivers_for(self.admin).filter(active=True).select_related("depot", "user")
        if depot := self.cleaned_data["depot"]:
            drivers = drivers.filter(depot=depot)
        if self.cleaned_data["who"] == "new":
            drivers = drivers.filter(user=None)
        else:
            waiting = {"user__password__startswith": UNUSABLE_PASSWORD_PREFIX, "user__is_active": True}
            drivers = drivers.filter(user__role=Role.DRIVER, **waiting)
        return drivers.order_by("depot__name", "name")


@require_http_methods(["GET", "POST"])
def invite_drivers(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    form = InviteForm(admin, posted(request))
    if form.is_valid():
        are_new = form.cleaned_data["who"] == "new"
        drivers = list(form.drivers()[: MOST_AT_ONCE if are_new else None])
        logins = [(driver, login) for driver in drivers if (login := _login_for(admin, driver))]
        if invited := [_invitation(request, *each) for each in logins]:
            context = {
                "invited": invited,
                "days": link_days(),
                "local": is_local(invited[0].link),
                "left": form.drivers().count() if are_new else 0,
            }
            return render(request, "office/invite.html", context)
        form.add_error(None, _("There is no such driver there."))
    return render(request, "office/invite.html", {"form": form})


def _login_for(admin: User, driver: Driver) -> User | None:
    """In a transaction of its own, so that checks are stored in between."""
    with fleet_lock(admin.fleet):
        if not drivers_for(admin).filter(pk=driver.pk, user=driver.user).exists():
            return None  # erased, or invited by someone else meanwhile
        if driver.user is None:
            driver.user = User(fleet=admin.fleet, name=driver.name, username=_username(admin, driver))
            set_access(admin, driver.user, Role.DRIVER, active=True)
            driver.save(update_fields=["user"])
        record(admin, Act.CHANGED_LOGIN, driver=driver, subject=driver.user, new=["password_link"])
    return driver.user


def _username(admin: User, driver: Driver) -> str:
    """User names are shared by all fleets, so it begins with the fleet's."""
    base = f"{admin.fleet.slug.lower()}-{slugify(driver.external_id)[:60] or 'driver'}"
    names = (f"{base}-{number}" if number > 1 else base for number in count(1))
    return next(name for name in names if find_user(name) is None)


def _invitation(request: HttpRequest, driver: Driver, login: User) -> Invitation:
    link = link_to_show(request, password_path(login))
    return Invitation(driver, link, qr_code(link))
