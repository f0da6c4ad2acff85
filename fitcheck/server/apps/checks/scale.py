"""The Karolinska Sleepiness Scale's nine steps, as in Pircher 2023, Table 4."""

from django.utils.translation import gettext_lazy as _

KSS_WORDINGS = {
    1: _("Extremely alert"),
    2: _("Very alert"),
    3: _("Alert"),
    4: _("Rather alert"),
    5: _("Neither alert nor sleepy"),
    6: _("Some signs of sleepiness"),
    7: _("Sleepy, but no effort to keep awake"),
    8: _("Sleepy, some effort to keep awake"),
    9: _("Very sleepy, great effort to keep awake, fighting sleep"),
}
