from django import forms
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.fleets.models import Driver, languages


class LanguageForm(forms.ModelForm):
    language = forms.ChoiceField(
        label=_("Language"),
        required=False,
        choices=[("", _("As my depot or browser")), *languages()],
        help_text=_("It also applies on the depot's tablets."),
    )

    class Meta:
        model = Driver
        fields = ["language"]
