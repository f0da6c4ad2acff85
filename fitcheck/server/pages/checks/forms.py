import uuid
from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from fitcheck.recordings import Hints
from fitcheck.server.apps.checks.intake import Submission
from fitcheck.server.apps.checks.models import Action, BaselineAction, Kind
from fitcheck.server.apps.checks.scale import KSS_WORDINGS
from fitcheck.server.apps.checks.uploads import read_upload
from fitcheck.server.apps.fleets.models import Driver, validate_visible


class UploadForm(forms.Form):
    token = forms.UUIDField(required=False, initial=uuid.uuid4, widget=forms.HiddenInput)
    recording = forms.FileField(
        label=_("Recording"),
        allow_empty_file=True,
        help_text=_("About two minutes of ECG, pulse wave (PPG) or beat intervals (RR), seated and still."),
        error_messages={"required": _("Choose the file that holds your recording.")},
    )
    kind = forms.ChoiceField(label=_("When"), choices=Kind.choices, required=False)
    kss = forms.TypedChoiceField(
        label=_("How sleepy do you feel right now?"),
        choices=[("", _("No rating")), *((step, f"{step}: {words}") for step, words in KSS_WORDINGS.items())],
        coerce=int,
        required=False,
    )
    rate_hz = forms.FloatField(label=_("Sample rate (Hz)"), required=False, min_value=1, max_value=100_000)
    signal = forms.ChoiceField(
        label=_("Signal"),
        choices=[("", _("As the file says")), ("ecg", "ECG"), ("ppg", "PPG"), ("rr", "RR")],
        required=False,
    )
    channel = forms.CharField(label=_("Channel (name or number)"), required=False, max_length=100)

    def submission(self) -> Submission:
        given = self.cleaned_data
        hints = Hints(given["rate_hz"], given["signal"] or None, given["channel"] or None)
        return Submission(given, read_upload(given["recording"]), hints)


CONSEQUENCES = {
    Action.CLEARED: "May drive while this check holds. Closes the flags up to this check.",
    Action.REST_AND_RETEST: "May drive after a rest and a fit retest.",
    Action.STOOD_DOWN: "May not drive, even after a fit retest.",
}


def _explained_actions() -> list[tuple[str, str]]:
    markup = "<span><strong>{}</strong> <small>{}</small></span>"
    return [(action.value, format_html(markup, action.label, CONSEQUENCES[action])) for action in Action]


class DecisionForm(forms.Form):
    action = forms.ChoiceField(
        label="Your decision",
        choices=_explained_actions,
        widget=forms.RadioSelect,
        error_messages={"required": "Choose one of the three."},
    )
    reason = forms.CharField(
        label="Reason",
        required=False,
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Needed to clear a flag or a stand-down. The driver can read it.",
    )


class CommentForm(forms.Form):
    text = forms.CharField(
        label=_("Add a comment"),
        validators=[validate_visible],
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text=_("Managers can read it, so leave out health details that you want kept private."),
        error_messages={"required": _("Write your comment first.")},
    )


class BaselineChangeForm(forms.Form):
    action = forms.ChoiceField(label=_("Change"), choices=BaselineAction.choices, widget=forms.RadioSelect)
    reason = forms.CharField(
        label="Reason",
        validators=[validate_visible],
        max_length=2000,
        widget=forms.Textarea(attrs={"rows": 2}),
        help_text="Only the driver and health reviewers can read it.",
    )

    def __init__(self, driver: Driver, data: Mapping[str, Any] | None = None) -> None:
        super().__init__(data, auto_id="baseline_%s")
        in_force = BaselineAction.EXEMPT if driver.heart_exempt else BaselineAction.END_EXEMPTION
        self.fields["action"].choices = [  # type: ignore[attr-defined]
            choice for choice in BaselineAction.choices if choice[0] != in_force
        ]
