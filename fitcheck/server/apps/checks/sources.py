"""What a verdict can rest on, named for people."""

from django.utils.translation import gettext_lazy as _

SOURCE_NAMES = {
    "heart": _("heart recording"),
    "sleep": _("sleep times"),
    "clock": _("time of day"),
    "reaction": _("reaction test"),
    "earlier_ratings": _("earlier ratings"),
    "fleet_model": _("fleet model"),
    "own_rating": _("own rating"),
}
