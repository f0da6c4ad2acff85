"""The upload of shifts, and the choices beside its preview."""

from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.fleets.models import User
from fitcheck.server.pages.office.roster.columns import Layout
from fitcheck.server.pages.office.roster.forms import ColumnsForm, UploadForm
from fitcheck.server.pages.office.roster.sheet import Sheet
from fitcheck.server.pages.planning.importing import columns
from fitcheck.server.pages.planning.importing.cells import Order
from fitcheck.server.pages.planning.importing.plan import Options


class ShiftsUploadForm(UploadForm):
    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(user, *args)
        self.fields["file"].label = _("File of shifts")
        self.fields["encoding"].help_text = _("Change this only if letters look wrong in the preview.")


class ShiftChoicesForm(ColumnsForm):
    labels = {
        "external_id": _("Staff number"),
        "date": _("Date"),
        "start": _("Start"),
        "end": _("End"),
        "end_date": _("End date"),
    }
    option_names = ("order", "replace")
    guess_columns = staticmethod(columns.guess_columns)
    guess_header_row = staticmethod(columns.guess_header_row)
    likeliest_sheet = staticmethod(columns.likeliest_sheet)

    order = forms.ChoiceField(
        label=_("Order of dates"), choices=[("", _("As the file shows")), *Order.choices], required=False
    )
    replace = forms.BooleanField(
        label=_("Cancel a driver's other shifts on their days in the file"), required=False
    )

    def __init__(self, sheets: list[Sheet], posted: QueryDict | None = None) -> None:
        super().__init__(sheets, posted.dict() if posted else {})

    def read_choices(self, layout: Layout) -> None:
        self.options = Options(self.cleaned_data["order"], self.cleaned_data["replace"])
        if "start" not in layout.columns:
            self.add_error("start", _("Choose the column that has the start times."))
