from django.db import models
from django.utils.translation import gettext_lazy as _

from fitcheck.server.apps.fleets.models import Fleet, between

# Baselines draw on a driver's latest 60 checks: twelve weeks of working days at one check a day.
SHORTEST_CHECK_DAYS = 90
LONGEST_DAYS = 3650


class Retention(models.Model):
    """How long a fleet keeps health data, from the day it arrived. A fleet without a row has the defaults."""

    fleet = models.OneToOneField(Fleet, models.CASCADE, primary_key=True, related_name="+")
    recording_days = models.PositiveSmallIntegerField(
        _("keep raw recordings for (days)"), default=30, validators=between(1, LONGEST_DAYS)
    )
    check_days = models.PositiveSmallIntegerField(
        _("keep measurements and verdicts for (days)"),
        default=730,
        validators=between(SHORTEST_CHECK_DAYS, LONGEST_DAYS),
    )

    def __str__(self) -> str:
        return str(self.pk)

    @classmethod
    def of(cls, fleet: Fleet) -> "Retention":
        return cls.objects.filter(fleet=fleet).first() or cls(fleet=fleet)
