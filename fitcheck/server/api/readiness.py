"""Whether drivers may drive."""

from typing import Any
from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.decisions import DecisionSerializer
from fitcheck.server.api.lookups import find_or_404
from fitcheck.server.api.views import ApiView
from fitcheck.server.apps.checks.models import Outcome, Readiness, State
from fitcheck.server.apps.checks.readiness.store import readiness_for, readiness_of
from fitcheck.sleepiness import doubts


class OpenFlagSerializer(serializers.Serializer[Any]):
    check = serializers.UUIDField()
    verdict = serializers.ChoiceField(Outcome.choices)
    not_cleared = serializers.ListField(
        child=serializers.CharField(), help_text="Why the latest retest did not clear it."
    )


class ReadinessSerializer(serializers.Serializer[Readiness]):
    driver = serializers.UUIDField(source="driver_id")
    external_id = serializers.CharField()
    depot = serializers.UUIDField(source="depot_id")
    ready = serializers.BooleanField(help_text="Dispatch on this alone.")
    state = serializers.ChoiceField(State.choices)
    check = serializers.UUIDField(source="latest_id", allow_null=True, help_text="The latest, valid or not.")
    verdict = serializers.SerializerMethodField()
    decision = DecisionSerializer(allow_null=True)
    valid_until = serializers.DateTimeField(allow_null=True)
    stood_down_until = serializers.DateTimeField(source="held_until", allow_null=True)
    open_flags = OpenFlagSerializer(many=True, help_text="Those that wait for a person, oldest first.")
    warnings = serializers.ListField(
        child=serializers.CharField(), help_text=f"About the latest check: {', '.join(doubts.CODES)}."
    )

    @extend_schema_field(serializers.ChoiceField(Outcome.choices, allow_null=True))
    def get_verdict(self, row: Readiness) -> str | None:
        return row.outcome or None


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
