"""Depots."""

from uuid import UUID

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api.idempotency import once
from fitcheck.server.api.roster import save_depot
from fitcheck.server.api.views import ApiView, ListView
from fitcheck.server.apps.fleets.models import Depot
from fitcheck.server.apps.fleets.uniqueness import fleet_lock


class DepotSerializer(serializers.ModelSerializer[Depot]):
    class Meta:
        model = Depot
        fields = ["id", "name", "time_zone"]
        extra_kwargs = {"time_zone": {"help_text": "An IANA name, such as Europe/Stockholm."}}

    def validate_time_zone(self, name: str) -> str:
        if name in ("localtime", "Factory"):  # files beside the zones, which name no place
            raise serializers.ValidationError("Give a time zone by its IANA name, such as Europe/Stockholm.")
        return name


@extend_schema_view(get=extend_schema(operation_id="list_depots", summary="List depots, oldest first"))
class Depots(ListView):
    queryset = Depot.objects.none()
    serializer_class = DepotSerializer

    def get_queryset(self) -> QuerySet[Depot]:
        return self.fleet.depots.all()

    @extend_schema(operation_id="create_depot", summary="Add a depot", responses={201: DepotSerializer})
    def post(self, request: Request) -> Response:
        fields = self.validated_body(DepotSerializer)

        def create() -> Response:
            with fleet_lock(self.fleet):
                return Response(DepotSerializer(save_depot(Depot(fleet=self.fleet), fields)).data, 201)

        return once(request, create)


class OneDepot(ApiView):
    serializer_class = DepotSerializer

    @extend_schema(operation_id="get_depot", summary="Read a depot")
    def get(self, request: Request, depot: UUID) -> Response:
        return Response(DepotSerializer(get_object_or_404(self.fleet.depots, pk=depot)).data)

    @extend_schema(operation_id="update_depot", summary="Change a depot")
    def patch(self, request: Request, depot: UUID) -> Response:
        fields = self.validated_body(DepotSerializer, partial=True)
        with fleet_lock(self.fleet):
            saved = save_depot(get_object_or_404(self.fleet.depots, pk=depot), fields)
        return Response(DepotSerializer(saved).data)
