"""Whether drivers may drive."""

from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.decisions import DecisionSerializer
from fitcheck.server.api.lookups import find_or_404
from fitcheck.server.api.views import ApiView
from fitcheck.server.apps.checks.models import Outcome
from fitcheck.server.apps.checks.readiness import State, readiness_for, readiness_of


class ReadinessSerializer(serializers.Serializer[Any]):
    driver = serializers.UUIDField(source="driver.id")
    external_id = serializers.CharField(source="driver.external_id")
    ready = serializers.BooleanField(help_text="Dispatch on this alone.")
    state = serializers.ChoiceField(State.choices)
    check = serializers.UUIDField(source="check.id", allow_null=True, help_text="The latest, valid or not.")
    verdict = serializers.ChoiceField(Outcome.choices, source="verdict.outcome", allow_null=True)
    decision = DecisionSerializer(allow_null=True)
    valid_until = serializers.DateTimeField(allow_null=True)


class DepotReadinessSerializer(serializers.Serializer[Any]):
    results = ReadinessSerializer(many=True)


@extend_schema(tags=["readiness"])
class DriverReadiness(ApiView):
    serializer_class = ReadinessSerializer

    @extend_schema(operation_id="get_driver_readiness", summary="May this driver drive now?")
    def get(self, request: Request, driver: str) -> Response:
        """No check, an expired check or one that is still running is never ready."""
        return Response(
            ReadinessSerializer(readiness_for(find_or_404(self.fleet.drivers.all(), driver))).data
        )


@extend_schema(tags=["readiness"])
class DepotReadiness(ApiView):
    serializer_class = DepotReadinessSerializer

    @extend_schema(operation_id="get_depot_readiness", summary="Who at this depot may drive now?")
    def get(self, request: Request, depot: UUID) -> Response:
        """Every active driver, in one reply."""
        drivers = get_object_or_404(self.fleet.depots, pk=depot).drivers.filter(active=True)
        return Response(
            DepotReadinessSerializer({"results": readiness_of(drivers.order_by("external_id"))}).data
        )
