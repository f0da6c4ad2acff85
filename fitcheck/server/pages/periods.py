"""What forms that select a period of days share."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

YEARS = range(1970, 3000)  # far from where adding a day or a zone's offset overflows


def day_field(label: Any, *, required: bool = True) -> forms.DateField:
    return forms.DateField(label=label, required=required, widget=forms.DateInput(attrs={"type": "date"}))


class PeriodForm(forms.Form):
    """Validates the `start` and `end` day fields that a subclass declares."""

    def clean(self) -> None:
        for name in ("start", "end"):
            if (day := self.cleaned_data.get(name)) and day.year not in YEARS:
                self.add_error(name, _("Check the year of this date."))
        start, end = self.cleaned_data.get("start"), self.cleaned_data.get("end")
        if start and end and start > end:
            self.add_error("end", _("The period ends before it starts."))
