"""The forecast for a proposed shift."""

from dataclasses import asdict
from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.fields import LocalTimeField, ZonedSerializer, driver_reference
from fitcheck.server.api.lookups import find, named_driver
from fitcheck.server.api.views import ApiView
from fitcheck.server.apps.checks.current_model import current_model
from fitcheck.server.apps.checks.forecasts import forecast_proposal
from fitcheck.server.apps.errors import RefusedError
from fitcheck.sleepiness.shift_forecast import RISKS

NOTICE = "A model's forecast from the roster and likely sleep. It is not validated, and is not a verdict."


class ProposalSerializer(ZonedSerializer):
    driver = driver_reference()
    start = LocalTimeField()
    end = LocalTimeField()
    shift = serializers.CharField(
        max_length=100, required=False, help_text="A planned shift that this one would replace."
    )


class ShiftForecastSerializer(serializers.Serializer[Any]):
    driver = serializers.UUIDField()
    start = serializers.DateTimeField()
    end = serializers.DateTimeField()
    risk = serializers.ChoiceField(RISKS, help_text="`raised` from `caution_p`, and `high` from `unfit_p`.")
    peak_at = serializers.DateTimeField()
    peak_kss = serializers.FloatField()
    p_sleepy = serializers.FloatField(help_text="The chance of a rating of 7 or more, at the peak.")
    sleep_h = serializers.FloatField(help_text="Hours of likely sleep in the night before, or the day.")
    awake_h = serializers.FloatField(help_text="Hours awake at the end.")
    habit_h = serializers.FloatField(allow_null=True, help_text="The driver's usual sleep, if it is known.")
    model_version = serializers.CharField()
    notice = serializers.CharField()


class Forecast(ApiView):
    serializer_class = ShiftForecastSerializer

    @extend_schema(
        operation_id="forecast_shift",
        summary="Score a proposed shift, without storing it",
        description=NOTICE,
        parameters=[ProposalSerializer],
    )
    def get(self, request: Request) -> Response:
        fields = self.validated_query(ProposalSerializer)
        driver, replaces = named_driver(self.fleet, fields["driver"]), None
        if "shift" in fields and not (replaces := find(self.fleet.shifts.all(), fields["shift"])):
            raise RefusedError("shift", "There is no shift with that id or external_id in this fleet.")
        forecast, habit_h = forecast_proposal(driver, fields["start"], fields["end"], replaces)
        about = {"driver": driver.pk, "habit_h": habit_h, "model_version": current_model(self.fleet).version}
        return Response(ShiftForecastSerializer(asdict(forecast) | about | {"notice": NOTICE}).data)
