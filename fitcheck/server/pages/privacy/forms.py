from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.accounts.usernames import folded
from fitcheck.server.apps.fleets.models import Driver, User
from fitcheck.server.apps.privacy.models import LONGEST_DAYS, SHORTEST_CHECK_DAYS, Retention


class RetentionForm(forms.ModelForm):
    class Meta:
        model = Retention
        fields = ["recording_days", "check_days"]
        help_texts = {
            "recording_days": _("The uploaded files. Verdicts and baselines do not need them."),
            "check_days": _("With decisions and comments. At least 90, as baselines are drawn from them."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["recording_days"].widget.attrs.update(min=1, max=LONGEST_DAYS)
        self.fields["check_days"].widget.attrs.update(min=SHORTEST_CHECK_DAYS, max=LONGEST_DAYS)

    def clean(self) -> dict[str, Any]:
        super().clean()
        days = self.cleaned_data
        if not self.errors and days["recording_days"] > days["check_days"] >= SHORTEST_CHECK_DAYS:
            self.add_error("recording_days", _("A recording cannot be kept for longer than its verdict."))
        return days

    @property
    def shortens(self) -> bool:
        return any(self.cleaned_data[name] < self.initial[name] for name in self.changed_data)


class EraseForm(forms.Form):
    staff_number = forms.CharField(
        label=_("To confirm, type the staff number"), widget=forms.TextInput({"autocomplete": "off"})
    )

    def __init__(self, driver: Driver, *args: Any) -> None:
        super().__init__(*args)
        self.driver = driver

    def clean_staff_number(self) -> str:
        typed: str = self.cleaned_data["staff_number"]
        # A page shows a run of spaces as one.
        if typed.split() != self.driver.external_id.split():
            raise ValidationError(_("That is not this driver's staff number. Nothing was erased."))
        return typed


class EraseStaffForm(forms.Form):
    keep_name = forms.BooleanField(
        label=_("Keep their name on these records"),
        help_text=_("Only if you must be able to show who decided. It cannot be removed later."),
        required=False,
    )
    username = forms.CharField(
        label=_("To confirm, type the user name"), widget=forms.TextInput({"autocomplete": "off"})
    )

    def __init__(self, person: User, *args: Any) -> None:
        super().__init__(*args)
        self.person = person

    def clean_username(self) -> str:
        typed: str = self.cleaned_data["username"]
        if folded(typed) != folded(self.person.username):
            raise ValidationError(_("That is not this person's user name. Nothing was erased."))
        return typed
