"""The codes in a driver's readiness, in words."""

from django.utils.translation import gettext_lazy as _

WARNINGS = {
    "nothing_measured": _("Nothing was measured: this rests on the driver's word"),
    "recording_old": _("The recording is dated long before the check"),
    "recording_reused": _("The recording was already used in another check"),
}
NOT_CLEARED = {
    "unfit": _("A retest alone never clears an unfit verdict"),
    "arrived_late": _("The flag arrived after the later check"),
    "not_fit": _("The retest was not fit either"),
    "too_soon": _("The retest came before the rest was over"),
    "longer_sleep": _("The retest reports more or later sleep than before"),
    "left_out_rating": _("The retest has no own rating"),
    "left_out_sleep": _("The retest leaves out sleep that was reported"),
    "left_out_shift_end": _("The retest is for a shorter shift, or for none"),
    "left_out_reaction": _("The retest has no comparable reaction test"),
    "left_out_recording": _("The retest has no new, comparable recording"),
}
