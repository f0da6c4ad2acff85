"""Drivers."""

from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.auth import key_of
from fitcheck.server.api.fields import FlagField, with_external_id
from fitcheck.server.api.filters import FlagFilter
from fitcheck.server.api.idempotency import once
from fitcheck.server.api.lookups import find, find_or_404
from fitcheck.server.api.roster import save_driver
from fitcheck.server.api.views import ApiView, ListView
from fitcheck.server.apps.fleets.models import Driver
from fitcheck.server.apps.fleets.uniqueness import fleet_lock

PRIVATE_FIELDS = ["birth_year", "sex", "height_cm", "weight_kg"]  # taken in, and never given out


class DriverSerializer(serializers.ModelSerializer[Driver]):
    depot = serializers.UUIDField(
        source="depot_id", required=False, help_text="For a new driver, by default the fleet's first depot."
    )
    active = FlagField(required=False)

    class Meta:
        model = Driver
        fields = ["id", "external_id", "name", "depot", "badge", "active", *PRIVATE_FIELDS]
        extra_kwargs = {name: {"write_only": True} for name in PRIVATE_FIELDS}


class DriverUpsertSerializer(DriverSerializer):
    external_id = serializers.CharField(
        max_length=100, required=False, help_text="By default, the address's."
    )


class DriverFilters(django_filters.FilterSet):
    depot = django_filters.UUIDFilter("depot_id")
    active = FlagFilter()


@extend_schema_view(get=extend_schema(operation_id="list_drivers", summary="List drivers, oldest first"))
class Drivers(ListView):
    queryset = Driver.objects.none()
    serializer_class = DriverSerializer
    filterset_class = DriverFilters

    def get_queryset(self) -> QuerySet[Driver]:
        return self.fleet.drivers.all()

    @extend_schema(operation_id="create_driver", summary="Add a driver", responses={201: DriverSerializer})
    def post(self, request: Request) -> Response:
        fields = self.validated_body(DriverSerializer)

        def create() -> Response:
            with fleet_lock(self.fleet):
                return _saved(request, Driver(fleet=self.fleet), fields)

        return once(request, create)


class OneDriver(ApiView):
    serializer_class = DriverSerializer

    @extend_schema(operation_id="get_driver", summary="Read a driver")
    def get(self, request: Request, driver: str) -> Response:
        return Response(DriverSerializer(find_or_404(self.fleet.drivers.all(), driver)).data)

    @extend_schema(operation_id="update_driver", summary="Change or deactivate a driver")
    def patch(self, request: Request, driver: str) -> Response:
        fields = self.validated_body(DriverSerializer, partial=True)
        with fleet_lock(self.fleet):
            return _saved(request, find_or_404(self.fleet.drivers.all(), driver), fields)

    @extend_schema(
        operation_id="upsert_driver",
        summary="Add or change a driver by your own id",
        request=DriverUpsertSerializer,
        responses={200: DriverSerializer, 201: DriverSerializer},
    )
    def put(self, request: Request, driver: str) -> Response:
        """A field that is left out keeps its value."""
        fields = self.validated_body(DriverUpsertSerializer)
        with fleet_lock(self.fleet):
            if known := find(self.fleet.drivers.all(), driver):
                return _saved(request, known, fields)
            return _saved(request, Driver(fleet=self.fleet), with_external_id(fields, driver))


def _saved(request: Request, driver: Driver, fields: dict[str, Any]) -> Response:
    status = 201 if driver._state.adding else 200
    return Response(DriverSerializer(save_driver(key_of(request), driver, fields)).data, status)
