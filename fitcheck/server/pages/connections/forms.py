"""One form for each service. A credential is never sent back to the browser."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.connections.models import Connection, Service
from fitcheck.server.apps.events import targets
from fitcheck.server.apps.fleets.models import Depot, Fleet
from fitcheck.server.pages.office.editing import set_choices

MAX_URL_LENGTH = 300
FITS_A_HEADER = RegexValidator(r"\A[!-~]+\Z", _("This holds a space or an unusual letter. Copy it again."))


def _address(initial: str, help_text: Any) -> forms.CharField:
    return forms.CharField(
        label=_("Address"),
        max_length=MAX_URL_LENGTH,
        widget=forms.URLInput,
        initial=initial,
        help_text=help_text,
    )


def _secret(label: Any, help_text: Any = "", **options: Any) -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": "new-password"})
    return forms.CharField(label=label, help_text=help_text, max_length=1000, widget=widget, **options)


class ConnectionForm(forms.Form):
    secrets: tuple[str, ...]
    options: tuple[str, ...] = ()

    def __init__(self, fleet: Fleet, connection: Connection | None, data: QueryDict | None) -> None:
        stored = forms.model_to_dict(connection, ["url", "depot", "imports_roster"]) if connection else {}
        super().__init__(data, initial=stored | (connection.options if connection else {}))
        self.connection = connection
        self.order_fields(["url", *self.secrets, *self.options])
        if "depot" in self.fields:
            set_choices(self.fields["depot"], fleet.depots.all())
        for name in self.secrets if connection else ():
            self.fields[name].required = False
            self.fields[name].help_text = _("Stored, and never shown. Leave it empty to keep it.")

    def clean_url(self) -> str:
        url = str(self.cleaned_data["url"]).rstrip("/")
        try:
            target = targets.parse(url)
        except ValidationError:
            target = None
        if not target or "?" in url or "#" in url:
            raise ValidationError(
                _("Give an address such as https://example.org, with no password or query.")
            )
        if not (target.secure or target.allowed):
            raise ValidationError(
                _("Use https. For http, the host must be in FITCHECK_WEBHOOK_ALLOWED_HOSTS.")
            )
        return url

    def clean(self) -> None:
        # Stored credentials never follow a new address, where whoever typed it could read them.
        moved = self.connection and self.cleaned_data.get("url", self.connection.url) != self.connection.url
        missing = [name for name in self.secrets if not self.cleaned_data.get(name)]
        if moved or len(missing) < len(self.secrets):
            for name in set(missing) - set(self.errors):
                self.add_error(name, _("Enter this again when the address or another credential changes."))

    @property
    def credentials(self) -> dict[str, str]:
        return {name: self.cleaned_data[name] for name in self.secrets if self.cleaned_data[name]}

    @property
    def settings(self) -> dict[str, Any]:
        values = {name: value for name, value in self.cleaned_data.items() if name not in self.secrets}
        options = {name: values.pop(name) for name in self.options}
        return values | {"options": options}


class TelematicsForm(ConnectionForm):
    imports_roster = forms.BooleanField(
        label=_("Add, rename and deactivate drivers"),
        required=False,
        initial=True,
        help_text=_("Without this, only duty logs come in, for the staff numbers that FitCheck has."),
    )
    depot = forms.ModelChoiceField(Depot.objects.none(), label=_("Depot for new drivers"))


class SamsaraForm(TelematicsForm):
    secrets, options = ("token",), ("logs", "staff_number_key")

    url = _address("https://api.samsara.com", _("In Europe, https://api.eu.samsara.com."))
    token = _secret(
        _("API token"),
        _("It needs Read Drivers, and Read ELD Compliance Settings (US) or Read Tachograph (EU)."),
        validators=[FITS_A_HEADER],
    )
    logs = forms.ChoiceField(
        label=_("Duty logs"),
        choices=[("hos", _("US hours of service")), ("tachograph", _("EU tachograph")), ("both", _("Both"))],
    )
    staff_number_key = forms.CharField(
        label=_("External ID that holds the staff number"),
        required=False,
        max_length=100,
        help_text=_("Such as payrollId. If this is empty, the driver's user name is the staff number."),
    )


class GeotabForm(TelematicsForm):
    secrets, options = ("username", "password"), ("database",)

    url = _address("https://my.geotab.com", "")
    username = _secret(_("User name"), _("Of a service account that can see drivers and their duty logs."))
    password = _secret(_("Password"), strip=False)
    database = forms.CharField(label=_("Database"), max_length=100)


class OpenWearablesForm(ConnectionForm):
    secrets = ("key",)

    url = _address("", _("Of your own installation's API, without /api/v1."))
    key = _secret(_("API key"), validators=[FITS_A_HEADER])


FORMS: dict[str, type[ConnectionForm]] = {
    Service.SAMSARA: SamsaraForm,
    Service.GEOTAB: GeotabForm,
    Service.OPEN_WEARABLES: OpenWearablesForm,
}
