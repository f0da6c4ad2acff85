"""The fleet's policy page."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_http_methods, require_POST

from fitcheck.server.apps.audit.log import Act, changes, record
from fitcheck.server.apps.fleets.access import signed_in
from fitcheck.server.apps.fleets.models import Role, User
from fitcheck.server.pages.office.editing import posted, with_fleet_lock
from fitcheck.sleepiness import Policy, PolicyError


class PolicyForm(forms.Form):
    """Its fields are named as the policy's, which does the checking."""

    caution_p = forms.FloatField(
        label=_("Caution from"), help_text=_("The chance, from 0 to 1, that the driver would rate 7 or more.")
    )
    unfit_p = forms.FloatField(label=_("Unfit from"), help_text=_("On the same scale."))
    baseline_kind = forms.ChoiceField(
        label=_("Compare heart recordings with"),
        choices=[
            ("rolling", _("Recent rested checks")),
            ("fixed", _("The first five rested checks")),
            ("dynamic", _("That day's pre-shift check, after a shift")),
            ("none", _("The population")),
        ],
    )
    unfit_sleep_24h = forms.FloatField(
        label=_("Unfit below (hours last night)"), help_text=_("Four or more.")
    )
    caution_sleep_24h = forms.FloatField(label=_("Caution below (hours last night)"))
    caution_sleep_48h = forms.FloatField(label=_("Caution below (hours in 48)"))
    awake_rule = forms.BooleanField(
        label=_("Caution if the shift would leave them much sleepier than a rested driver"), required=False
    )
    required = forms.MultipleChoiceField(
        label=_("Parts that a check must have"),
        choices=[
            ("recording", _("Heart recording")),
            ("sleep", _("Sleep times")),
            ("reaction", _("Reaction test")),
            ("rating", _("Own rating")),
        ],
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    require_measurement = forms.BooleanField(
        label=_("Count a check with no recording and no reaction test as “could not measure”"), required=False
    )
    require_fresh_recording = forms.BooleanField(
        label=_("Count a recording that is days old, or was used before, as “could not measure”"),
        required=False,
    )
    valid_hours = forms.FloatField(label=_("A verdict holds for (hours)"))
    retest_minutes = forms.IntegerField(label=_("Rest before a retest (minutes)"))
    sensors = forms.MultipleChoiceField(
        label=_("Ways to record the heart"),
        choices=[
            ("strap", _("Chest strap")),
            ("armband", _("Polar Verity Sense arm band")),
            ("camera", _("Fingertip on the camera")),
            ("file", _("A file from another device")),
        ],
        help_text=_("With none ticked, the check has no recording."),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )
    reaction_test = forms.ChoiceField(
        label=_("Ask for a reaction test"),
        choices=[
            ("always", _("Always")),
            ("when_needed", _("If learning or borderline, and at random")),
            ("never", _("Never")),
        ],
    )
    record_at_rest = forms.BooleanField(
        label=_("Record at rest, and test reactions afterwards"),
        help_text=_("This makes a check two minutes longer. The camera always works this way."),
        required=False,
    )

    def clean(self) -> dict[str, Any]:
        if not self.errors:
            try:
                self.policy = Policy.from_json(self.cleaned_data)
            except PolicyError as error:
                message = error.message
                for name, field in self.fields.items():
                    if "_" in name:
                        message = message.replace(name, f"“{field.label}”")
                self.add_error(error.field, message)
        return self.cleaned_data

    def sections(self) -> list[tuple[Any, list[forms.BoundField]]]:
        fields = list(self)
        return [
            (_("Estimate"), fields[:3]),
            (_("Sleep"), fields[3:7]),
            (_("The check"), fields[7:12]),
            (_("Measuring"), fields[12:]),
        ]


@require_http_methods(["GET", "POST"])
@with_fleet_lock
def policy_page(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    fleet = admin.fleet
    fleet.refresh_from_db()  # it was read before its lock was taken
    form = PolicyForm(posted(request), initial=fleet.policy.to_json())
    if form.is_valid():
        _save(request, admin, form.policy.recommended() if "recommended" in request.POST else form.policy)
        return redirect("policy")
    return render(
        request,
        "office/policy.html",
        {"form": form, "is_recommended": fleet.policy == fleet.policy.recommended()},
    )


@require_POST
@with_fleet_lock
def adopt_recommended(request: HttpRequest) -> HttpResponse:
    admin = signed_in(request, Role.ADMIN)
    admin.fleet.refresh_from_db()
    _save(request, admin, admin.fleet.policy.recommended())
    return redirect("fleet")


def _save(request: HttpRequest, admin: User, policy: Policy) -> None:
    fleet = admin.fleet
    before = fleet.policy.to_json()
    fleet.policy_settings = policy.to_json()
    fleet.save(update_fields=["policy_settings"])
    if changed := changes(before, fleet.policy_settings):
        record(admin, Act.CHANGED_POLICY, **changed)
    messages.success(request, _("The policy is saved. Verdicts already given do not change."))
