"""Streaming or uploading a drive, and reading its episodes."""

from typing import Any
from uuid import UUID

import django_filters
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from drf_spectacular.utils import OpenApiParameter, extend_schema, extend_schema_view
from rest_framework.request import Request
from rest_framework.response import Response

from fitcheck.server.api import idempotency
from fitcheck.server.api.drive_serializers import (
    ChunkSerializer,
    CloseSerializer,
    DriveSerializer,
    NewDriveSerializer,
    ReceiptSerializer,
)
from fitcheck.server.api.fields import hints_in
from fitcheck.server.api.filters import ChoiceFilter, DriverFilter, MomentFilter
from fitcheck.server.api.lookups import named_driver
from fitcheck.server.api.schema import Schema
from fitcheck.server.api.views import ApiView, ListView, cached_serializer
from fitcheck.server.apps.checks import uploads
from fitcheck.server.apps.drives import intake, switch
from fitcheck.server.apps.drives.models import BULKY, Drive, DriveFile, DriveStatus
from fitcheck.server.apps.errors import RefusedError
from fitcheck.server.apps.fleets.models import Fleet


class Experimental(Schema):
    def get_operation(self, *args: Any, **kwargs: Any) -> dict[str, Any] | None:
        operation = super().get_operation(*args, **kwargs)
        if operation:
            operation["summary"] += " (experimental)"
            operation["x-experimental"] = True
        return operation


class DriveFilters(django_filters.FilterSet):
    driver = DriverFilter()
    depot = django_filters.UUIDFilter("depot_id")
    status = ChoiceFilter(choices=DriveStatus.choices)
    since = MomentFilter("started_at", "gte", help_text="Started at or after this.")
    before = MomentFilter("started_at", "lt", help_text="Started before this.")


@extend_schema_view(get=extend_schema(operation_id="list_drives", summary="List drives, last received first"))
class Drives(ListView):
    schema = Experimental()
    queryset = Drive.objects.none()
    serializer_class = DriveSerializer
    filterset_class = DriveFilters
    ordering = "-received_at"

    def get_queryset(self) -> QuerySet[Drive]:
        return _drives(self.fleet).prefetch_related("episodes")

    @extend_schema(
        operation_id="create_drive",
        summary="Open a drive, or upload a whole one",
        request=NewDriveSerializer,
        responses={201: DriveSerializer, 202: DriveSerializer},
    )
    def post(self, request: Request) -> Response:
        """Without a `recording` the drive is open for chunks. A `recording` needs `started_at`."""
        if earlier := idempotency.replay(request):
            return earlier
        switch.require_on(self.fleet)
        fields = self.validated_body(NewDriveSerializer)
        driver, started_at = named_driver(self.fleet, fields["driver"]), fields.get("started_at")
        data = uploads.read_upload(fields.get("recording"))
        if data is not None and started_at is None:
            raise RefusedError("started_at", "Give started_at with a recording: the time at which it begins.")
        drive = intake.prepare(driver, started_at)
        file = None if data is None else uploads.pack(DriveFile, self.fleet, data, hints_in(fields))
        status = 202 if file else 201
        return idempotency.once(
            request, lambda: Response(DriveSerializer(intake.store(drive, file)).data, status)
        )


class OneDrive(ApiView):
    schema = Experimental()
    serializer_class = DriveSerializer

    @extend_schema(operation_id="get_drive", summary="Read a drive and its episodes")
    def get(self, request: Request, drive: UUID) -> Response:
        return Response(DriveSerializer(get_object_or_404(_drives(self.fleet), pk=drive)).data)


class Chunks(ApiView):
    schema = Experimental()
    serializer_class = ReceiptSerializer

    @extend_schema(
        operation_id="add_chunk",
        summary="Send a chunk of intervals",
        request=ChunkSerializer,
        responses={200: ReceiptSerializer, 201: ReceiptSerializer},
        parameters=[OpenApiParameter(idempotency.HEADER, location=OpenApiParameter.HEADER, exclude=True)],
    )
    def post(self, request: Request, drive: UUID) -> Response:
        """Chunks count from 0, and may come in any order. A repeat answers 200 and changes nothing."""
        found = get_object_or_404(self.fleet.drives.select_related("driver").defer(*BULKY), pk=drive)
        found.driver.fleet = self.fleet  # saves a query on the busiest route
        fields = cached_serializer(ChunkSerializer).run_validation(self.tidied_body(ChunkSerializer))
        new = intake.add_chunk(found, **fields)
        receipt = {"number": fields["number"], "drowsy": found.episodes.filter(end_s=None).exists()}
        return Response(cached_serializer(ReceiptSerializer).to_representation(receipt), 201 if new else 200)


class Close(ApiView):
    schema = Experimental()
    serializer_class = DriveSerializer

    @extend_schema(operation_id="close_drive", summary="Close a drive", request=CloseSerializer)
    def post(self, request: Request, drive: UUID) -> Response:
        """Missing chunks are still taken afterwards, and the drive is then analysed again."""
        found = get_object_or_404(_drives(self.fleet), pk=drive)
        chunks = self.validated_body(CloseSerializer).get("chunks")

        def close() -> Response:
            intake.close_drive(found, chunks)
            return Response(DriveSerializer(found).data)

        return idempotency.once(request, close)


def _drives(fleet: Fleet) -> QuerySet[Drive]:
    return fleet.drives.select_related("driver").defer("trace", "profile", "learned")
