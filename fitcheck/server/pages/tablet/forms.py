from dataclasses import replace

from django import forms
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.checks.intake import Submission
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.pages.checks.forms import UploadForm
from fitcheck.server.pages.tablet.visits import Visit


class PairingForm(forms.Form):
    code = forms.CharField(
        label=_("Pairing code"),
        max_length=40,
        help_text=_("An admin finds it under Fleet > Tablets."),
        widget=forms.TextInput(
            attrs={"autocomplete": "off", "autocapitalize": "characters", "spellcheck": "false"}
        ),
    )


class BadgeForm(forms.Form):
    number = forms.CharField(max_length=100)
    pin = forms.CharField(max_length=100)


class AnswersForm(UploadForm):
    """What the guided flow sends. Intake checks the sleeps and reactions, as it does for the API."""

    recording = forms.FileField(required=False, allow_empty_file=True)
    elapsed_s = forms.FloatField(min_value=0, max_value=10**9)
    sleeps = forms.JSONField(required=False)
    shift_end = forms.CharField(required=False)
    reaction_ms = forms.JSONField(required=False)
    false_starts = forms.IntegerField(required=False)
    ppg_source = forms.CharField(required=False)
    during_test = forms.BooleanField(required=False)
    sleep_as_guessed = forms.BooleanField(required=False)
    abandoned = forms.BooleanField(required=False)

    def submission_for(self, visit: Visit) -> Submission:
        if not self.is_valid():
            name, errors = next(iter(self.errors.items()))
            raise RefusedError(name, f"{self[name].label}: {errors[0]}")
        at = visit.time_after(self.cleaned_data["elapsed_s"])
        fields = {**self.cleaned_data, "at": at.isoformat(), "device": visit.device}
        return replace(self.submission(), fields=fields, tablet=visit.tablet)
