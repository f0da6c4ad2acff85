"""The fleet's drivers: the list, one driver's details, and their optional log-in."""

from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_safe

from fitcheck.server.apps.audit.log import Act, record
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.access import depots_for, drivers_for, signed_in
from fitcheck.server.apps.fleets.models import Depot, Driver, Role, User
from fitcheck.server.apps.fleets.pins import PIN_FIELDS, set_pin, validate_pin
from fitcheck.server.apps.fleets.uniqueness import by_external_id, check_external_id, with_tablet_number
from fitcheck.server.pages.office.editing import posted, set_choices, with_fleet_lock
from fitcheck.server.pages.office.logins import LoginForm, link_page, set_access
from fitcheck.server.pages.office.roster.columns import plain

PAGE_SIZE = 50


class SearchForm(forms.Form):
    q = forms.CharField(label=_("Name or number"), required=False, widget=forms.SearchInput)
    depot = forms.ModelChoiceField(
        Depot.objects.none(), label=_("Depot"), required=False, empty_label=_("Every depot")
    )
    show = forms.ChoiceField(
        label=_("Show"),
        required=False,
        choices=[
            ("", _("Everyone")),
            ("no_pin", _("Without a PIN")),
            ("locked", _("Locked out")),
            ("inactive", _("Deactivated")),
        ],
    )

    def __init__(self, admin: User, data: Any) -> None:
        super().__init__(data)
        self.admin = admin
        set_choices(self.fields["depot"], depots_for(admin))

    def found(self) -> list[Driver]:
        """Matched and sorted here, since SQLite knows neither accents nor case beyond ASCII."""
        if not self.is_valid():
            return []
        shown = {
            "": Q(),
            "no_pin": Q(active=True, pin_hash=""),
            "locked": Q(pin_locked_until__gt=timezone.now()),
            "inactive": Q(active=False),
        }
        drivers = drivers_for(self.admin).filter(shown[self.cleaned_data["show"]]).select_related("depot")
        if depot := self.cleaned_data["depot"]:
            drivers = drivers.filter(depot=depot)
        words = [plain(word) for word in self.cleaned_data["q"].split()]
        matches = []
        for driver in drivers:
            label = " ".join(map(plain, (driver.name, driver.external_id, driver.badge)))
            if all(word in label for word in words):
                matches.append(driver)
        return sorted(matches, key=lambda driver: (not driver.active, plain(driver.name), driver.external_id))


class DriverForm(forms.ModelForm):
    pin = forms.CharField(
        label=_("New PIN"),
        required=False,
        validators=[validate_pin],
        help_text=_("Four to eight digits. Leave it empty to set none now."),
        widget=forms.TextInput(attrs={"inputmode": "numeric", "autocomplete": "off"}),
    )

    field_order = ["name", "external_id", "depot", "badge", "active", "pin"]

    class Meta:
        model = Driver
        fields = [
            "name",
            "external_id",
            "depot",
            "badge",
            "active",
            "birth_year",
            "sex",
            "height_cm",
            "weight_kg",
        ]
        help_texts = {
            "external_id": _("A dispatch system knows the driver by this."),
            "badge": _("Optional. Without one, the driver gives the staff number at the tablet."),
            "active": _("A deactivated driver cannot take a check or sign in. Their history is kept."),
            "birth_year": _("Optional, as are the next three. They serve to train and to check models."),
        }

    def __init__(self, admin: User, driver: Driver, data: Any) -> None:
        super().__init__(data, instance=driver)
        self.admin = admin
        self.others = drivers_for(admin).exclude(pk=driver.pk)
        set_choices(self.fields["depot"], depots_for(admin))
        if driver._state.adding:
            del self.fields["active"], self.initial["depot"]

    def clean(self) -> None:
        number, badge = self.cleaned_data.get("external_id"), self.cleaned_data.get("badge")
        if not number or not {"external_id", "badge"} & set(self.changed_data):
            return
        if "external_id" in self.changed_data:
            try:
                check_external_id(number, self.others)
            except RefusedError as refusal:
                raise ValidationError({refusal.field: refusal.message}) from refusal
        if other := by_external_id(self.others, number):
            message = _("%(name)s has this staff number.")
            raise ValidationError({"external_id": message % {"name": other.name}})
        given = badge or number
        if other := with_tablet_number(self.others, given).first():
            message = _("%(name)s also gives the number %(number)s at the tablet. Use another badge.")
            raise ValidationError({"badge": message % {"name": other.name, "number": given}})

    def store(self) -> None:
        driver, changed = self.instance, list(self.Meta.fields)
        if pin := self.cleaned_data["pin"]:
            set_pin(driver, pin)
            changed += PIN_FIELDS
        driver.save(update_fields=None if driver._state.adding else changed)
        if pin:
            record(self.admin, Act.CHANGED_LOGIN, driver=driver, new=["pin"])
        if login := driver.user:
            login.name = driver.name
            set_access(
                self.admin,
                login,
                Role.DRIVER,
                driver.active if "active" in self.changed_data else login.is_active,
            )


class DriverLoginForm(LoginForm):
    active = forms.BooleanField(label=_("Active: may sign in"), required=False)


@require_safe
def driver_list(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    search = SearchForm(admin, request.GET)
    context = {
        "search": search,
        "page": Paginator(search.found(), PAGE_SIZE).get_page(request.GET.get("page")),
        "has_drivers": drivers_for(admin).exists(),
        "now": timezone.now(),
    }
    return render(request, "office/drivers.html", context)


@require_http_methods(["GET", "POST"])
@with_fleet_lock
def edit_driver(request: HttpRequest, driver_id: UUID | None = None) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    driver = get_object_or_404(drivers_for(admin), pk=driver_id) if driver_id else Driver(fleet=admin.fleet)
    context = {"saved_name": driver.name, "driver": driver, "now": timezone.now()}
    form = DriverForm(admin, driver, posted(request))
    if form.is_valid():
        form.store()
        messages.success(request, _("%(name)s is saved.") % {"name": driver.name})
        return redirect("drivers")
    return render(request, "office/driver.html", {**context, "form": form})


@require_http_methods(["GET", "POST"])
@with_fleet_lock
def edit_driver_login(request: HttpRequest, driver_id: UUID) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    driver = get_object_or_404(drivers_for(admin), pk=driver_id)
    login = driver.user or User(fleet=admin.fleet, name=driver.name)
    form_class = DriverLoginForm if driver.user else LoginForm
    form = form_class(posted(request), instance=login, initial={"active": login.is_active})
    if not form.is_valid():
        return render(request, "office/driver_login.html", {"form": form, "driver": driver})
    had_login, driver.user = driver.user is not None, login
    set_access(admin, login, Role.DRIVER, form.cleaned_data.get("active", True))
    if had_login:
        messages.success(request, _("The log-in is saved."))
        return redirect("driver-edit", driver.pk)
    driver.save(update_fields=["user"])
    return link_page(request, login)
