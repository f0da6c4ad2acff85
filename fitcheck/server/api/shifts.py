"""Planned shifts."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.fields import LocalTimeField, ZonedSerializer, driver_reference, with_external_id
from fitcheck.server.api.filters import DriverFilter, MomentFilter
from fitcheck.server.api.idempotency import once
from fitcheck.server.api.lookups import find, find_or_404, named_driver
from fitcheck.server.api.views import ApiView, ListView
from fitcheck.server.apps.checks.models import Shift
from fitcheck.server.apps.checks.shifts import cancel_shift, plan_shift
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.apps.fleets.uniqueness import fleet_lock


class PlanSerializer(ZonedSerializer):
    driver = driver_reference()
    start = LocalTimeField()
    end = LocalTimeField()
    external_id = serializers.CharField(
        max_length=100, required=False, allow_blank=True, help_text="Your own id for the shift."
    )


class ShiftSerializer(serializers.ModelSerializer[Shift]):
    driver = serializers.UUIDField(source="driver_id")
    driver_external_id = serializers.CharField(source="driver.external_id")

    class Meta:
        model = Shift
        fields = ["id", "external_id", "driver", "driver_external_id", "start", "end"]


class ShiftFilters(django_filters.FilterSet):
    driver = DriverFilter()
    depot = django_filters.UUIDFilter("driver__depot_id")
    since = MomentFilter("start", "gte", help_text="Starting at or after this.")
    before = MomentFilter("start", "lt", help_text="Starting before this.")


@extend_schema_view(get=extend_schema(operation_id="list_shifts", summary="List shifts, earliest first"))
class Shifts(ListView):
    queryset = Shift.objects.none()
    serializer_class = ShiftSerializer
    filterset_class = ShiftFilters
    ordering = "start"

    def get_queryset(self) -> QuerySet[Shift]:
        return self.fleet.shifts.select_related("driver")

    @extend_schema(
        operation_id="create_shift",
        summary="Plan a shift",
        request=PlanSerializer,
        responses={201: ShiftSerializer},
    )
    def post(self, request: Request) -> Response:
        fields = self.validated_body(PlanSerializer)
        return once(request, lambda: _planned(self.fleet, fields))


class OneShift(ApiView):
    serializer_class = ShiftSerializer

    @extend_schema(operation_id="get_shift", summary="Read a shift")
    def get(self, request: Request, shift: str) -> Response:
        return Response(ShiftSerializer(find_or_404(self.fleet.shifts.all(), shift)).data)

    @extend_schema(
        operation_id="upsert_shift",
        summary="Plan or move a shift by your own id",
        request=PlanSerializer,
        responses={200: ShiftSerializer, 201: ShiftSerializer},
    )
    def put(self, request: Request, shift: str) -> Response:
        fields = self.validated_body(PlanSerializer)
        with fleet_lock(self.fleet):
            if known := find(self.fleet.shifts.all(), shift):
                return _planned(self.fleet, {"external_id": known.external_id, **fields}, known)
            return _planned(self.fleet, with_external_id(fields, shift))

    @extend_schema(operation_id="delete_shift", summary="Cancel a shift")
    def delete(self, request: Request, shift: str) -> Response:
        with fleet_lock(self.fleet):
            cancel_shift(find_or_404(self.fleet.shifts.all(), shift))
        return Response(status=204)


def _planned(fleet: Fleet, fields: dict[str, Any], known: Shift | None = None) -> Response:
    driver = named_driver(fleet, fields["driver"])
    shift = plan_shift(driver, fields["start"], fields["end"], fields.get("external_id", ""), shift=known)
    return Response(ShiftSerializer(shift).data, 200 if known else 201)
