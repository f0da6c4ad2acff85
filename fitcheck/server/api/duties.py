"""Duty logs: when drivers were at work."""

from typing import Any

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.fields import LocalTimeField, ZonedSerializer, driver_reference, with_external_id
from fitcheck.server.api.idempotency import once
from fitcheck.server.api.lookups import find, find_or_404, named_driver
from fitcheck.server.api.shifts import ShiftFilters
from fitcheck.server.api.views import ApiView, ListView
from fitcheck.server.apps.checks.duties import delete_duty, record_duty
from fitcheck.server.apps.checks.models import Duty
from fitcheck.server.apps.fleets.models import Fleet
from fitcheck.server.apps.fleets.uniqueness import fleet_lock


class NewDutySerializer(ZonedSerializer):
    """A time at work or at the wheel. Leave out rests, and time in the sleeper berth."""

    driver = driver_reference()
    start = LocalTimeField()
    end = LocalTimeField()
    external_id = serializers.CharField(
        max_length=100, required=False, allow_blank=True, help_text="Your own id for the duty."
    )


class DutySerializer(serializers.ModelSerializer[Duty]):
    driver = serializers.UUIDField(source="driver_id")
    driver_external_id = serializers.CharField(source="driver.external_id")

    class Meta:
        model = Duty
        fields = ["id", "external_id", "driver", "driver_external_id", "source", "start", "end"]


@extend_schema_view(get=extend_schema(operation_id="list_duties", summary="List duties, earliest first"))
class Duties(ListView):
    queryset = Duty.objects.none()
    serializer_class = DutySerializer
    filterset_class = ShiftFilters
    ordering = "start"

    def get_queryset(self) -> QuerySet[Duty]:
        return self.fleet.duties.select_related("driver")

    @extend_schema(
        operation_id="create_duty",
        summary="Log a duty",
        request=NewDutySerializer,
        responses={201: DutySerializer},
    )
    def post(self, request: Request) -> Response:
        fields = self.validated_body(NewDutySerializer)
        return once(request, lambda: _logged(self.fleet, fields))


class OneDuty(ApiView):
    serializer_class = DutySerializer

    @extend_schema(operation_id="get_duty", summary="Read a duty")
    def get(self, request: Request, duty: str) -> Response:
        return Response(DutySerializer(find_or_404(self.fleet.duties.all(), duty)).data)

    @extend_schema(
        operation_id="upsert_duty",
        summary="Log or correct a duty by your own id",
        request=NewDutySerializer,
        responses={200: DutySerializer, 201: DutySerializer},
    )
    def put(self, request: Request, duty: str) -> Response:
        fields = self.validated_body(NewDutySerializer)
        with fleet_lock(self.fleet):
            if known := find(self.fleet.duties.all(), duty):
                return _logged(self.fleet, {"external_id": known.external_id, **fields}, known)
            return _logged(self.fleet, with_external_id(fields, duty))

    @extend_schema(operation_id="delete_duty", summary="Withdraw a duty")
    def delete(self, request: Request, duty: str) -> Response:
        with fleet_lock(self.fleet):
            delete_duty(find_or_404(self.fleet.duties.all(), duty))
        return Response(status=204)


def _logged(fleet: Fleet, fields: dict[str, Any], known: Duty | None = None) -> Response:
    driver = named_driver(fleet, fields["driver"])
    duty = record_duty(driver, fields["start"], fields["end"], fields.get("external_id", ""), duty=known)
    return Response(DutySerializer(duty).data, 200 if known else 201)
